"""The street map that a browser may fetch from the internet, to lie beneath a plan."""

import os
from typing import NamedTuple

from evplanner.views.map.backdrop import OSM_CREDIT

_OPENFREEMAP = "https://tiles.openfreemap.org/styles/"


class StreetMap(NamedTuple):
    """The address of a MapLibre style, and its credit."""

    style: str
    credit: str


def street_map(dark: bool) -> StreetMap | None:
    """OpenFreeMap, unless the deployment names another style or `none`."""
    style = os.environ.get("EVPLANNER_MAP_STYLE", "").strip()
    if style.lower() == "none":
        return None
    if not style:
        return StreetMap(_OPENFREEMAP + ("dark" if dark else "positron"), f"OpenFreeMap © OpenMapTiles {OSM_CREDIT}")
    by_night = os.environ.get("EVPLANNER_MAP_STYLE_DARK", "").strip()
    return StreetMap(by_night if dark and by_night else style, os.environ.get("EVPLANNER_MAP_CREDIT", OSM_CREDIT))
