"""Moving a station in all phases at once, which no solve of a single phase can do.

Each station goes, with its chargers and its trips, to the site that is nearest to all those whom it serves over the
years. This is the location step of L. Cooper, "Heuristic methods for location-allocation problems" (1964).
"""

from collections.abc import Sequence

import numpy as np

from evplanner.model.arrays import Floats, Ints
from evplanner.model.compiled.problem import CLOSED, Problem, Solution
from evplanner.solvers.rollout.run import RolloutRun


def relocated(run: RolloutRun, solutions: Sequence[Solution]) -> list[Solution]:
    """The roll-out with every station moved that can shorten its trips by it."""
    last = run.problem
    solutions = list(solutions)
    for site in run.rng.permutation(np.flatnonzero(solutions[-1].open & ~last.forced)).tolist():
        if run.interrupted():
            break
        phases = list(zip(run.problems, solutions, strict=True))
        travel = np.sum([_travel_by_site(problem, own, site) for problem, own in phases], axis=0)
        others = solutions[-1].open & (np.arange(last.n_sites) != site)
        free = last.usable & ~others & ~last.conflicts.blocked_by(others)
        better = np.flatnonzero(free & (travel < travel[site] * (1 - 1e-9)))
        for target in better[np.argsort(travel[better])].tolist():
            moved = [solution for problem, own in phases if (solution := _moved(problem, own, site, target))]
            if len(moved) == len(phases):
                solutions = moved
                break
    return solutions


def _trips_to(problem: Problem, solution: Solution, site: int) -> tuple[Ints, Ints]:
    """A station's trips, and their points."""
    trips = np.flatnonzero(problem.pairs.site[solution.pair] == site)
    return trips, problem.pairs.demand_of(solution.pair[trips])


def _travel_by_site(problem: Problem, solution: Solution, site: int) -> Floats:
    """What a station's trips would come to at each site; `inf` where one of them cannot go."""
    pairs = problem.pairs
    trips, points = _trips_to(problem, solution, site)
    rows = pairs.of_points(points)
    weight = np.repeat(problem.unit_weight[points] * solution.vehicles[trips], pairs.counts[points])
    travel = np.bincount(pairs.site[rows], weight * pairs.km[rows], problem.n_sites)
    return np.where(np.bincount(pairs.site[rows], minlength=problem.n_sites) == len(trips), travel, np.inf)


def _moved(problem: Problem, solution: Solution, site: int, target: int) -> Solution | None:
    """One phase with the station at `target`; None if its chargers do not fit there, or the money or power fail."""
    if not solution.open[site]:
        return solution
    mixes = problem.mixes
    rows = np.arange(mixes.start[target], mixes.start[target + 1])
    same = rows[(mixes.chargers[rows] == mixes.chargers[solution.layout[site]]).all(axis=1)]
    if not len(same):
        return None
    layout = solution.layout.copy()
    layout[site] = CLOSED
    layout[target] = same[0]
    trips, points = _trips_to(problem, solution, site)
    choices = problem.pairs.of_points(points)
    pair = solution.pair.copy()
    pair[trips] = choices[problem.pairs.site[choices] == target]
    moved = Solution(layout, pair, solution.vehicles)
    return moved if problem.fits(moved) else None
