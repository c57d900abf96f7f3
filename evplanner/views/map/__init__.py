"""The layers of a map, and where it looks at first."""
