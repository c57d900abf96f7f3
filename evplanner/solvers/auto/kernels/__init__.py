"""The hot loops of `auto`, compiled by Numba. Import them only once `warm.is_cached()`."""
