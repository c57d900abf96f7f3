"""A road network, and trips on it by car or on foot.

A trip runs in a straight line to the nearest spot of the connected network, along the shortest
path, and in a straight line from the road to its end.
"""

import hashlib
import math
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from evplanner.model import limits
from evplanner.model.arrays import Bools, Floats
from evplanner.model.distances import DistanceTable
from evplanner.model.errors import InputError
from evplanner.model.roads import cache
from evplanner.model.roads.cache import Routed, Store
from evplanner.model.roads.routing import NearestRoad, Segments
from evplanner.model.roads.walking import Footways, streets_alone

_ALL_PAIRS = 5_000_000
"""Up to this many pairs are all routed at once, so that no radius needs more."""
_DETACHED_KM = 0.1
_RULES = b"1"
"""Part of every cache key: change it with the way that distances are found."""


@dataclass(frozen=True, eq=False)
class RoadNetwork(Segments):
    """The roads of a study."""

    through: Bools | None = None
    """Segments that cannot be joined from the side, such as motorways and tunnels."""
    store: Store | None = None
    """Where distances are kept between runs."""
    footways: Footways | None = None
    """Where one may walk, if that is known."""

    def __reduce__(self) -> tuple[Any, ...]:
        """Send a worker the roads, and none of the indexes built on them."""
        return RoadNetwork, tuple(getattr(self, field.name) for field in fields(self))

    @cached_property
    def on_foot(self) -> "RoadNetwork":
        """The network of a walker: the paths, and the streets in both directions."""
        through = np.zeros_like(self.oneway) if self.through is None else self.through
        foot = self.footways or streets_alone(self, through)
        tail, head = np.append(self.tail[foot.on_road], foot.tail), np.append(self.head[foot.on_road], foot.head)
        through = np.append(through[foot.on_road], foot.through)
        if not len(tail):
            raise InputError('distance = "walking" needs streets or paths, and no road of this study may be walked.')
        return RoadNetwork(np.vstack((self.xy, foot.xy)), tail, head, np.zeros_like(through), through, self.store)

    def lines(self) -> list[Floats]:
        """Every road as a polyline of (lon, lat), for drawing."""
        starts = self.run_starts()
        nodes = np.insert(self.head, starts, self.tail[starts])
        return np.split(self.xy[nodes], (starts + np.arange(len(starts)))[1:])

    def routes(self, origins: Floats, destination: Floats) -> list[Floats]:
        """The trip from each origin as a polyline of (lon, lat); a straight line where there is no route."""
        from scipy.sparse.csgraph import dijkstra

        ends = np.vstack((np.reshape(origins, (-1, 2)), destination))
        roads, nodes = self.cut_at(*self._entrances.to(ends)[:2])
        km, onward = dijkstra(roads.matrix().T, indices=nodes[-1], return_predecessors=True)
        following, trips = onward.tolist(), []
        for origin, node in zip(ends[:-1], nodes[:-1].tolist(), strict=True):
            path = [node] if np.isfinite(km[node]) else []
            while path and following[path[-1]] >= 0:
                path.append(following[path[-1]])
            trips.append(np.vstack((origin, roads.xy[path], ends[-1])))
        return trips

    def travel(self, origins: Floats, destinations: Floats, within_km: float) -> DistanceTable:
        """Road distances, with the way to the road counted, of every pair within `within_km` and perhaps more."""
        return self.routed(origins, destinations, within_km).table

    def routed(self, origins: Floats, destinations: Floats, within_km: float) -> Routed:
        """The distances, and how each point joins the roads. Nothing found before is routed again."""
        key = self._key(origins, destinations)
        routed = cache.recall(key, within_km, self.store)
        if routed is None:
            routed = self._route(origins, destinations, within_km)
            cache.keep(key, routed, self.store)
        return routed

    def _key(self, origins: Floats, destinations: Floats) -> str:
        digest = hashlib.sha256(_RULES)
        for array in (self.xy, self.tail, self.head, self.oneway, self._open, origins, destinations):
            digest.update(f"{array.dtype}{array.shape}".encode() + array.tobytes())
        return digest.hexdigest()

    @property
    def _open(self) -> Bools:
        return np.ones_like(self.oneway) if self.through is None or self.through.all() else ~self.through

    @cached_property
    def _joinable(self) -> Bools:
        connected = self.connected()
        return next(rows for rows in (connected & self._open, connected, self._open) if rows.any())

    @cached_property
    def _entrances(self) -> NearestRoad:
        return NearestRoad(self, self._joinable)

    def _route(self, origins: Floats, destinations: Floats, within_km: float) -> Routed:
        points = np.vstack((origins, destinations))
        segment, share, to_road = self._entrances.to(points)
        cut_off, detached = np.zeros(len(points), dtype=bool), self._open & ~self._joinable
        if detached.any():
            cut_off = NearestRoad(self, detached).to(points)[2] + _DETACHED_KM < to_road
        roads, nodes = self.cut_at(segment, share)
        count = len(origins)
        sample = np.arange(0, len(destinations), max(len(destinations) // 20, 1))
        reach = math.inf
        if count * len(destinations) > _ALL_PAIRS:
            trial = np.concatenate([km for _, _, km in roads.distances(nodes[:count], nodes[count:][sample], reach)])
            reach = _affordable_reach(trial, len(destinations) / len(sample), within_km)
        blocks = []
        for origin, target, km in roads.distances(nodes[:count], nodes[count:], reach):
            km += to_road[origin] + to_road[count + target]
            blocks.append([column[km <= reach] for column in (origin, target, km)])
        return Routed(reach, DistanceTable(*map(np.concatenate, zip(*blocks, strict=True))), to_road, cut_off)


def _affordable_reach(trial: Floats, scale: float, within_km: float) -> float:
    """How far to route in a large study: past `within_km` where memory allows, so that the radius can grow.

    Each distance in `trial` stands for `scale` pairs.
    """
    limits.refuse_above(
        limits.PAIRS,
        int((trial <= within_km).sum() * scale),
        "pairs of demand point and site to route",
        'Use a smaller radius with radius_on = "travel", fewer sites, or demand gathered in larger cells.',
    )
    room = int(_ALL_PAIRS / scale)
    return max(within_km, float(np.partition(trial, room)[room])) if room < len(trial) else math.inf
