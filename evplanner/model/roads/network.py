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
from evplanner.model.arrays import Bools, Floats, Ints
from evplanner.model.distances import DistanceTable
from evplanner.model.errors import InputError
from evplanner.model.geometry import straight_km
from evplanner.model.progress import Progress, silent
from evplanner.model.roads import cache
from evplanner.model.roads.cache import Routed, Store
from evplanner.model.roads.joins import Joins, nearest_spots
from evplanner.model.roads.routing import Segments
from evplanner.model.roads.walking import Footways, streets_alone

ROUTING = "Finding the routes"
_ALL_PAIRS = 5_000_000
_ALL_STEPS = 200_000_000
"""Up to so many pairs, and so many stretches of road searched, a study is routed past its radius, which may grow."""
_DETOUR = 1.2
"""For estimates of size: how much longer than the straight line a trip is."""
_DETACHED_KM = 0.1
_LEAST_SHARE = 0.1
"""A part of the network counts as connected if it is this share of the longest part, or longer."""
_LEAST_WALKING_KM = 5.0
"""On foot a part of this length counts too, such as a village that only a motorway leads to."""
_RULES = b"2"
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
    least_part_km: float = math.inf
    """A part of the network of this length counts as connected, whatever its share."""

    def __reduce__(self) -> tuple[Any, ...]:
        """Send a worker the roads, and none of the indexes built on them."""
        return RoadNetwork, tuple(getattr(self, field.name) for field in fields(self))

    @cached_property
    def on_foot(self) -> "RoadNetwork":
        """The network of a walker: the paths, and the streets in both directions."""
        through = np.zeros_like(self.oneway) if self.through is None else self.through
        foot = self.footways or streets_alone(self, through)
        tail = np.append(self.tail[foot.on_road], foot.tail)
        head = np.append(self.head[foot.on_road], foot.head)
        through = np.append(through[foot.on_road], foot.through)
        if not len(tail):
            raise InputError('distance = "walking" needs streets or paths, and no road of this study may be walked.')
        xy = np.vstack((self.xy, foot.xy))
        oneway = np.zeros_like(through)
        return RoadNetwork(xy, tail, head, oneway, through, self.store, least_part_km=_LEAST_WALKING_KM)

    def lines(self) -> list[Floats]:
        """Every road as a polyline of (lon, lat), for drawing."""
        starts = self.run_starts()
        nodes = np.insert(self.head, starts, self.tail[starts])
        return np.split(self.xy[nodes], (starts + np.arange(len(starts)))[1:])

    def routes(self, origins: Floats, destination: Floats) -> list[Floats]:
        """The trip from each origin as a polyline of (lon, lat); a straight line where there is no route."""
        from scipy.sparse.csgraph import dijkstra

        ends = np.vstack((np.reshape(origins, (-1, 2)), destination))
        roads, nodes = self.cut_at(*nearest_spots(self, self.joinable, ends)[:2])
        km, onward = dijkstra(roads.matrix().T, indices=nodes[-1], return_predecessors=True)
        following = onward.tolist()
        trips = []
        for origin, node in zip(ends[:-1], nodes[:-1].tolist(), strict=True):
            path = [node] if np.isfinite(km[node]) else []
            while path and following[path[-1]] >= 0:
                path.append(following[path[-1]])
            trips.append(np.vstack((origin, roads.xy[path], ends[-1])))
        return trips

    def travel(self, origins: Floats, destinations: Floats, within_km: float) -> DistanceTable:
        """Road distances, with the way to the road counted, of every pair within `within_km` and perhaps more."""
        return self.routed(origins, destinations, within_km).table

    def routed(self, origins: Floats, destinations: Floats, within_km: float, progress: Progress = silent) -> Routed:
        """The distances, and how each point joins the roads. Only destinations that are new are routed."""
        key = hashlib.sha256(self._digest + origins.astype(np.float64).tobytes()).hexdigest()
        known = cache.recall(key, within_km, self.store)
        rows = known.rows_of(destinations) if known else np.full(len(destinations), -1)
        new = np.flatnonzero(rows < 0)
        if known is not None and not len(new):
            return known.at(rows)
        progress(ROUTING, 0.0)
        if known is None or 2 * len(new) > len(destinations):
            reach = self._affordable_reach(origins, destinations, within_km)
            joins = self._joins(np.vstack((origins, destinations)))
            ends = joins.at(slice(len(origins))), joins.at(slice(len(origins), None))
            known = self._route(*ends, destinations, reach, progress)
            rows = np.arange(len(destinations))
        else:
            # Destinations that have gone stay known for a while, since an undo or another scenario brings them back.
            if len(known.xy) > 2 * len(destinations):
                known = known.at(rows[rows >= 0])
            xy = destinations[new]
            known = known.then(self._route(known.origins, self._joins(xy), xy, known.within_km, progress))
            rows = known.rows_of(destinations)
        cache.keep(key, known, self.store)
        return known.at(rows)

    @cached_property
    def joinable(self) -> Bools:
        """The segments at which a trip may start or end: those of the large parts, open from the side."""
        parts = self._parts
        length = np.bincount(parts + 1, self.km * self._open)
        length[0] = 0
        connected = (parts >= 0) & (length[parts + 1] >= min(_LEAST_SHARE * length.max(), self.least_part_km))
        return next(rows for rows in (connected & self._open, connected, self._open) if rows.any())

    @cached_property
    def _digest(self) -> bytes:
        digest = hashlib.sha256(_RULES + repr(self.least_part_km).encode())
        for array in (self.xy, self.tail, self.head, self.oneway, self._open):
            digest.update(f"{array.dtype}{array.shape}".encode())
            digest.update(np.ascontiguousarray(array).data)
        return digest.digest()

    @property
    def _open(self) -> Bools:
        return np.ones_like(self.oneway) if self.through is None or self.through.all() else ~self.through

    @cached_property
    def _parts(self) -> Ints:
        return self.parts()

    def _joins(self, xy: Floats) -> Joins:
        segment, share, km = nearest_spots(self, self.joinable, xy)
        cut_off = np.zeros(len(xy), dtype=bool)
        detached = self._open & ~self.joinable
        if detached.any():
            cut_off = nearest_spots(self, detached, xy)[2] + _DETACHED_KM < km
        return Joins(segment, share, km, cut_off, self._parts[segment])

    def _route(self, origins: Joins, destinations: Joins, xy: Floats, reach: float, progress: Progress) -> Routed:
        both = origins.then(destinations)
        count = len(origins.km)
        roads, nodes = self.cut_at(both.segment, both.share)
        blocks = [(nodes[:0], nodes[:0], origins.km[:0])]
        if count and len(xy):
            for origin, target, km, done in roads.distances(nodes[:count], nodes[count:], reach):
                km += origins.km[origin] + destinations.km[target]
                near = km <= reach
                blocks.append((origin[near], target[near], km[near]))
                progress(ROUTING, done)
        origin, target, km = map(np.concatenate, zip(*blocks, strict=True))
        order = np.argsort(target, kind="stable")
        return Routed(reach, DistanceTable(origin[order], target[order], km[order]), origins, destinations, xy)

    def _affordable_reach(self, origins: Floats, destinations: Floats, within_km: float) -> float:
        """How far to route: past `within_km` as far as time and memory allow. It is judged on samples."""
        sources, sinks = sorted((origins, destinations), key=len)
        reach = math.inf
        junctions = self.xy[self.tail[self.run_starts()]]
        for others, most in ((sinks, _ALL_PAIRS), (junctions, _ALL_STEPS)):
            if (count := len(sources) * len(others)) > most:
                km = _DETOUR * straight_km(_sample(sources, 100)[:, None], _sample(others, 2000), True)
                reach = min(reach, float(np.quantile(km, most / count)))
                if others is sinks:
                    limits.refuse_above(
                        limits.PAIRS,
                        int(np.mean(km <= within_km) * count),
                        "pairs of demand point and site to route",
                        'Use a smaller radius with radius_on = "travel", fewer sites, or larger cells of demand.',
                    )
        return max(reach, within_km)


def _sample(xy: Floats, most: int) -> Floats:
    return xy if len(xy) <= most else xy[np.random.default_rng(0).choice(len(xy), most, replace=False)]
