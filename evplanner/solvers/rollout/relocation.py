"""Moving a station in all phases at once, which no solve of a single phase can do.

Each station goes, with its chargers and its trips, to the site that is nearest to all those whom it serves over the
years. This is the location step of L. Cooper, "Heuristic methods for location-allocation problems" (1964).
"""

from collections.abc import Sequence

import numpy as np

from evplanner.model.arrays import Floats, Ints, spans
from evplanner.model.compiled.problem import Problem, Solution
from evplanner.solvers.rollout.run import Layout, RolloutRun


def relocated(run: RolloutRun, layouts: Sequence[Layout]) -> list[Layout]:
    """The roll-out with every station moved that can shorten its trips by it."""
    last, site_cost, tables = run.problem, run.chargers.room.site_cost, run.chargers.tables
    opened = np.array([layout.solution.open for layout in layouts])
    chargers = np.array([layout.chargers for layout in layouts])
    trips = [Solution(own.solution.open, own.solution.pair.copy(), own.solution.vehicles) for own in layouts]
    prices = np.array([last.study.settings.level2.cost, last.study.settings.level3.cost])
    spare = np.array([problem.budget for problem in run.problems]) - opened @ site_cost - chargers.sum(axis=1) @ prices
    for site in run.rng.permutation(np.flatnonzero(opened[-1] & ~last.forced)).tolist():
        if run.interrupted():
            break
        choices = [_choices(problem, own, site) for problem, own in zip(run.problems, trips, strict=True)]
        travel = np.sum([cost for _, _, cost in choices], axis=0)
        others = opened[-1] & (np.arange(last.n_sites) != site)
        free = last.usable & ~others & ~last.conflicts.blocked_by(others)
        affordable = site_cost - site_cost[site] <= max(spare[opened[:, site]].min(), 0.0)
        better = np.flatnonzero(free & affordable & (travel < travel[site] * (1 - 1e-9)))
        fitting = (to for to in better[np.argsort(travel[better])].tolist() if tables[to].holds(*chargers[-1, site]))
        if (to := next(fitting, None)) is None:
            continue
        spare -= opened[:, site] * (site_cost[to] - site_cost[site])
        opened[:, [site, to]], chargers[:, [site, to]] = opened[:, [to, site]], chargers[:, [to, site]]
        for problem, own, (moved, rows, _) in zip(run.problems, trips, choices, strict=True):
            own.pair[moved] = rows[problem.pairs.site[rows] == to]
    return [Layout(Solution(opened[at], own.pair, own.vehicles), chargers[at]) for at, own in enumerate(trips)]


def _choices(problem: Problem, solution: Solution, site: int) -> tuple[Ints, Ints, Floats]:
    """A station's trips, all pairs of their points, and the trips' travel to each site; `inf` if one cannot go."""
    pairs = problem.pairs
    trips = np.flatnonzero(pairs.site[solution.pair] == site)
    points = pairs.demand_of(solution.pair[trips])
    rows = spans(pairs.start[points], pairs.counts[points])
    weight = np.repeat(problem.unit_weight[points] * solution.vehicles[trips], pairs.counts[points])
    travel = np.bincount(pairs.site[rows], weight * pairs.km[rows], problem.n_sites)
    return trips, rows, np.where(np.bincount(pairs.site[rows], minlength=problem.n_sites) == len(trips), travel, np.inf)
