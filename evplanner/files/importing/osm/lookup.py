"""From the name of a place to its area (Nominatim), and from an area to its map data (Overpass)."""

import html
import json
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from evplanner.files.importing.geodata import shape_of
from evplanner.files.importing.osm import tags
from evplanner.files.importing.osm.area import Area, box_area, polygons_area
from evplanner.files.importing.osm.basemap.reader import QUERY
from evplanner.files.importing.osm.extract import Extract, read_extract
from evplanner.files.importing.osm.services import Service
from evplanner.model import limits
from evplanner.model.errors import InputError

NOMINATIM = Service("Nominatim", "EVPLANNER_NOMINATIM_URL", "https://nominatim.openstreetmap.org", 30, 1.1, 5)
OVERPASS = Service("Overpass", "EVPLANNER_OVERPASS_URL", "https://overpass-api.de/api/interpreter", 240, 1.1, 30)

_QUERY_SECONDS = 180
_MOST_SQUARE_KM = 5_000
_HOMES = ('way["building"]', 'relation["building"]', 'node["place"]["population"]')


@dataclass(frozen=True, eq=False)
class Place:
    """One answer to a name."""

    name: str
    kind: str
    area: Area
    population: int | None

    @property
    def short_name(self) -> str:
        """Its name without its region and country."""
        return self.name.partition(",")[0]

    @property
    def summary(self) -> str:
        """What a planner needs to confirm it."""
        people = f", {self.population:,} people" if self.population else ""
        return f"{self.name} ({self.kind}, {self.area.square_km():,.0f} km²{people})"


def find_places(name: str, say: Callable[[str], Any]) -> list[Place]:
    """The places of this name, the likeliest first. One without a border has the box that Nominatim gives it."""
    if not name.strip():
        raise InputError("Give the name of a place, such as 'Kozani, Greece'.")
    fields = {"q": " ".join(name.split())[:200], "format": "jsonv2", "limit": "5", "extratags": "1"}
    fields |= {"polygon_geojson": "1", "polygon_threshold": "0.0002"}
    places = _places(NOMINATIM.ask("GET", "/search", fields, _places, say))
    if not places:
        raise InputError(f"No place called '{name}' was found. Check the spelling, or add the country.")
    return places


def _places(reply: Path) -> list[Place]:
    try:
        found = json.loads(reply.read_bytes())
        if isinstance(found, dict):
            error = found["error"]
            raise NOMINATIM.failure(f"reports an error: {error['message'] if isinstance(error, dict) else error}")
        return [place for place in map(_place, found) if place is not None]
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError):
        raise NOMINATIM.failure("sent a reply that is not a list of places") from None


def _place(found: dict[str, Any]) -> Place | None:
    south, north, west, east = map(float, found["boundingbox"])
    area = polygons_area(np.array([shape_of(found.get("geojson"))], dtype=object))
    if area is None and not (west < east and south < north):
        return None
    people = re.sub(r"[ ,.]", "", str((found.get("extratags") or {}).get("population", "")))
    return Place(
        str(found["display_name"]),
        str(found.get("addresstype") or found.get("type") or "place"),
        area or box_area(f"{west},{south},{east},{north}"),
        int(people) if re.fullmatch("[0-9]{1,10}", people) else None,
    )


def download(area: Area, buildings: bool, say: Callable[[str], Any]) -> Extract:
    """Fetch an area's roads, paths, water, names, car parks and stations and, if wanted, buildings, in one query."""
    around = area.for_roads().shape.envelope
    advice = "Choose a town or a district, or import an .osm.pbf file."
    limits.refuse_above(_MOST_SQUARE_KM, round(Area(around).square_km()), "square kilometres to download", advice)
    west, south, east, north = around.bounds
    box = f"({south:.5f},{west:.5f},{north:.5f},{east:.5f})"
    ways = "|".join((*tags.DRIVABLE, *tags.PATHS))
    wanted = [f'way["highway"~"^({ways})$"]', f'nwr["amenity"~"^({"|".join(tags.AMENITIES)})$"]']
    wanted += ['way["route"="ferry"]', *QUERY, *(_HOMES if buildings else ())]
    query = f"[out:xml][timeout:{_QUERY_SECONDS}];({''.join(f'{part}{box};' for part in wanted)});(._;>;);out body;"
    return read_extract(
        OVERPASS.ask("POST", "", {"data": query}, _check_whole, say), area, "OpenStreetMap", covered=Area(around)
    )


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
