"""Car parks, fuel stations and charging stations, whether from a map file or from a table of their tags."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from evplanner.files.importing.osm.tags import Tags
from evplanner.model.geometry import embed

CHARGE_POINT = "charge_point"
_BESIDE_KM = 0.05
"""How far a charge point may stand from its station."""


class Spot(NamedTuple):
    """An object of the map. Its position is NaN if the file lacks its nodes."""

    id: str
    lon: float
    lat: float
    tags: dict[str, str]
    radius_km: float = 0.0
    """How far its outline reaches from its position."""
    members: tuple[str, ...] = ()
    """The ids of the objects that a site relation gathers."""
    points: tuple[Tags, ...] = ()
    """The tags of a station's charge points, where they are mapped one by one."""
    shape: Any = None

    @property
    def kind(self) -> str:
        """Its `amenity`, or else `CHARGE_POINT` if it is one."""
        return self.tags.get("amenity") or (CHARGE_POINT if self.tags.get("man_made") == CHARGE_POINT else "")


def gathered(spots: Sequence[Spot]) -> list[Spot]:
    """The spots, with every charge point in its station, and nothing there both as a relation and as its members."""
    by_id = {spot.id: spot for spot in spots}
    for whole in (spot for spot in spots if spot.members and spot.id in by_id):
        members = [by_id[id_] for id_ in whole.members if id_ in by_id and id_ != whole.id]
        if whole.kind == "charging_station":
            parts = [member for member in members if member.kind in (CHARGE_POINT, "charging_station")]
            by_id[whole.id] = whole._replace(points=tuple(by_id.pop(part.id).tags for part in parts))
        elif alike := [member for member in members if member.kind == whole.kind]:
            # The parts are the sites. What is said of them all holds for each, but for their joint capacity.
            shared = {key: value for key, value in by_id.pop(whole.id).tags.items() if not key.startswith("capacity")}
            by_id |= {member.id: member._replace(tags=shared | member.tags) for member in alike}
    return _with_loose_points(list(by_id.values()))


def _with_loose_points(spots: list[Spot]) -> list[Spot]:
    """A charge point joins the nearest station that it stands at. Where there is none, it founds one."""
    from scipy.spatial import KDTree

    placed = [spot for spot in spots if not math.isnan(spot.lon)]
    points = [spot for spot in placed if spot.kind == CHARGE_POINT]
    if not points:
        return spots
    both = [spot for spot in placed if spot.kind == "charging_station"] + points
    space = embed(np.array([(spot.lon, spot.lat) for spot in both]), True)
    reach = np.array([spot.radius_km for spot in both]) + _BESIDE_KM
    stations = {row: spot for row, spot in enumerate(both) if spot.kind != CHARGE_POINT}
    tree = KDTree(space)
    for row, point in enumerate(points, len(stations)):
        near = (other for other in tree.query_ball_point(space[row], reach.max()) if other in stations)
        km = {other: math.dist(space[row], space[other]) for other in near}
        hosts = [other for other in km if km[other] <= reach[other] and not _are_rivals(point, both[other])]
        host = min(hosts, key=km.__getitem__, default=row)
        if host == row:
            own = {key: value for key, value in point.tags.items() if not key.startswith(("socket:", "capacity"))}
            stations[row] = point._replace(tags=own | {"amenity": "charging_station"})
        stations[host] = stations[host]._replace(points=(*stations[host].points, point.tags))
    found = {spot.id: spot for spot in spots if spot.kind != CHARGE_POINT}
    return list((found | {station.id: station for station in stations.values()}).values())


def _are_rivals(one: Spot, other: Spot) -> bool:
    """Each operator at a place has a station of its own."""
    return len({spot.tags["operator"].casefold() for spot in (one, other) if "operator" in spot.tags}) > 1
