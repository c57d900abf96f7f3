"""Putting the layers of a map on the screen."""
