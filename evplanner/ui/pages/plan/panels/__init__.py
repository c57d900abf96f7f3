"""What shows a plan: the map, the column beside it, and the tabs below."""
