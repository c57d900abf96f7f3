"""The goals beyond least travel, as searches over problems that any exact solver can take."""
