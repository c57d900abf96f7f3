"""OpenStreetMap: roads, car parks, chargers and buildings, from a file or by the name of a place."""
