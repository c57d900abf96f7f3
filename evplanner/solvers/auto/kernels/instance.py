"""A problem in the form that kernels take: one tuple of arrays."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evplanner.model.arrays import Bools, Floats, Indices, Ints, offsets
from evplanner.model.compiled.mixes import Mixes, price_step
from evplanner.model.compiled.problem import Problem
from evplanner.model.tolerances import money_tolerance


class Instance(NamedTuple):
    """Rows `start[i]:start[i + 1]` of `sink` and `cost` are the pairs of point i, cheapest first.

    A sink is a site as one use sees it, and has the number `site * uses + use`. So each use is a transportation
    problem of its own, and the uses meet only in the mixes. A layout gives each site a mix, or -1 where it is closed.
    """

    uses: int
    start: Ints
    sink: Indices
    cost: Floats
    vehicles: Ints
    use: Ints
    is_dummy: Bools
    required: Bools
    penalty: Floats
    """The cost of an unserved vehicle. For one that is required, it is dearer than any detour."""
    slot: Ints
    """Where each sink's share starts in a buffer with one place for every pair."""
    mix_start: Ints
    mix_cost: Floats
    mix_capacity: Ints
    """A column a use."""
    mix_draw: Floats
    by_capacity: Ints
    """For each use, the mixes of each site by rising capacity."""
    forced: Bools
    free: Bools
    """Sites that may be open or closed."""
    conflict_start: Ints
    conflict_site: Ints
    substation: Ints
    """Each site's row of `headroom`; -1 where it has none."""
    headroom: Floats
    upgrade_site: Ints
    """For each substation, the made-up site whose second mix is its upgrade; -1 where it has none."""
    picks: int
    """How many free sites open; -1 for any number."""
    budget: float
    minimises_cost: bool
    halt: NDArray[np.uint8]
    """Once its one element is set, every kernel returns promptly."""


def instance_of(problem: Problem) -> Instance:
    """Prepare a problem for the kernels. Its quotas and upgrades must have become made-up sites."""
    mixes = problem.mixes
    uses = problem.n_uses
    sink = problem.pairs.site
    if uses > 1:
        sink = sink * uses + np.repeat(problem.use.astype(np.int32), problem.pairs.counts)
    picks = -1 if problem.picks is None else problem.picks
    longest_chain = min(problem.n_sites, problem.n_points) + 1
    dearest = max(problem.pair_cost.max(initial=0.0), problem.penalty.max(initial=0.0)) or 1.0
    upgrades = mixes.site[(mixes.draw < 0) & (mixes.counts[mixes.site] == 2)]
    upgrade_site = np.full(len(problem.power), -1)
    upgrade_site[problem.power.of_site[upgrades]] = upgrades
    optional_penalty = 0.0 if problem.goal.minimises_cost else problem.penalty
    return Instance(
        uses=uses,
        start=problem.pairs.start,
        sink=sink,
        cost=problem.pair_cost,
        vehicles=np.array(problem.vehicles, dtype=np.int64),
        use=np.array(problem.use, dtype=np.int64),
        is_dummy=problem.is_dummy,
        required=problem.required,
        penalty=np.where(problem.required, 2.0 * longest_chain * dearest, optional_penalty),
        slot=offsets(np.bincount(sink, minlength=problem.n_sites * uses)),
        mix_start=mixes.start,
        mix_cost=mixes.cost,
        mix_capacity=np.ascontiguousarray(mixes.capacity),
        mix_draw=mixes.draw,
        by_capacity=_by_capacity(mixes.site, mixes.capacity),
        forced=problem.forced,
        free=problem.free,
        conflict_start=problem.conflicts.start,
        conflict_site=problem.conflicts.other,
        substation=problem.power.of_site,
        headroom=problem.power.headroom_kw[:-1],
        upgrade_site=upgrade_site,
        picks=picks,
        budget=spendable(problem, picks) if math.isfinite(problem.budget) else math.inf,
        minimises_cost=problem.goal.minimises_cost,
        halt=np.zeros(1, dtype=np.uint8),
    )


def _by_capacity(site: Ints, capacity: Ints) -> Ints:
    return np.array([np.lexsort((column, site)) for column in capacity.T], dtype=np.int64)


def spendable(problem: Problem, picks: int) -> float:
    """The budget, less the remainder that no plan can spend because prices come in steps."""
    mixes = problem.mixes
    each = problem.least_cost[problem.free].min() if picks >= 0 and problem.free.any() else 0.0
    floor = np.where(problem.forced, problem.least_cost, each)
    step = price_step((mixes.cost - floor[mixes.site])[problem.usable[mixes.site]])
    if step == 0:
        return float(problem.spending_limit)
    base = floor[problem.forced].sum() + each * max(picks, 0)
    reachable = base + math.floor((problem.spending_limit - base) / step + 1e-9) * step
    return float(min(reachable + money_tolerance(problem.budget), problem.spending_limit))


def restricted(instance: Instance, sites: Bools) -> Instance:
    """The instance with only the pairs of these sites. Its pairs are numbered anew."""
    keep = np.flatnonzero(np.repeat(sites, instance.uses)[instance.sink])
    return instance._replace(
        start=np.searchsorted(keep, instance.start), sink=instance.sink[keep], cost=instance.cost[keep]
    )


def cheaper_than(instance: Instance, limit: Floats) -> Ints:
    """How many of each point's pairs cost less than its `limit`, by a binary search in all rows at once."""
    low = instance.start[:-1].copy()
    high = instance.start[1:].copy()
    while len(rows := np.flatnonzero(low < high)):
        middle = (low[rows] + high[rows]) // 2
        cheaper = instance.cost[middle] < limit[rows]
        low[rows[cheaper]] = middle[cheaper] + 1
        high[rows[~cheaper]] = middle[~cheaper]
    return low - instance.start[:-1]


def part_of(
    instance: Instance, sites: Ints, mixes: Mixes, may_close: Bools, point: Ints, pair: Ints, penalty: Floats
) -> tuple[Instance, Ints]:
    """Some sites with these mixes and some of their pairs, free of the count, the spacing and every shared limit.

    With it come the points that it keeps, by their rows in the whole.
    """
    uses = instance.uses
    points, counts = np.unique(point, return_counts=True)
    renumbered = np.zeros(len(instance.free), dtype=np.int32)
    renumbered[sites] = np.arange(len(sites))
    site, use = np.divmod(instance.sink[pair], np.int32(uses))
    sink = renumbered[site] * np.int32(uses) + use
    part = instance._replace(
        start=offsets(counts),
        sink=sink,
        cost=instance.cost[pair],
        vehicles=instance.vehicles[points],
        use=instance.use[points],
        is_dummy=instance.is_dummy[points],
        required=np.zeros(len(points), dtype=bool),
        penalty=penalty[points],
        slot=offsets(np.bincount(sink, minlength=len(sites) * uses)),
        mix_start=mixes.start,
        mix_cost=np.zeros(len(mixes)),
        mix_capacity=mixes.capacity,
        mix_draw=mixes.draw,
        by_capacity=_by_capacity(mixes.site, mixes.capacity),
        forced=~may_close,
        free=may_close,
        conflict_start=np.zeros(len(sites) + 1, dtype=np.int64),
        conflict_site=instance.conflict_site[:0],
        substation=np.full(len(sites), -1),
        headroom=instance.headroom[:0],
        upgrade_site=instance.upgrade_site[:0],
        picks=-1,
        budget=math.inf,
    )
    return part, points
