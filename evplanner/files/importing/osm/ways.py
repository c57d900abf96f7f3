"""From the ways of an OpenStreetMap file to a network of roads and footpaths."""

from array import array
from enum import IntFlag, auto
from typing import Any, NamedTuple

import numpy as np

from evplanner.files.importing.osm import tags as osm_tags
from evplanner.files.importing.osm.area import Area
from evplanner.files.importing.osm.land_tags import LIVED_STREETS
from evplanner.files.road_distances import DiskStore
from evplanner.model import limits
from evplanner.model.arrays import Bools, Ints
from evplanner.model.roads.network import RoadNetwork
from evplanner.model.roads.walking import Footways

_MOST_SEGMENTS = 5_000_000
_A_DEGREE = 10_000_000
"""OpenStreetMap's coordinates are whole numbers of this part of a degree."""
_MISSING = 2**31 - 1
"""The coordinate of a node that the file lacks."""


class Use(IntFlag):
    """What a way is open to, and how."""

    DRIVE = auto()
    WALK = auto()
    ONEWAY = auto()
    THROUGH = auto()
    FERRY = auto()
    KERB = auto()
    MINOR = auto()


class Kerbs(NamedTuple):
    """The segments of the roads along which cars could stand, each with the place of its street among the `names`."""

    segments: Ints
    street: Ints
    names: tuple[str, ...]
    minor: Bools
    """Which are on residential streets and lanes, and not on roads for through traffic."""


class Streets(NamedTuple):
    """What the ways of a file come to."""

    roads: RoadNetwork
    kerbs: Kerbs
    ferry: Bools
    """Which segments of the roads are crossings by ferry."""


class Ways:
    """Gathers the nodes of ways in flat arrays. Those wholly outside the `area` are passed over."""

    def __init__(self, area: Area | None) -> None:
        self._area = area
        self._box = [edge * _A_DEGREE for edge in area.shape.bounds] if area else None
        self._ids = array("q")
        self._x = array("i")
        self._y = array("i")
        self._lengths = array("q")
        self._uses = array("B")
        self._names: list[str] = []
        self.drivable = self.incomplete = 0

    def take(self, way: Any, tags: osm_tags.Tags) -> None:
        """Add a way, if one may drive or walk on it."""
        drive = osm_tags.is_drivable(tags)
        walk = osm_tags.is_walkable(tags)
        direction = osm_tags.direction(tags)
        if not (drive or walk) or len(way.nodes) < 2:
            return
        nodes = [(node.ref, node.x, node.y) for node in way.nodes]
        ids, x, y = zip(*(nodes[::-1] if direction < 0 else nodes), strict=True)
        if self._box is not None:
            west, south, east, north = self._box
            if max(x) < west or min(x) > east or max(y) < south or min(y) > north:
                return
        self._ids.extend(ids)
        self._x.extend(x)
        self._y.extend(y)
        self._lengths.append(len(ids))
        uses = Use.DRIVE * drive + Use.WALK * walk + Use.ONEWAY * bool(direction) + Use.KERB * osm_tags.has_kerb(tags)
        uses += Use.MINOR * (tags.get("highway") in (*LIVED_STREETS, "unclassified"))
        self._uses.append(uses + Use.THROUGH * osm_tags.is_through(tags) + Use.FERRY * osm_tags.is_ferry(tags))
        self._names.append(tags.get("name", ""))
        self.drivable += drive
        self.incomplete += drive and _MISSING in x
        advice = "Clip the file to a box or a boundary."
        limits.refuse_above(_MOST_SEGMENTS, len(self._ids) - len(self._uses), "stretches of road and path", advice)

    def streets(self) -> Streets | None:
        """The roads, if there are any. A way that refers to missing nodes is broken there, never bridged."""
        ids = np.array(self._ids)
        xy = np.column_stack((self._x, self._y)) / _A_DEGREE
        way = np.repeat(np.arange(len(self._lengths)), self._lengths)
        known = (np.abs(xy) <= (180, 90)).all(axis=1)
        wanted = (way[:-1] == way[1:]) & known[:-1] & known[1:] & (ids[:-1] != ids[1:])
        if self._area is not None:
            inside = self._area.holds(xy)
            wanted &= inside[:-1] | inside[1:]
        rows = np.flatnonzero(wanted & ~self._stray_ferries(ids, way, wanted))
        ends = np.column_stack((rows, rows + 1))
        uses = np.array(self._uses)[way[rows]]

        def having(use: Use) -> Bools:
            return (uses & use.value) > 0

        road = having(Use.DRIVE)
        through = having(Use.THROUGH)
        if not road.any():
            return None
        first, nodes, on_roads = _numbered(ids, ends, road)
        tail, head = nodes.T
        paths = Footways(having(Use.WALK)[road], xy[first[on_roads:]], tail[~road], head[~road], through[~road])
        oneway = having(Use.ONEWAY)[road]
        kerb = np.flatnonzero(having(Use.KERB)[road])
        roads = RoadNetwork(xy[first[:on_roads]], tail[road], head[road], oneway, through[road], DiskStore(), paths)
        kerbs = Kerbs(kerb, way[rows[road][kerb]], tuple(self._names), having(Use.MINOR)[road][kerb])
        return Streets(roads, kerbs, having(Use.FERRY)[road])

    def _stray_ferries(self, ids: Ints, way: Ints, wanted: Bools) -> Bools:
        """The steps of the ferries that do not join two roads of the map, as one to another country does not."""
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        uses = np.array(self._uses)[way[:-1]]
        stray = np.zeros_like(wanted)
        ferry = (uses & Use.FERRY.value) > 0
        if len(rows := np.flatnonzero(wanted & ferry)):
            land = np.flatnonzero(wanted & ~ferry & ((uses & Use.DRIVE.value) > 0))
            nodes, ends = np.unique(np.concatenate((ids[rows], ids[rows + 1])), return_inverse=True)
            graph = coo_array((np.ones(len(rows)), tuple(ends.reshape(2, -1))), shape=(len(nodes), len(nodes)))
            line = connected_components(graph, directed=False)[1]
            landings = np.bincount(line, np.isin(nodes, ids[land]) | np.isin(nodes, ids[land + 1]))
            stray[rows] = landings[line[ends[: len(rows)]]] < 2
        return stray


def _numbered(ids: Ints, ends: Ints, road: Bools) -> tuple[Ints, Ints, int]:
    """Number the nodes, those of roads first: a row of `ids` for each, the `ends` by number, and the roads' count."""
    _, first, nodes = np.unique(ids[ends].ravel(), return_index=True, return_inverse=True)
    nodes = nodes.reshape(-1, 2)
    off_road = np.ones(len(first), dtype=bool)
    off_road[nodes[road]] = False
    order = np.argsort(off_road, kind="stable")
    return ends.ravel()[first[order]], np.argsort(order)[nodes], int((~off_road).sum())
