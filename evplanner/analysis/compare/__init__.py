"""Several algorithms over many instances."""
