"""Until osm/ imports it from its new home."""

from evplanner.files.importing.formats.geodata import shape_of as shape_of
