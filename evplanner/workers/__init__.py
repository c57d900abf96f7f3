"""The one pool of worker processes, and Dask behind the same interface."""
