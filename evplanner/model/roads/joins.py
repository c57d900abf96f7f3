"""Where points join the roads."""

from itertools import chain
from typing import NamedTuple

import numpy as np

from evplanner.model.arrays import Bools, Floats, Ints, spans
from evplanner.model.geometry import EARTH_RADIUS_KM, straight_km
from evplanner.model.roads.routing import Segments

_PIECE = 0.0005
"""Segments are indexed by the middles of pieces of at most this many degrees, which is about 50 m."""
_FIRST_KM = 2.0


class Joins(NamedTuple):
    """For each of some points, its nearest spot on the connected network."""

    segment: Ints
    share: Floats
    """Of the way from the segment's tail to its head."""
    km: Floats
    cut_off: Bools
    """The nearest road is not part of the connected network, which is joined further away."""
    part: Ints
    """Which of the network's connected parts it is on."""

    def at(self, rows: Ints | slice) -> "Joins":
        """Those of some of the points."""
        return Joins._make(column[rows] for column in self)

    def then(self, more: "Joins") -> "Joins":
        """These and some more."""
        return Joins._make(map(np.concatenate, zip(self, more, strict=True)))


def nearest_spots(roads: Segments, usable: Bools, xy: Floats) -> tuple[Ints, Floats, Floats]:
    """For each position: the nearest of the `usable` segments, the share of the way along it, and the km to there."""
    near = usable & roads.near(xy, _FIRST_KM)
    if near.any():
        found = _nearest(roads, np.flatnonzero(near), xy)
        if found[2].max(initial=0) < _FIRST_KM / 2 or near.sum() == usable.sum():
            return found
    return _nearest(roads, np.flatnonzero(usable), xy)


def along(roads: Segments, segments: Ints, step_km: float) -> tuple[Ints, Floats]:
    """Spots all along some segments, at most `step_km` apart: the place of each among `segments`, and its position."""
    start = roads.xy[roads.tail[segments]]
    end = roads.xy[roads.head[segments]]
    return _middles(start, end, np.degrees(step_km / EARTH_RADIUS_KM))


def _middles(start: Floats, end: Floats, step: float) -> tuple[Ints, Floats]:
    # A segment that leaps round the globe, as one over the date line seems to, must not fill the memory.
    counts = np.clip(np.ceil(np.hypot(*(end - start).T) / step), 1, 10_000).astype(np.int64)
    row = np.repeat(np.arange(len(counts)), counts)
    share = (spans(np.zeros_like(counts), counts) + 0.5) / counts[row]
    return row, start[row] + share[:, None] * (end - start)[row]


def _nearest(roads: Segments, segments: Ints, xy: Floats) -> tuple[Ints, Floats, Floats]:
    """The nearest segment has a piece whose middle is at most half a piece further off than the nearest middle."""
    from scipy.spatial import KDTree

    scale = np.array([np.cos(np.radians(np.median(roads.xy[:, 1]))), 1.0])
    start = roads.xy[roads.tail[segments]] * scale
    end = roads.xy[roads.head[segments]] * scale
    flat = xy * scale
    owner, middles = _middles(start, end, _PIECE)
    tree = KDTree(middles, leafsize=32, balanced_tree=False)
    rivals = tree.query_ball_point(flat, tree.query(flat)[0] + _PIECE / 2)
    point = np.repeat(np.arange(len(xy)), [len(pieces) for pieces in rivals])
    row = owner[np.fromiter(chain.from_iterable(rivals), dtype=np.int64)]
    offset = flat[point] - start[row]
    course = end[row] - start[row]
    share = np.clip((offset * course).sum(axis=1) / np.maximum((course**2).sum(axis=1), 1e-30), 0, 1)
    order = np.lexsort((row, np.hypot(*(offset - share[:, None] * course).T), point))
    best = order[np.searchsorted(point, np.arange(len(xy)))]
    segment = segments[row[best]]
    return segment, share[best], straight_km(xy, roads.position(segment, share[best]), True)
