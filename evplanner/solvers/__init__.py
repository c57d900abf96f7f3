"""The algorithms. Each is one function and one entry in `registry`."""
