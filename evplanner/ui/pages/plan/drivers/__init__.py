"""The tab in which the plan on the map is tried on drivers who choose."""
