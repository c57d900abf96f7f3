"""The scenario file, and the store of saved scenarios."""
