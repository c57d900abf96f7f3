"""Walking: its speed, and the ways that are open to it."""

from dataclasses import dataclass

import numpy as np

from evplanner.model.arrays import Bools, Floats, Ints
from evplanner.model.roads.routing import Segments

WALKING_KMH = 4.8
"""80 m a minute, by which a five-minute walk is the 400 m of planning guides."""
_LONGEST_BRIDGE_KM = {True: 0.3, False: 2.0}
"""By whether it is one-way. A longer stretch that cannot be joined from the side is taken for a motorway."""


def walk_km(minutes: float) -> float:
    """How far one walks in this time."""
    return round(minutes * WALKING_KMH / 60, 9)


def walk_minutes(km: float) -> float:
    """How long a walk takes."""
    return round(km * 60 / WALKING_KMH, 9)


@dataclass(frozen=True, eq=False)
class Footways:
    """Where one may walk: on some of a network's roads, and on paths. The paths' own nodes follow the roads'."""

    on_road: Bools
    xy: Floats
    tail: Ints
    head: Ints
    through: Bools


def streets_alone(roads: Segments, through: Bools) -> Footways:
    """For roads that were stored without footways, and so do not tell a motorway from a bridge but by its length."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    on_road = ~through
    nodes = len(roads.xy)
    for oneway, longest in _LONGEST_BRIDGE_KM.items():
        rows = np.flatnonzero(through & (roads.oneway == oneway))
        graph = coo_array((np.ones(len(rows)), (roads.tail[rows], roads.head[rows])), shape=(nodes, nodes))
        stretch = connected_components(graph, directed=False)[1][roads.tail[rows]]
        on_road[rows] = np.bincount(stretch, roads.km[rows])[stretch] <= longest
    none = np.empty(0, dtype=np.int64)
    return Footways(on_road, np.empty((0, 2)), none, none, np.empty(0, dtype=bool))
