"""The graph work behind road distances: connected parts, and shortest paths."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from evplanner.model.arrays import Bools, Floats, Indices, Ints
from evplanner.model.geometry import EARTH_RADIUS_KM, near_blocks, straight_km

_SAME_SPOT_KM = 0.0005
_BLOCK_CELLS = 30_000_000
_BATCH_CELLS = 2_000_000
_WORTH_COMPILING = 15_000_000
"""Sources times nodes, beyond which SciPy would take longer than compiling a search of our own."""


@dataclass(frozen=True, eq=False)
class Segments:
    """Straight segments between nodes at (lon, lat). A one-way segment runs from tail to head."""

    xy: Floats
    tail: Ints
    head: Ints
    oneway: Bools

    @cached_property
    def km(self) -> Floats:
        """The length of each segment."""
        return straight_km(self.xy[self.tail], self.xy[self.head], True)

    def run_starts(self, stops: Ints | None = None) -> Ints:
        """The first segment of each run that passes no junction and none of the nodes `stops`."""
        passable = np.bincount(np.concatenate((self.tail, self.head)), minlength=len(self.xy)) == 2
        if stops is not None:
            passable[stops] = False
        follows = (self.head[:-1] == self.tail[1:]) & passable[self.tail[1:]] & (self.oneway[:-1] == self.oneway[1:])
        return np.flatnonzero(np.concatenate(([True], ~follows)))

    def matrix(self) -> Any:
        """The lengths between neighbouring nodes, as SciPy's graph routines take them."""
        return _matrix(self.tail, self.head, self.oneway, self.km, len(self.xy))

    def parts(self) -> Ints:
        """For each segment the part in which it lies, within which all can be reached from all; -1 between parts."""
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import connected_components

        ends = _arcs(self.tail, self.head, self.oneway)
        graph = csr_array((np.ones(len(ends[0])), ends), shape=(len(self.xy), len(self.xy)))
        part = connected_components(graph, connection="strong")[1].astype(np.int64)
        return np.where(part[self.tail] == part[self.head], part[self.tail], -1)

    def near(self, xy: Floats, km: float) -> Bools:
        """The segments that may come within `km` of the box around some positions."""
        if not len(xy):
            return np.zeros_like(self.oneway)
        north = np.degrees(km / EARTH_RADIUS_KM)
        margin = np.array([north / np.cos(np.radians(min(np.abs(xy[:, 1]).max() + north, 89.99))), north])
        low = xy.min(axis=0) - margin
        high = xy.max(axis=0) + margin
        if low[0] < -180 or high[0] > 180:
            return np.ones_like(self.oneway)
        lon, lat = self.xy.T
        sides = (lon < low[0], lon > high[0], lat < low[1], lat > high[1])
        beyond = np.bitwise_or.reduce([side.view(np.uint8) << bit for bit, side in enumerate(sides)])
        return np.asarray(beyond[self.tail] & beyond[self.head] == 0)

    def cut_at(self, segment: Ints, share: Floats) -> tuple["Segments", Ints]:
        """The same roads with a node at a `share` of the way along each `segment`, and those nodes."""
        nodes = np.where(share < 0.5, self.tail[segment], self.head[segment])
        inner = np.minimum(share, 1 - share) * self.km[segment] > _SAME_SPOT_KM
        cuts, which = np.unique(np.column_stack((segment[inner], share[inner])), axis=0, return_inverse=True)
        nodes[inner] = len(self.xy) + which.ravel()
        at = cuts[:, 0].astype(np.int64)
        new = len(self.xy) + np.arange(len(cuts))
        cut = Segments(
            np.vstack((self.xy, self.position(at, cuts[:, 1].astype(np.float64)))),
            np.insert(self.tail, at + 1, new),
            np.insert(self.head, at, new),
            np.insert(self.oneway, at, self.oneway[at]),
        )
        return cut, nodes

    def position(self, segment: Ints, share: Floats) -> Floats:
        """The positions at a `share` of the way along each `segment`."""
        start = self.xy[self.tail[segment]]
        return start + share[:, None] * (self.xy[self.head[segment]] - start)

    def distances(self, origins: Ints, targets: Ints, limit: float) -> Iterator[tuple[Ints, Ints, Floats, float]]:
        """Blocks of (origin, target, km) for all pairs of these nodes within `limit`, each with the share done so far.

        Searches start from the smaller side, and see only the roads within `limit` of their neighbourhood, since
        each spends some time on every node of its graph, reached or not.
        """
        backwards = len(targets) < len(origins)
        if backwards:
            origins, targets = targets, origins
        near = self.near(self.xy[origins], limit)
        stops = np.concatenate((origins, targets))
        roads = Segments(self.xy, self.tail[near], self.head[near], self.oneway[near])
        starts = roads.run_starts(stops)
        ends = np.concatenate((roads.tail[starts], roads.head[np.append(starts[1:], len(roads.tail)) - 1]))
        kept = np.bincount(np.concatenate((ends, stops)), minlength=len(self.xy)) > 0
        number = np.cumsum(kept) - 1
        tail, head = number[ends].reshape(2, -1)[:: -1 if backwards else 1]
        graph = _matrix(tail, head, roads.oneway[starts], np.add.reduceat(roads.km, starts), int(kept.sum()))
        search = _heap_search
        done = 0
        if len(origins) * graph.shape[0] > _WORTH_COMPILING:
            from evplanner.model.roads.bucket_search import bucket_search as search
        for rows, nodes in near_blocks(self.xy[origins], self.xy[kept], True, limit, _BLOCK_CELLS):
            local = graph[nodes][:, nodes]
            columns = np.flatnonzero(np.isin(number[targets], nodes, kind="table"))
            sinks = np.searchsorted(nodes, number[targets[columns]])
            for batch in np.array_split(
                rows, min(len(rows) * max(len(nodes), len(sinks)) // _BATCH_CELLS + 1, len(rows))
            ):
                km = search(local, np.searchsorted(nodes, number[origins[batch]]), sinks, limit)
                row, column = np.nonzero(np.isfinite(km))
                origin, target = (columns[column], batch[row]) if backwards else (batch[row], columns[column])
                done += len(batch)
                yield origin, target, km[row, column], done / len(origins)


def _heap_search(graph: Any, sources: Ints, sinks: Ints, limit: float) -> Floats:
    from scipy.sparse.csgraph import dijkstra

    return np.asarray(dijkstra(graph, indices=sources, limit=limit)[:, sinks])


def _arcs(tail: Ints, head: Ints, oneway: Bools) -> tuple[Indices, Indices]:
    start = np.concatenate((tail, head[~oneway]))
    end = np.concatenate((head, tail[~oneway]))
    return start.astype(np.int32), end.astype(np.int32)


def _matrix(tail: Ints, head: Ints, oneway: Bools, km: Floats, size: int) -> Any:
    """Of parallel edges only the shortest is kept, since a sparse matrix would add them up."""
    from scipy.sparse import csr_array

    start, end = _arcs(tail, head, oneway)
    arc = start.astype(np.int64) * size + end
    order = np.argsort(arc, kind="stable")
    first = np.flatnonzero(np.diff(arc[order], prepend=-1))
    length = np.maximum(np.minimum.reduceat(np.concatenate((km, km[~oneway]))[order], first), 1e-15)
    return csr_array((length, (start[order[first]], end[order[first]])), shape=(size, size))
