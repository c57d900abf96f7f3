"""The problem in the form that the compiled search takes, which needs no rule of its own for quotas or upgrades."""

import math
from dataclasses import replace

import numpy as np

from evplanner.model.arrays import Floats, Ints, offsets, totals
from evplanner.model.compiled.mixes import Mixes
from evplanner.model.compiled.pairs import Pairs
from evplanner.model.compiled.problem import Lift, Problem, Solution
from evplanner.model.compiled.spacing import Conflicts
from evplanner.solvers.run import Run
from evplanner.solvers.subruns import Restatement


def restated(run: Run) -> Run:
    """A run on the same question. Each step keeps the objective of every solution."""
    run = with_dummies(run)
    return Restatement(run, *_with_useful_mixes(_within_reach(run.problem)))


def with_dummies(run: Run) -> Run:
    """The steps that keep every mix in its row."""
    problem = run.problem
    if not problem.split:
        run = Restatement(run, *_without_oversized_pairs(run.problem))
    if problem.quotas:
        run = Restatement(run, *_quotas_as_sites(run.problem))
    if problem.power.upgrade_kw.any():
        run = Restatement(run, *_upgrades_as_sites(run.problem))
    return run


def _within_reach(problem: Problem) -> Problem:
    """A mix carries no more than the vehicles in its reach, which makes many a large one useless."""
    pairs = problem.pairs
    sink = pairs.site * problem.n_uses + np.repeat(problem.use, pairs.counts)
    in_reach = totals(sink, np.repeat(problem.vehicles, pairs.counts), problem.n_sites * problem.n_uses)
    mixes = problem.mixes
    capacity = np.minimum(mixes.capacity, in_reach.reshape(-1, problem.n_uses)[mixes.site])
    return replace(problem, mixes=replace(mixes, capacity=capacity))


def _without_oversized_pairs(problem: Problem) -> tuple[Problem, Lift]:
    """Annealing first allows splits, and would count on a site for a point that can never fit there."""
    point = problem.pairs.demand
    fits = problem.vehicles[point] <= problem.most_capacity[problem.pairs.site, problem.use[point]]
    return problem.with_pairs(np.flatnonzero(fits))


def _with_useful_mixes(problem: Problem) -> tuple[Problem, Lift]:
    """Where money is no object, a mix is of no use if another carries as much and draws no more."""
    mixes = problem.mixes
    keep = problem.usable[mixes.site]
    dearest = np.append(mixes.cost, 0.0)[mixes.start[1:] - 1]
    most_spent = dearest[problem.forced].sum() + np.sort(dearest[problem.free])[::-1][: problem.picks].sum()
    if most_spent <= problem.budget and not problem.goal.minimises_cost:
        return replace(problem, budget=math.inf).with_mixes(keep & mixes.undominated(by_cost=False))
    keep &= mixes.undominated()
    if problem.picks is None:
        # Under the peak hour one charger may carry nobody. Such a station is only of use to make up a number.
        idle = problem.free[mixes.site] & ~mixes.capacity.any(axis=1)
        keep &= ~(idle & problem.most_capacity[mixes.site].any(axis=1))
    return problem.with_mixes(keep)


def _with_sites(problem: Problem, mixes: Mixes, xy: Floats, substation: Ints) -> Problem:
    """With some made-up sites as the last ones. They are always open, and count as no station."""
    yes = np.ones(len(xy), dtype=bool)
    conflicts = problem.conflicts
    return replace(
        problem,
        usable=np.append(problem.usable, yes),
        forced=np.append(problem.forced, yes),
        new=np.append(problem.new, ~yes),
        site_xy=np.vstack((problem.site_xy, xy)),
        mixes=problem.mixes.then(mixes),
        conflicts=Conflicts(np.append(conflicts.start, np.full(len(xy), conflicts.start[-1])), conflicts.other),
        power=replace(problem.power, of_site=np.append(problem.power.of_site, substation)),
    )


def _upgrades_as_sites(problem: Problem) -> tuple[Problem, Lift]:
    """An upgrade is a site on its substation with two mixes: nothing, or a price for a negative draw."""
    power = problem.power
    rows = np.intersect1d(np.flatnonzero(power.upgrade_kw), power.of_site)
    bought = np.tile([0.0, 1.0], len(rows))
    mixes = Mixes(
        start=2 * np.arange(len(rows) + 1),
        cost=bought * np.repeat(power.upgrade_cost[rows], 2),
        capacity=np.zeros((len(bought), problem.n_uses), dtype=np.int64),
        chargers=np.zeros((len(bought), 2), dtype=np.int64),
        draw=bought * np.repeat(-power.upgrade_kw[rows], 2),
    )
    xy = np.array([problem.site_xy[power.of_site == row].mean(axis=0) for row in rows.tolist()])
    restated = _with_sites(problem, mixes, xy.reshape(len(rows), problem.site_xy.shape[1]), rows)
    none = np.zeros_like(power.upgrade_kw)
    restated = replace(restated, power=replace(restated.power, upgrade_kw=none, upgrade_cost=none))
    return restated, lambda solution: replace(solution, layout=solution.layout[: problem.n_sites])


def _quotas_as_sites(problem: Problem) -> tuple[Problem, Lift]:
    """Each quota gets a dummy station that takes as many vehicles as may go unserved, at the price of being unserved.

    Its points must then all be served. Where a use's quota is tighter than those of its districts together, dummy
    demand takes up the difference, at whichever of the use's dummy stations it likes.
    """
    dummy_of = np.full(problem.n_points, -1)
    # A district's quota comes after that of its use, and takes its points over.
    for number, quota in enumerate(problem.quotas):
        dummy_of[quota.points] = number
    use = np.array([quota.use for quota in problem.quotas])
    room = totals(dummy_of + 1, problem.vehicles, len(use) + 1)[1:]
    room = np.minimum(room, [min(quota.most_unserved, problem.spare_by_use[quota.use]) for quota in problem.quotas])
    capacity = np.zeros((len(use), problem.n_uses), dtype=np.int64)
    capacity[np.arange(len(use)), use] = room
    nothing = np.zeros(len(use))
    mixes = Mixes(np.arange(len(use) + 1), nothing, capacity, np.zeros((len(use), 2), dtype=np.int64), nothing)
    # Far from the town, the dummies form a region of their own.
    far = problem.site_xy.max(axis=0) + 10 * (np.ptp(problem.site_xy, axis=0) + 1)
    restated = _with_sites(problem, mixes, np.tile(far, (len(use), 1)), np.full(len(use), -1))

    # A point's pairs stay sorted, so its dummy goes behind those that are no dearer.
    pairs = problem.pairs
    has_dummy = (dummy_of >= 0) & (problem.vehicles > 0) & (room[dummy_of] > 0)
    at = (pairs.start[:-1] + np.bincount(pairs.demand[problem.worth_serving], minlength=problem.n_points))[has_dummy]
    original = np.insert(np.arange(len(pairs)), at, -1)
    restated = replace(
        restated,
        pairs=Pairs(
            offsets(pairs.counts + has_dummy),
            np.insert(pairs.site, at, problem.n_sites + dummy_of[has_dummy]),
            np.insert(pairs.km, at, 0.0 if problem.goal.minimises_cost else problem.unserved_km[has_dummy]),
        ),
        trip_km=np.insert(problem.trip_km, at, math.inf),
        unserved_km=np.where(dummy_of >= 0, math.inf, problem.unserved_km),
        quotas=(),
    )
    for quota in problem.quotas:
        own = np.flatnonzero((use == quota.use) & (room > 0))
        if not quota.district and room[own].sum() > quota.most_unserved:
            excess = int(room[own].sum()) - quota.most_unserved
            restated = _with_dummy_demand(restated, quota.use, excess, problem.n_sites + own)

    def lift(solution: Solution) -> Solution:
        real = solution.pair < len(original)
        real[real] = original[solution.pair[real]] >= 0
        return Solution(solution.layout[: problem.n_sites], original[solution.pair[real]], solution.vehicles[real])

    return restated, lift


def _with_dummy_demand(problem: Problem, use: int, vehicles: int, sites: Ints) -> Problem:
    """With one more point, whose vehicles must go to these sites, for nothing."""
    pairs = problem.pairs
    return replace(
        problem,
        vehicles=np.append(problem.vehicles, vehicles),
        use=np.append(problem.use, use),
        unit_weight=np.append(problem.unit_weight, problem.unit_weight[problem.use == use].mean()),
        unserved_km=np.append(problem.unserved_km, math.inf),
        is_dummy=np.append(problem.is_dummy, True),
        pairs=Pairs(
            np.append(pairs.start, len(pairs) + len(sites)),
            np.append(pairs.site, sites.astype(np.int32)),
            np.append(pairs.km, np.zeros(len(sites))),
        ),
        trip_km=np.append(problem.trip_km, np.full(len(sites), math.inf)),
    )
