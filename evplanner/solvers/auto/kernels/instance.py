"""A problem in the form that kernels take: one tuple of arrays."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evplanner.model.arrays import Bools, Floats, Indices, Ints, offsets, spans
from evplanner.model.compiled.mixes import price_step
from evplanner.model.compiled.problem import Problem
from evplanner.model.tolerances import money_tolerance


class Instance(NamedTuple):
    """Rows `start[i]:start[i + 1]` of `site` and `cost` are the pairs of point i, cheapest first.

    A layout gives each site a row of the `mix_` arrays, or -1 where it is closed.
    """

    start: Ints
    site: Indices
    cost: Floats
    vehicles: Ints
    penalty: Floats
    """The cost of an unserved vehicle. Where all must be served, it is dearer than any detour."""
    slot: Ints
    """Where each site's share starts in a buffer with one place for every pair."""
    mix_start: Ints
    mix_cost: Floats
    mix_capacity: Ints
    mix_chargers: Ints
    """The Level 2 chargers of each mix, above its Level 3 chargers."""
    forced: Bools
    free: Bools
    """Sites that may be open or closed."""
    conflict_start: Ints
    conflict_site: Ints
    picks: int
    """How many free sites open; -1 for any number."""
    budget: float
    must_serve: bool
    halt: NDArray[np.uint8]
    """Once its one element is set, every kernel returns promptly."""


def instance_of(problem: Problem) -> Instance:
    """Prepare a problem for the kernels."""
    mixes, free = problem.mixes, problem.free
    picks = -1 if problem.picks is None else problem.picks
    counts = np.diff(mixes.start)
    keep = np.repeat(problem.usable, counts)
    dearest = np.append(mixes.cost, 0.0)[mixes.start[1:] - 1]
    most_spent = dearest[problem.forced].sum() + np.sort(dearest[free])[::-1][: None if picks < 0 else picks].sum()
    budget = math.inf if most_spent <= problem.budget else spendable(problem, picks)
    largest = np.arange(len(keep)) == np.repeat(mixes.start[1:] - 1, counts)
    if math.isinf(budget):
        keep &= largest
    elif picks < 0:
        # Under the peak hour one charger may carry nobody. Such a station is only of use to make up a number.
        keep &= largest | (mixes.capacity > 0) | np.repeat(problem.forced, counts)
    if problem.must_serve:
        longest_chain = min(problem.n_sites, problem.n_points) + 1
        penalty = np.full(problem.n_points, 2.0 * longest_chain * (problem.pair_cost.max(initial=0.0) or 1.0))
    else:
        penalty = problem.unserved_km * problem.unit_weight
    return Instance(
        start=problem.pairs.start,
        site=problem.pairs.site,
        cost=problem.pair_cost,
        vehicles=np.array(problem.vehicles, dtype=np.int64),
        penalty=penalty,
        slot=offsets(np.bincount(problem.pairs.site, minlength=problem.n_sites)),
        mix_start=offsets(keep.astype(np.int64))[mixes.start],
        mix_cost=mixes.cost[keep],
        mix_capacity=mixes.capacity[keep],
        mix_chargers=np.array([mixes.level2[keep], mixes.level3[keep]]),
        forced=problem.forced,
        free=free,
        conflict_start=problem.conflicts.start,
        conflict_site=problem.conflicts.other,
        picks=picks,
        budget=float(budget),
        must_serve=problem.must_serve,
        halt=np.zeros(1, dtype=np.uint8),
    )


def spendable(problem: Problem, picks: int) -> float:
    """The budget, less the remainder that no plan can spend because prices come in steps."""
    mixes, free = problem.mixes, problem.free
    each = problem.least_cost[free].min() if picks >= 0 and free.any() else 0.0
    floor = np.where(problem.forced, problem.least_cost, each)
    counts = np.diff(mixes.start)
    step = price_step((mixes.cost - np.repeat(floor, counts))[np.repeat(problem.usable, counts)])
    if step == 0:
        return problem.spending_limit
    base = floor[problem.forced].sum() + each * max(picks, 0)
    reachable = base + math.floor((problem.spending_limit - base) / step + 1e-9) * step
    return float(min(reachable + money_tolerance(problem.budget), problem.spending_limit))


def restricted(instance: Instance, sites: Bools) -> Instance:
    """The instance with only the pairs of these sites. Its pairs are numbered anew."""
    keep = np.flatnonzero(sites[instance.site])
    return instance._replace(
        start=np.searchsorted(keep, instance.start), site=instance.site[keep], cost=instance.cost[keep]
    )


def cheaper_than(instance: Instance, limit: Floats) -> Ints:
    """How many of each point's pairs cost less than its `limit`, by a binary search in all rows at once."""
    low, high = instance.start[:-1].copy(), instance.start[1:].copy()
    while len(rows := np.flatnonzero(low < high)):
        middle = (low[rows] + high[rows]) // 2
        cheaper = instance.cost[middle] < limit[rows]
        low[rows[cheaper]], high[rows[~cheaper]] = middle[cheaper] + 1, middle[~cheaper]
    return low - instance.start[:-1]


def part_of(
    instance: Instance, sites: Indices, point: Ints, pair: Ints, penalty: Floats
) -> tuple[Instance, Ints, Ints]:
    """Some sites with some of their pairs, free of the count, the budget and the spacing.

    With it come the points and the mixes that it keeps, by their rows in the whole.
    """
    points, counts = np.unique(point, return_counts=True)
    renumbered = np.zeros(len(instance.free), dtype=np.int32)
    renumbered[sites] = np.arange(len(sites))
    site, mix_counts = renumbered[instance.site[pair]], np.diff(instance.mix_start)[sites]
    mixes = spans(instance.mix_start[sites], mix_counts)
    part = Instance(
        start=offsets(counts),
        site=site,
        cost=instance.cost[pair],
        vehicles=instance.vehicles[points],
        penalty=penalty[points],
        slot=offsets(np.bincount(site, minlength=len(sites))),
        mix_start=offsets(mix_counts),
        mix_cost=instance.mix_cost[mixes],
        mix_capacity=instance.mix_capacity[mixes],
        mix_chargers=np.ascontiguousarray(instance.mix_chargers[:, mixes]),
        forced=instance.forced[sites],
        free=instance.free[sites],
        conflict_start=np.zeros(len(sites) + 1, dtype=np.int64),
        conflict_site=instance.conflict_site[:0],
        picks=-1,
        budget=math.inf,
        must_serve=False,
        halt=instance.halt,
    )
    return part, points, mixes
