"""How many people live in each building, by the `population` of the map's boundaries and places.

Boundaries go first, from the smallest to the largest. Each scales the homes within it to its own count, so
a count that contains another replaces it and is never added to it. Places that are mere points share out
the homes that no boundary holds. What is left is guessed from its floor area.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from evplanner.files.importing.osm import tags as osm_tags
from evplanner.files.importing.osm.area import Area, circle_area
from evplanner.files.importing.osm.homes import Dwellings
from evplanner.model.arrays import Bools, Floats, Ints
from evplanner.model.geometry import embed, straight_km

FLOOR_M2_A_HEAD = 50
GUESSED = -1
_SETTLEMENTS = ("city", "town", "village", "hamlet", "isolated_dwelling")
_PARTS = ("borough", "suburb", "quarter", "neighbourhood")
"""Their people are among those of the town around them. Each is a part of those before it, too."""
_REGIONS = {2: ("country",), **dict.fromkeys(range(3, 7), ("state", "region", "province", "county", "district"))}
"""The kinds of point that may speak for a boundary of each level above that of a town."""
_HEADS_A_KM2 = 1500
_LEAST_KM = 0.5


class Counted(NamedTuple):
    """A place or a boundary. Its shape is a point or polygons, and `people` is 0 if the map gives none."""

    name: str
    kind: str
    people: int
    shape: Any
    level: int
    """The `admin_level` of a boundary, from 2 for a country; 0 if it has none."""

    @classmethod
    def of(cls, tags: osm_tags.Tags, shape: Any) -> "Counted":
        """What these tags say."""
        name = " ".join(tags.get("name", "").split())[:80]
        people = osm_tags.population(tags.get("population", ""))
        level = osm_tags.count(tags.get("admin_level", ""))
        return cls(name, tags.get("place", ""), people or 0, shape, level or 0)

    @property
    def xy(self) -> Floats:
        """Its middle."""
        return np.array(self.shape.centroid.coords[0])


@dataclass(frozen=True, eq=False)
class Homes(Dwellings):
    """Dwellings with their people."""

    people: Floats
    source: Ints
    """The one of `sources` that counts each home's people, or `GUESSED`."""
    sources: tuple[Counted, ...]


def settlement_km(people: float) -> float:
    """The radius of a town of so many people, roughly."""
    return max(math.sqrt(people / _HEADS_A_KM2 / math.pi), _LEAST_KM)


def populate(found: Dwellings, counts: Sequence[Counted], covered: Area | None) -> Homes:
    """The homes with their people. `covered` is the area of which the file has every building, if it says so."""
    xy = found.xy
    floor = found.floor
    people = floor / FLOOR_M2_A_HEAD
    source = np.full(len(xy), GUESSED)
    if not len(xy):
        return Homes(xy, floor, found.home, found.unmapped, people, source, ())
    points = [count for count in counts if count.people and not count.shape.area]
    borders = (_with_people(count, points) for count in counts if count.shape.area)
    used = [border for border in borders if border.people and _is_whole(border.shape, xy, covered)]
    used.sort(key=lambda border: border.shape.area)
    for number, border in enumerate(used):
        inside = Area(border.shape).holds(xy)
        _fill_in(people, floor, inside & (source != GUESSED), inside & (source == GUESSED))
        if inside.any():
            people[inside] *= border.people / people[inside].sum()
            source[inside] = number
    loose = np.flatnonzero(source == GUESSED)
    towns = _towns([point for point in points if not any(b.shape.contains(point.shape) for b in used)], covered)
    towns = [town for town in towns if town.kind not in _PARTS or _is_built(town, found)]
    nearest = _nearest_town(xy[loose], towns)
    rows = loose[nearest >= 0]
    town = nearest[nearest >= 0]
    people[rows] = (
        np.array([place.people for place in towns])[town] * floor[rows] / np.bincount(town, floor[rows])[town]
    )
    source[rows] = len(used) + town
    # How many live along a street differs far more between countries than within a town.
    _fill_in(people, floor, found.unmapped & (source != GUESSED), found.unmapped & (source == GUESSED))
    return Homes(xy, floor, found.home, found.unmapped, people, source, (*used, *towns))


def _with_people(border: Counted, points: Sequence[Counted]) -> Counted:
    """A boundary's population is often on the point that bears its name. A province may bear that of its capital."""
    if border.people or not border.name:
        return border
    kinds = _REGIONS.get(border.level, ("municipality", "island", *_SETTLEMENTS, *_PARTS))
    alike = (point for point in points if point.name == border.name and point.kind in kinds)
    return border._replace(
        people=max((point.people for point in alike if border.shape.contains(point.shape)), default=0)
    )


def _is_whole(shape: Any, homes: Floats, covered: Area | None) -> bool:
    """A file may have the outline of a whole province, and the homes of one corner of it."""
    import shapely

    known, least = (covered.shape, 0.9) if covered else (shapely.box(*homes.min(axis=0), *homes.max(axis=0)), 0.25)
    return bool(known.intersection(shape).area >= least * shape.area)


def _fill_in(people: Floats, floor: Floats, counted: Bools, others: Bools) -> None:
    """Give the `others` as many people for their floor area as the `counted` homes have."""
    if counted.any():
        people[others] = floor[others] * people[counted].sum() / floor[counted].sum()


def _towns(points: Sequence[Counted], covered: Area | None) -> list[Counted]:
    """The places that count different people, and that the file has most of."""
    kinds = (*_SETTLEMENTS, *_PARTS)
    towns = list[Counted]()
    xy = np.empty((len(points), 2))
    km = np.empty(len(points))
    for place in sorted((point for point in points if point.kind in kinds), key=lambda point: kinds.index(point.kind)):
        at = place.xy
        reach = settlement_km(place.people)
        near = np.flatnonzero(straight_km(xy[: len(towns)], at, True) <= km[: len(towns)])
        if any(_includes(towns[row], place) for row in near.tolist()):
            continue
        if covered is not None:
            core = circle_area(at, reach / 2).shape
            if covered.shape.intersection(core).area < 0.6 * core.area:
                continue
        xy[len(towns)] = at
        km[len(towns)] = reach
        towns.append(place)
    return towns


def _is_built(part: Counted, found: Dwellings) -> bool:
    """The figure of a part of a town is of no use where neither its border nor most of its homes are mapped."""
    near = straight_km(found.xy, part.xy, True) <= settlement_km(part.people)
    return bool(found.floor[near & found.unmapped].sum() <= found.floor[near].sum() / 2)


def _includes(town: Counted, near: Counted) -> bool:
    is_part = near.kind in _PARTS and near.kind != town.kind and near.people < town.people
    return is_part or (bool(near.name) and near.name == town.name)


def _nearest_town(xy: Floats, towns: Sequence[Counted]) -> Ints:
    """For each home the town that is nearest for its size, or -1 if none is near."""
    from scipy.spatial import KDTree

    nearest = np.full(len(xy), -1)
    least = np.full(len(xy), np.inf)
    if towns and len(xy):
        tree = KDTree(embed(xy, True))
        for number, town in enumerate(towns):
            at = town.xy
            km = settlement_km(town.people)
            # A town may straggle into the country, but a part of one is hemmed in by the rest.
            reach = km if town.kind in _PARTS else 2 * km
            rows = np.array(tree.query_ball_point(embed(at[None], True)[0], reach), dtype=np.int64)
            radii = straight_km(xy[rows], at, True) / km
            nearer = radii < least[rows]
            nearest[rows[nearer]] = number
            least[rows[nearer]] = radii[nearer]
    return nearest
