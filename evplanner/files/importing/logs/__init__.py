"""An operator's log of charging sessions."""
