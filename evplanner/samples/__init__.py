"""The studies that ship with the product, and the generator of grids."""
