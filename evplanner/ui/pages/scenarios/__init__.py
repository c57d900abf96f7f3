"""The Scenarios page: what is saved, comparisons, and sweeps."""
