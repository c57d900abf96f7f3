"""The centre of a cell of a statistical grid, from its id."""

import re

_INSPIRE = re.compile(r"(?:[A-Z]{2}_)?CRS(\d{4,5})RES(\d{1,6})(k?)mN(\d{1,9})E(\d{1,9})", re.IGNORECASE)
_INSPIRE_SHORT = re.compile(r"(\d{1,4})(k?)m_?N(\d{1,8})_?E(\d{1,8})", re.IGNORECASE)
_H3 = re.compile(r"8[0-9a-f]{14}", re.IGNORECASE)
_EUROPE = "EPSG:3035"


def is_cell_id(text: str) -> bool:
    """Whether a text names a cell of an INSPIRE grid, or of H3."""
    return cell_centre(text) is not None


def cell_centre(text: str) -> tuple[float, float, str] | None:
    """East, north and their coordinate system, which is blank for degrees and where the id does not tell it."""
    if found := _INSPIRE.fullmatch(text):
        half = int(found[2]) * (1000 if found[3] else 1) / 2
        return int(found[5]) + half, int(found[4]) + half, f"EPSG:{found[1]}"
    if found := _INSPIRE_SHORT.fullmatch(text):
        side = int(found[1]) * (1000 if found[2] else 1)
        # The short form drops as many zeros from the corner as the side has at its end.
        step = 10 ** (len(str(side)) - len(str(side).rstrip("0")))
        east, north = (int(found[at]) * step + side / 2 for at in (4, 3))
        # National grids borrow the form for systems of their own, whose eastings stay under 900 km.
        return east, north, _EUROPE if east > 900_000 else ""
    if _H3.fullmatch(text) and not text.isdecimal():
        import h3

        if h3.is_valid_cell(text):
            lat, lon = h3.cell_to_latlng(text)
            return lon, lat, ""
    return None
