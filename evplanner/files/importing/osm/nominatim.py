"""From the name of a place to its area."""

import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from evplanner.files.importing.formats.geodata import shape_of
from evplanner.files.importing.osm import tags
from evplanner.files.importing.osm.area import Area, circle_area, polygons_area
from evplanner.files.importing.osm.population import settlement_km
from evplanner.files.importing.osm.services import Service
from evplanner.model.arrays import Floats
from evplanner.model.errors import InputError

NOMINATIM = Service("Nominatim", "EVPLANNER_NOMINATIM_URL", "https://nominatim.openstreetmap.org", 30, 1.1, 5)

# `featureType=settlement` would also keep stations and shops out, but small countries and city quarters with them.
_FIELDS = {
    "format": "jsonv2",
    "layer": "address",
    "extratags": "1",
    "polygon_geojson": "1",
    "polygon_threshold": "0.0002",
}
_MOST_PLACES = 5
_STREET_RANK = 26
_MUNICIPAL_ZOOM = "10"
_USUAL_KM = {"city": 6.0, "town": 3.0}
_LEAST_KM = 1.5


@dataclass(frozen=True, eq=False)
class Place:
    """One answer to a name."""

    name: str
    kind: str
    area: Area
    population: int | None
    radius_km: float | None = None
    """Of a place that is mapped as a mere point, and whose area is therefore a circle of our own making."""

    @property
    def short_name(self) -> str:
        """Its name without its region and country."""
        return self.name.partition(",")[0]

    @property
    def area_population(self) -> int | None:
        """The people of its area, if known. A circle takes in other villages, which the map's own figures count."""
        return self.population if self.radius_km is None else None

    @property
    def label(self) -> str:
        """What a planner needs to tell it from the other matches."""
        size = "no boundary" if self.radius_km else f"{self.area.square_km():,.0f} km²"
        people = f", {self.population:,} people" if self.population else ""
        return f"{self.name} ({self.kind}, {size}{people})"

    @property
    def summary(self) -> str:
        """Its label, and the extent that stands in for a missing boundary."""
        return f"{self.label}: {self.radius_km:g} km around its centre" if self.radius_km else self.label

    def reaching(self, km: float) -> "Place":
        """The place with a circle of this radius for its area."""
        return replace(self, area=circle_area(self.area.centre(), km), radius_km=km)


def find_places(name: str, say: Callable[[str], Any]) -> list[Place]:
    """The towns and districts of this name, the likeliest first."""
    if not name.strip():
        raise InputError("Give the name of a place, such as 'Kozani, Greece'.")
    fields = {"q": " ".join(name.split())[:200], "limit": str(3 * _MOST_PLACES), **_FIELDS}

    def found(reply: Path) -> list[Place]:
        if places := _places(reply):
            return places
        raise InputError(
            f"No place called '{name}' was found. Check the spelling, or add the country. "
            "It must be a town or a district, not a street or a building."
        )

    places = found(NOMINATIM.ask("GET", "/search", fields, found, say))
    first = places[0]
    if first.radius_km is not None:
        border = next((place for place in places if _bounds(place, first) and _same_name(place, first)), None)
        if border := border or _municipality(first, say):
            others = [place for place in places[1:] if place.name != border.name or not _bounds(place, first)]
            places = [border, first, *others] if _same_name(border, first) else [first, border, *others]
    return places[:_MOST_PLACES]


def _bounds(place: Place, point: Place) -> bool:
    return place.radius_km is None and bool(place.area.holds(point.area.centre()[None])[0])


def _same_name(border: Place, point: Place) -> bool:
    """`Municipality of Kozani` is Kozani's, but a county or a province is not its capital's."""
    regional = border.kind in ("county", "state", "state_district", "province", "region", "country")
    return not regional and f" {point.short_name.casefold()} " in f" {border.short_name.casefold()} "


def _municipality(point: Place, say: Callable[[str], Any]) -> Place | None:
    """The boundary around a point. The point alone is still of use if that cannot be had."""
    lon, lat = point.area.centre()
    fields = {"lat": f"{lat:.5f}", "lon": f"{lon:.5f}", "zoom": _MUNICIPAL_ZOOM, **_FIELDS}
    with suppress(InputError):
        around = _places(NOMINATIM.ask("GET", "/reverse", fields, _places, say))
        return next((place for place in around if _bounds(place, point)), None)
    return None


def _places(reply: Path) -> list[Place]:
    try:
        found = json.loads(reply.read_bytes())
        if isinstance(found, dict) and "display_name" not in found:
            error = found["error"]
            raise NOMINATIM.failure(f"reports an error: {error['message'] if isinstance(error, dict) else error}")
        return [_place(match) for match in ([found] if isinstance(found, dict) else found) if _is_place(match)]
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError):
        raise NOMINATIM.failure("sent a reply that is not a list of places") from None


def _is_place(found: dict[str, Any]) -> bool:
    category = found.get("category") or found.get("class") or "place"
    return category in ("place", "boundary") and int(found.get("place_rank", 0)) < _STREET_RANK


def _place(found: dict[str, Any]) -> Place:
    name = str(found["display_name"])
    kind = str(found.get("addresstype") or found.get("type") or "place")
    people = tags.population(str((found.get("extratags") or {}).get("population", "")))
    if area := polygons_area(np.array([shape_of(found.get("geojson"))], dtype=object)):
        return Place(name, kind, area, people)
    km = round(max(1.3 * settlement_km(people) if people else _USUAL_KM.get(kind, 0), _LEAST_KM), 1)
    return Place(name, kind, circle_area(_centre(found), km), people, km)


def _centre(found: dict[str, Any]) -> Floats:
    """The box that Nominatim gives a point is of a constant size, and so tells nothing but its middle."""
    south, north, west, east = map(float, found["boundingbox"])
    return np.array([west + east, south + north]) / 2
