"""What OpenStreetMap gives a reader of the map: water, roads and names, and from those, addresses."""
