"""The pairs of demand point and site that are in reach of each other, stored sparsely."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from evplanner.model import limits
from evplanner.model.arrays import Bools, Floats, Indices, Ints, offsets, spans
from evplanner.model.errors import InputError
from evplanner.model.geometry import TOLERANCE_KM, embed, near_blocks
from evplanner.model.study import Study

_Block = tuple[Ints, Ints, Indices, Floats]
"""Some points, how many sites each can reach, and those sites with their distances."""


@dataclass(frozen=True, eq=False)
class Pairs:
    """The sites in reach of point `i` are rows `start[i]:start[i + 1]`, nearest first."""

    start: Ints
    site: Indices
    km: Floats

    def __len__(self) -> int:
        return len(self.site)

    @cached_property
    def counts(self) -> Ints:
        """How many sites each point can reach."""
        return np.diff(self.start)

    @cached_property
    def demand(self) -> Indices:
        """The demand point of each pair."""
        return np.repeat(np.arange(len(self.counts), dtype=np.int32), self.counts)

    def of_points(self, points: Ints) -> Ints:
        """The pairs of some points, laid end to end."""
        return spans(self.start[points], self.counts[points])

    def only_from(self, points: Bools) -> "Pairs":
        """Without the pairs of the other points."""
        if points[self.counts > 0].all():
            return self
        keep = np.repeat(points, self.counts)
        return Pairs(offsets(self.counts * points), self.site[keep], self.km[keep])

    def demand_of(self, pairs: Ints) -> Ints:
        """The demand point of some pairs, without the memory that `demand` takes."""
        return np.searchsorted(self.start, pairs, side="right") - 1


def compile_pairs(study: Study, usable: Bools, checkpoint: Callable[[], None] = lambda: None) -> Pairs:
    """Find the pairs in reach between points that have vehicles and the `usable` sites.

    `checkpoint` is called between the blocks of a large study, and may raise to end the work.
    """
    blocks: list[_Block] = []
    counts = np.zeros(len(study.demand), dtype=np.int64)
    for use in study.uses:
        for number, (rows, lengths, sites, distances) in enumerate(_blocks(use.study, usable)):
            if number:
                checkpoint()
            blocks.append((use.rows[rows], lengths, sites, distances))
            counts[use.rows[rows]] = lengths
    start = offsets(counts)
    pairs = Pairs(start, np.empty(start[-1], dtype=np.int32), np.empty(start[-1]))
    while blocks:
        rows, lengths, sites, distances = blocks.pop()
        places = spans(start[rows], lengths)
        pairs.site[places] = sites
        pairs.km[places] = distances
    return pairs


def _in_reach(study: Study, demand: Ints, site: Ints, km: Floats) -> Bools:
    measured = km if study.settings.radius_on == "travel" else study.straight_km(demand, site)
    return np.isfinite(km) & (measured <= study.settings.radius_km + TOLERANCE_KM)


def _blocks(study: Study, usable: Bools) -> Iterator[_Block]:
    if (table := study.travel_table) is not None:
        keep = np.flatnonzero(usable[table.site] & (study.demand.vehicles[table.demand] > 0))
        keep = keep[_in_reach(study, table.demand[keep], table.site[keep], table.km[keep])]
        keep = keep[np.lexsort((table.km[keep], table.demand[keep]))]
        counts = np.bincount(table.demand[keep], minlength=len(study.demand))
        yield np.arange(len(counts)), counts, table.site[keep].astype(np.int32), table.km[keep]
        return
    points = np.flatnonzero(study.demand.vehicles > 0)
    sites = np.flatnonzero(usable)
    settings = study.settings
    reach = settings.radius_km
    if settings.distance == "straight" and settings.radius_on == "travel":
        reach /= settings.detour
    origins = study.demand.xy[points]
    targets = study.sites.xy[sites]
    _refuse_too_many(origins, targets, study.geographic, reach)
    for block_rows, block_columns in near_blocks(origins, targets, study.geographic, reach):
        rows = points[block_rows]
        columns = sites[block_columns]
        km = study.travel_km(rows[:, None], columns)
        km[~_in_reach(study, rows[:, None], columns, km)] = np.inf
        order = np.argsort(km, axis=1, kind="stable")
        km = np.take_along_axis(km, order, axis=1)
        inside = np.isfinite(km)
        yield rows, inside.sum(axis=1), columns[order[inside]].astype(np.int32), km[inside]


def _refuse_too_many(origins: Floats, targets: Floats, geographic: bool, reach: float) -> None:
    """Estimate the count on a sample of the points, so that a refusal takes no time or memory."""
    if len(origins) * len(targets) <= limits.PAIRS:
        return
    from scipy.spatial import KDTree

    sample = embed(origins[:: max(len(origins) // 2000, 1)], geographic)
    near = KDTree(embed(targets, geographic)).query_ball_point(sample, reach, return_length=True)
    count = int(np.mean(near) * len(origins))
    if count > limits.PAIRS:
        raise InputError(
            f"Too many pairs of demand point and site in reach: about {count:,}, and the limit is "
            f"{limits.PAIRS:,}. Use a smaller radius, fewer sites, or demand gathered in larger cells."
        )
