"""The graph work behind road distances: joining points to roads, and shortest paths between them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from evplanner.model.arrays import Bools, Floats, Ints
from evplanner.model.geometry import straight_km

_SAME_SPOT_KM = 0.0005
_BATCH_CELLS = 2_000_000
_LEAST_SHARE = 0.1
"""A part of the network counts as connected if it is this share of the longest part, or longer."""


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

    def connected(self) -> Bools:
        """The segments of the large parts within which one can drive from anywhere to anywhere."""
        from scipy.sparse.csgraph import connected_components

        count, part = connected_components(self.matrix(), connection="strong")
        inside = part[self.tail] == part[self.head]
        length = np.bincount(part[self.tail[inside]], weights=self.km[inside], minlength=count)
        return inside & (length[part[self.tail]] >= _LEAST_SHARE * length.max())

    def cut_at(self, segment: Ints, share: Floats) -> tuple["Segments", Ints]:
        """The same roads with a node at a `share` of the way along each `segment`, and those nodes."""
        nodes = np.where(share < 0.5, self.tail[segment], self.head[segment])
        inner = np.minimum(share, 1 - share) * self.km[segment] > _SAME_SPOT_KM
        cuts, which = np.unique(np.column_stack((segment[inner], share[inner])), axis=0, return_inverse=True)
        nodes[inner] = len(self.xy) + which.ravel()
        at, new = cuts[:, 0].astype(np.int64), len(self.xy) + np.arange(len(cuts))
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

    def distances(self, origins: Ints, targets: Ints, limit: float) -> Iterator[tuple[Ints, Ints, Floats]]:
        """Blocks of (origin, target, km) for all pairs of these nodes within `limit`, in bounded memory."""
        from scipy.sparse.csgraph import dijkstra

        starts = self.run_starts(np.concatenate((origins, targets)))
        ends = np.append(starts[1:], len(self.tail)) - 1
        kept, runs = np.unique(np.concatenate((self.tail[starts], self.head[ends])), return_inverse=True)
        tail, head = runs.reshape(2, -1)
        backwards = len(targets) < len(origins)
        if backwards:
            tail, head, origins, targets = head, tail, targets, origins
        graph = _matrix(tail, head, self.oneway[starts], np.add.reduceat(self.km, starts), len(kept))
        sources, sinks = np.searchsorted(kept, origins), np.searchsorted(kept, targets)
        step = max(_BATCH_CELLS // max(len(kept), len(sinks)), 1)
        for first in range(0, len(sources), step):
            km = dijkstra(graph, indices=sources[first : first + step], limit=limit)[:, sinks]
            row, column = np.nonzero(np.isfinite(km))
            yield (column, row + first, km[row, column]) if backwards else (row + first, column, km[row, column])


def _matrix(tail: Ints, head: Ints, oneway: Bools, km: Floats, size: int) -> Any:
    """Of parallel edges only the shortest is kept, since a sparse matrix would add them up."""
    from scipy.sparse import csr_array

    start, end = np.concatenate((tail, head[~oneway])), np.concatenate((head, tail[~oneway]))
    length = np.maximum(np.concatenate((km, km[~oneway])), 1e-15)
    order = np.argsort(length, kind="stable")
    keep = order[np.unique((start * size + end)[order], return_index=True)[1]]
    return csr_array((length[keep], (start[keep].astype(np.int32), end[keep].astype(np.int32))), shape=(size, size))


class NearestRoad:
    """Finds the nearest spot on some of the segments."""

    def __init__(self, roads: Segments, usable: Bools) -> None:
        import shapely

        self._roads, self._rows = roads, np.flatnonzero(usable)
        self._scale = np.array([np.cos(np.radians(np.median(roads.xy[:, 1]))), 1.0])
        self._ends = roads.xy[np.column_stack((roads.tail[usable], roads.head[usable]))] * self._scale
        self._tree = shapely.STRtree(shapely.linestrings(self._ends))

    def to(self, xy: Floats) -> tuple[Ints, Floats, Floats]:
        """For each position: the segment, the share of the way along it, and the km to that spot."""
        import shapely

        flat = xy * self._scale
        found = self._tree.query_nearest(shapely.points(flat), all_matches=False)[1]
        start, along = self._ends[found, 0], self._ends[found, 1] - self._ends[found, 0]
        share = np.clip(((flat - start) * along).sum(axis=1) / np.maximum((along**2).sum(axis=1), 1e-30), 0, 1)
        segment = self._rows[found]
        return segment, share, straight_km(xy, self._roads.position(segment, share), True)
