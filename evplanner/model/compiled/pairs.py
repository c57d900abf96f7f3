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

    def demand_of(self, pairs: Ints) -> Ints:
        """The demand point of some pairs, without the memory that `demand` takes."""
        return np.searchsorted(self.start, pairs, side="right") - 1


def compile_pairs(study: Study, usable: Bools, checkpoint: Callable[[], None] = lambda: None) -> Pairs:
    """Find the pairs in reach between points that have vehicles and the `usable` sites.

    `checkpoint` is called between the blocks of a large study, and may raise to end the work.
    """
    table = study.travel_table
    if table is not None:
        keep = usable[table.site] & (study.demand.vehicles[table.demand] > 0)
        demand, site, km = table.demand[keep], table.site[keep], table.km[keep]
        order = np.flatnonzero(_in_reach(study, demand, site, km))
        order = order[np.lexsort((km[order], demand[order]))]
        counts = np.bincount(demand[order], minlength=len(study.demand))
        return Pairs(offsets(counts), site[order].astype(np.int32), km[order])

    blocks: list[tuple[Ints, Ints, Indices, Floats]] = []
    counts = np.zeros(len(study.demand), dtype=np.int64)
    for block in _blocks(study, np.flatnonzero(study.demand.vehicles > 0), np.flatnonzero(usable)):
        if blocks:
            checkpoint()
        blocks.append(block)
        counts[block[0]] = block[1]
    start = offsets(counts)
    pairs = Pairs(start, np.empty(start[-1], dtype=np.int32), np.empty(start[-1]))
    while blocks:
        rows, lengths, sites, distances = blocks.pop()
        places = spans(start[rows], lengths)
        pairs.site[places], pairs.km[places] = sites, distances
    return pairs


def _in_reach(study: Study, demand: Ints, site: Ints, km: Floats) -> Bools:
    measured = km if study.settings.radius_on == "travel" else study.straight_km(demand, site)
    return np.isfinite(km) & (measured <= study.settings.radius_km + TOLERANCE_KM)


def _blocks(study: Study, points: Ints, sites: Ints) -> Iterator[tuple[Ints, Ints, Indices, Floats]]:
    settings = study.settings
    reach = settings.radius_km
    if settings.distance == "straight" and settings.radius_on == "travel":
        reach /= settings.detour
    origins, targets = study.demand.xy[points], study.sites.xy[sites]
    _refuse_too_many(origins, targets, study.geographic, reach)
    for block_rows, block_columns in near_blocks(origins, targets, study.geographic, reach):
        rows, columns = points[block_rows], sites[block_columns]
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
