"""Candidate sites and existing stations from OpenStreetMap."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from evplanner.files.importing.findings import Findings, LeftOut
from evplanner.files.importing.options import ImportOptions
from evplanner.files.importing.osm import charging, plots
from evplanner.files.importing.osm import tags as osm_tags
from evplanner.files.importing.osm.extract import Extract
from evplanner.files.importing.osm.spots import Spot
from evplanner.files.importing.site_kinds import SPACES
from evplanner.files.importing.sites import plain_sites
from evplanner.files.tabular.text import tidy
from evplanner.model.arrays import Floats
from evplanner.model.geometry import embed, straight_km
from evplanner.model.places import Sites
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


def _kind(spot: Spot) -> str:
    return _KINDS.get(spot.kind, spot.kind.replace("_", " ") or "site")


def candidates(extract: Extract, options: ImportOptions, findings: Findings) -> Sites | None:
    """The public car parks, garages and fuel stations of a map."""
    spots = _sifted(extract, ("parking", "parking_entrance", "fuel"), options, findings)
    if options.uses:
        return _buildable(spots, extract, options, findings)
    return as_candidates(spots, extract.file, findings) if spots else None


def _buildable(spots: list[Spot], extract: Extract, options: ImportOptions, findings: Findings) -> Sites | None:
    """The same with what their surroundings and their size tell. Their places are left to their kind."""
    closed = {} if options.include_private else plots.closed_off(spots, extract.land.grounds)
    spots, joined = plots.merged([spot for spot in spots if spot.id not in closed])
    findings.left_out += [LeftOut(extract.file, id_, reason) for id_, reason in (closed | joined).items()]
    if not spots:
        return None
    sites = as_candidates(spots, extract.file, findings, plots.kind_of)
    access = tuple(
        "not known" if stated == "public" and spot.kind != "fuel" and not osm_tags.states_access(spot.tags) else stated
        for spot, stated in zip(spots, sites.extra["access"], strict=True)
    )
    if unknown := access.count("not known"):
        findings.assumptions.append(
            f"The map does not say who may use {counted(unknown, 'car park')}. They are candidates, with the access "
            "'not known'."
        )
    spaces = tuple(spot.tags["capacity"] if plots.spaces(spot) > 0 else "" for spot in spots)
    return replace(sites, places=np.full(len(spots), np.nan), extra={**sites.extra, "access": access, SPACES: spaces})


def stations(extract: Extract, options: ImportOptions, findings: Findings) -> Sites | None:
    """The charging stations for cars of a map."""
    spots = _sifted(extract, ("charging_station",), options, findings)
    return as_stations(spots, extract.file, options, findings) if spots else None


def _sifted(extract: Extract, kinds: tuple[str, ...], options: ImportOptions, findings: Findings) -> list[Spot]:
    spots, reasons = usable([spot for spot in extract.spots if spot.kind in kinds], options)
    findings.left_out += [LeftOut(extract.file, id_, reason) for id_, reason in reasons.items()]
    return spots


def as_candidates(spots: list[Spot], file: str, findings: Findings, kind_of: Callable[[Spot], str] = _kind) -> Sites:
    """Usable spots as candidate sites."""
    kinds = Counter(kind_of(spot).replace("kerbside", "parking lane") for spot in spots)
    findings.notes.append(f"{file}: {listed([counted(n, kind) for kind, n in sorted(kinds.items())])}.")
    assumption = "Every public car park and fuel station in OpenStreetMap is taken to be available."
    if customers := sum(osm_tags.access(spot.tags) == "customers" for spot in spots):
        assumption += f" That includes {customers:,} for customers only, which are marked so."
    findings.assumptions.append(assumption)
    stated = [spot.kind.startswith("parking") and osm_tags.count(spot.tags.get("capacity", "")) for spot in spots]
    return plain_sites(*_common(spots, kind_of), places=np.array([count or np.nan for count in stated], dtype=float))


def as_stations(spots: list[Spot], file: str, options: ImportOptions, findings: Findings) -> Sites:
    """Usable spots as existing sites."""
    counts = np.array([_chargers(spot, options) for spot in spots])
    findings.notes.append(f"{file}: {counted(len(spots), 'charging station')}. OpenStreetMap often lacks some.")
    if counts[:, 2].any():
        findings.assumptions.append(
            f"OpenStreetMap lacks the number or power of the chargers at {counts[:, 2].sum():,} existing stations. "
            "An unknown number is taken as one, and an unknown power as Level 2."
        )
    return plain_sites(*_common(spots), installed=counts[:, :2])


def _chargers(spot: Spot, options: ImportOptions) -> charging.Chargers:
    working = [point for point in spot.points if options.include_closed or not osm_tags.is_closed(point)]
    tags = spot.tags
    if len(working) < len(spot.points):
        tags = {key: value for key, value in tags.items() if not key.startswith("capacity")}
    return charging.chargers(tags, options.assumptions.level2_max_kw, working)


def usable(spots: list[Spot], options: ImportOptions) -> tuple[list[Spot], dict[str, str]]:
    """The spots that a plan can use, and by the id of each other one, why not."""
    reasons = {spot.id: reason for spot in spots if (reason := _why_not(spot, options))}
    parks = [spot for spot in spots if spot.kind == "parking" and not math.isnan(spot.lon)]
    doors = [spot for spot in spots if spot.kind == "parking_entrance" and spot.id not in reasons]
    reasons |= _second_entrances(doors, parks)
    return [spot for spot in spots if spot.id not in reasons], reasons


def _why_not(spot: Spot, options: ImportOptions) -> str:
    if math.isnan(spot.lon):
        return "the file lacks its outline"
    points = spot.points or (spot.tags,)
    if spot.kind == "charging_station":
        if not any(charging.is_for_cars({**point, **spot.tags}) for point in points):
            return "it does not charge cars"
        if not any(_chargers(spot, options)[:2]):
            return "it has only Level 1 chargers"
    if (osm_tags.is_closed(spot.tags) or all(map(osm_tags.is_closed, points))) and not options.include_closed:
        return "it is not in service"
    return "" if options.include_private else osm_tags.why_not_public(spot.tags)


def _second_entrances(doors: list[Spot], parks: list[Spot]) -> dict[str, str]:
    """An entrance stands for a garage only where that is not mapped itself, nor by an earlier entrance."""
    from scipy.spatial import KDTree

    if not doors:
        return {}
    # The best described entrance speaks for its garage.
    both = parks + sorted(doors, key=lambda door: -len(door.tags))
    space = embed(np.array([(spot.lon, spot.lat) for spot in both]), True)
    furthest = max(spot.radius_km for spot in both) + _SAME_NAME_KM
    repeated: dict[str, str] = {}
    for row, near in enumerate(KDTree(space).query_ball_point(space[len(parks) :], furthest), len(parks)):
        door = both[row]
        earlier = (both[other] for other in sorted(near) if other < row)
        if same := next((other for other in earlier if other.id not in repeated and _leads_to(door, other)), None):
            repeated[door.id] = f"it is an entrance of {same.id}"
    return repeated


def _leads_to(door: Spot, park: Spot) -> bool:
    km = straight_km(np.array([door.lon, door.lat]), np.array([park.lon, park.lat]), True) - park.radius_km
    if door.tags.get("name") and park.tags.get("name"):
        return bool(km <= _SAME_NAME_KM if door.tags["name"] == park.tags["name"] else km <= 0)
    indoors = door.tags.get("parking") in ("underground", "multi-storey")
    outdoors = ("surface", "street_side", "lane")
    return bool(km <= _DOOR_KM) and not (indoors and park.tags.get("parking") in outdoors)


def _common(
    spots: list[Spot], kind_of: Callable[[Spot], str] = _kind
) -> tuple[list[str], list[str], Floats, dict[str, tuple[str, ...]]]:
    """The ids, names, positions and further columns."""
    kinds = tuple(map(kind_of, spots))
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
