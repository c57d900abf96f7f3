"""Until osm/ imports it from its new home."""

from evplanner.files.importing.registers.chargers import is_level3 as is_level3
