"""Charts of runs and plans."""
