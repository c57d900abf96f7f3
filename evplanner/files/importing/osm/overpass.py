"""From an area to its map data."""

import html
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from evplanner.files.importing.osm import land, tags
from evplanner.files.importing.osm.area import Area
from evplanner.files.importing.osm.basemap.reader import QUERY
from evplanner.files.importing.osm.extract import Extract, read_extract
from evplanner.files.importing.osm.services import Service
from evplanner.model import limits
from evplanner.model.progress import Progress, silent

OVERPASS = Service("Overpass", "EVPLANNER_OVERPASS_URL", "https://overpass-api.de/api/interpreter", 240, 1.1, 30)

_QUERY_SECONDS = 180
_MOST_SQUARE_KM = 5_000
_HOMES = ('way["building"]', 'relation["building"]', 'node["place"]["population"]')


def download(area: Area, buildings: bool, say: Callable[[str], Any], progress: Progress = silent) -> Extract:
    """Fetch an area's roads, paths, water, names, car parks and stations and, if wanted, its buildings and land use."""
    around = area.for_roads().boxes()
    advice = "Choose a town or a district, or import an .osm.pbf file."
    limits.refuse_above(_MOST_SQUARE_KM, round(around.square_km()), "square kilometres to download", advice)
    bounds = (part.bounds for part in around.shape.geoms)
    boxes = [f"({south:.5f},{west:.5f},{north:.5f},{east:.5f})" for west, south, east, north in bounds]
    ways = "|".join((*tags.DRIVABLE, *tags.PATHS))
    wanted = [f'way["highway"~"^({ways})$"]', f'nwr["amenity"~"^({"|".join(tags.AMENITIES)})$"]']
    wanted += ['node["man_made"="charge_point"]', 'way["route"="ferry"]', *QUERY]
    wanted += (*_HOMES, *land.QUERY) if buildings else ()
    union = "".join(f"{part}{box};" for box in boxes for part in wanted)
    query = f"[out:xml][timeout:{_QUERY_SECONDS}];({union});(._;>;);out body;"
    reply = OVERPASS.ask("POST", "", {"data": query}, _check_whole, say, progress)
    return read_extract(reply, area, "OpenStreetMap", progress, covered=around)


def _check_whole(reply: Path) -> None:
    """Overpass answers 200 and then, if it runs out of time or memory, ends its data early with a remark."""
    with reply.open("rb") as file:
        file.seek(max(reply.stat().st_size - 8000, 0))
        end = file.read().decode(errors="replace")
    if remark := re.search(r"(?:<remark>|Error</strong>:)\s*([^<]*error[^<]*)", end):
        said = " ".join(html.unescape(remark[1]).split()).rstrip(".")[:200]
        raise OVERPASS.failure(f"stopped before the data was complete ({said}). Try later, or a smaller area")
    if not end.rstrip().endswith("</osm>"):
        raise OVERPASS.failure("sent a reply that is not whole OpenStreetMap data")
    if not re.search(r"</?(?:node|nd|way|member|relation)\b", end):
        raise OVERPASS.failure("sent no map data for this area. Check the area, or try again later")
