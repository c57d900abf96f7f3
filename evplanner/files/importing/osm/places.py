"""Candidate sites and existing stations from OpenStreetMap."""

import math
from collections import Counter

import numpy as np

from evplanner.files.importing.findings import Findings, LeftOut
from evplanner.files.importing.options import ImportOptions
from evplanner.files.importing.osm import charging
from evplanner.files.importing.osm import tags as osm_tags
from evplanner.files.importing.osm.extract import Extract, Spot
from evplanner.files.importing.sites import plain_sites
from evplanner.files.tabular.text import tidy
from evplanner.model.arrays import Floats
from evplanner.model.geometry import embed, straight_km
from evplanner.model.study import Sites
from evplanner.model.wording import counted, listed

_KINDS = {
    "parking": "car park",
    "parking_entrance": "garage",
    "fuel": "fuel station",
    "charging_station": "charging station",
}
_DOOR_KM = 0.06
"""How far an entrance may lie from the car park that it leads to, or from another of its entrances."""
_SAME_NAME_KM = 0.3


def candidates(extract: Extract, options: ImportOptions, findings: Findings) -> Sites | None:
    """The public car parks, garages and fuel stations."""
    spots = _usable(extract, ("parking", "parking_entrance", "fuel"), options, findings)
    spots = _without_second_entrances(spots, extract, findings)
    if not spots:
        return None
    kinds = tuple(_KINDS[spot.tags["amenity"]] for spot in spots)
    findings.notes.append(
        f"{extract.file}: {listed([counted(n, kind) for kind, n in sorted(Counter(kinds).items())])}."
    )
    assumption = "Every public car park and fuel station in OpenStreetMap is taken to be available."
    if customers := sum(osm_tags.access(spot.tags) == "customers" for spot in spots):
        assumption += f" That includes {customers:,} for customers only, which are marked so."
    findings.assumptions.append(assumption)
    stated = [spot.tags["amenity"] != "fuel" and osm_tags.count(spot.tags.get("capacity", "")) for spot in spots]
    return plain_sites(*_common(spots), places=np.array([count or np.nan for count in stated], dtype=float))


def stations(extract: Extract, options: ImportOptions, findings: Findings) -> Sites | None:
    """The charging stations for cars, as existing sites."""
    spots = _usable(extract, ("charging_station",), options, findings)
    if not spots:
        return None
    counts = np.array([charging.chargers(spot.tags, options.assumptions.level2_max_kw) for spot in spots])
    findings.notes.append(f"{extract.file}: {counted(len(spots), 'charging station')}. OpenStreetMap often lacks some.")
    if counts[:, 2].any():
        findings.assumptions.append(
            f"OpenStreetMap lacks the number or power of the chargers at {counts[:, 2].sum():,} existing stations. "
            "An unknown number is taken as one, and an unknown power as Level 2."
        )
    return plain_sites(*_common(spots), installed=counts[:, :2])


def _usable(extract: Extract, amenities: tuple[str, ...], options: ImportOptions, findings: Findings) -> list[Spot]:
    usable = []
    for spot in extract.spots:
        if spot.tags["amenity"] in amenities:
            if reason := _why_not(spot, options):
                findings.left_out.append(LeftOut(extract.file, spot.id, reason))
            else:
                usable.append(spot)
    return usable


def _why_not(spot: Spot, options: ImportOptions) -> str:
    if math.isnan(spot.lon):
        return "the file lacks its outline"
    if spot.tags["amenity"] == "charging_station" and not charging.is_for_cars(spot.tags):
        return "it does not charge cars"
    if osm_tags.is_closed(spot.tags) and not options.include_closed:
        return "it is not in service"
    return "" if options.include_private else osm_tags.why_not_public(spot.tags)


def _without_second_entrances(spots: list[Spot], extract: Extract, findings: Findings) -> list[Spot]:
    """An entrance stands for a garage only where that is not mapped itself, nor by an earlier entrance."""
    from scipy.spatial import KDTree

    parks = [spot for spot in extract.spots if spot.tags["amenity"] == "parking" and not math.isnan(spot.lon)]
    doors = [spot for spot in spots if spot.tags["amenity"] == "parking_entrance"]
    if not doors:
        return spots
    doors.sort(key=lambda door: -len(door.tags))  # The best described entrance speaks for its garage.
    both, repeated = parks + doors, set[str]()
    space = embed(np.array([(spot.lon, spot.lat) for spot in both]), True)
    furthest = max(spot.radius_km for spot in both) + _SAME_NAME_KM
    for row, near in enumerate(KDTree(space).query_ball_point(space[len(parks) :], furthest), len(parks)):
        door, earlier = both[row], (both[other] for other in sorted(near) if other < row)
        if same := next((other for other in earlier if other.id not in repeated and _leads_to(door, other)), None):
            repeated.add(door.id)
            findings.left_out.append(LeftOut(extract.file, door.id, f"it is an entrance of {same.id}"))
    return [spot for spot in spots if spot.id not in repeated]


def _leads_to(door: Spot, park: Spot) -> bool:
    km = straight_km(np.array([door.lon, door.lat]), np.array([park.lon, park.lat]), True) - park.radius_km
    if door.tags.get("name") and park.tags.get("name"):
        return bool(km <= _SAME_NAME_KM if door.tags["name"] == park.tags["name"] else km <= 0)
    indoors, outdoors = door.tags.get("parking") in ("underground", "multi-storey"), ("surface", "street_side", "lane")
    return bool(km <= _DOOR_KM) and not (indoors and park.tags.get("parking") in outdoors)


def _common(spots: list[Spot]) -> tuple[list[str], list[str], Floats, dict[str, tuple[str, ...]]]:
    """The ids, names, positions and further columns."""
    kinds = tuple(_KINDS[spot.tags["amenity"]] for spot in spots)
    access = tuple(osm_tags.access(spot.tags) for spot in spots)
    names = []
    for spot, kind, open_to in zip(spots, kinds, access, strict=True):
        given = spot.tags.get("name") or spot.tags.get("brand") or spot.tags.get("operator")
        name = " ".join(tidy(given).split()) if given else kind.capitalize()
        names.append(f"{name} (customers)" if open_to == "customers" else name)
    xy = np.array([(spot.lon, spot.lat) for spot in spots])
    streets = tuple(" ".join(tidy(spot.tags.get("addr:street", "")).split()) for spot in spots)
    columns = {"kind": kinds, "access": access, **({"street": streets} if any(streets) else {})}
    return [spot.id for spot in spots], names, xy, columns
