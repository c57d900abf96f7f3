"""The geometry of the report's maps. It holds numbers and names only; `map.html` draws it."""
