"""Choosing among the many solutions that tie under the goals `coverage`, `cost` and `longest`."""

import numpy as np

from evplanner.model.arrays import spans
from evplanner.model.compiled.problem import Problem, Solution


def rank(problem: Problem, solution: Solution) -> tuple[float, ...]:
    """The objective, and then what breaks a tie on it. Less is better."""
    objective = problem.objective(solution)
    if problem.goal == "travel":
        return (objective,)
    weight = problem.study.demand.unit_weight[problem.pairs.demand_of(solution.pair)]
    travel = float(np.sum(weight * solution.vehicles * problem.trip_km[solution.pair]))
    second = problem.cost(solution) if problem.goal == "coverage" else float(problem.unserved(solution).sum())
    return objective, second, travel


def outranks(new: tuple[float, ...], old: tuple[float, ...]) -> bool:
    """Whether one rank is better than another by more than rounding."""
    for ours, theirs in zip(new, old, strict=False):
        if not theirs * (1 - 1e-12) <= ours <= theirs * (1 + 1e-12):
            return ours < theirs
    return False


def topped_up(problem: Problem, solution: Solution) -> Solution:
    """Serve whoever has a station in reach with room to spare, nearest first. The objective gets no worse."""
    pairs, left, (sites, mix) = problem.pairs, problem.unserved(solution), problem.equipped(solution)
    room = np.zeros(problem.n_sites, dtype=np.int64)
    room[sites] = problem.mixes.capacity[mix] - problem.loads(solution)[sites]
    waiting = np.flatnonzero(left > 0)
    rows = spans(pairs.start[waiting], pairs.counts[waiting])
    rows = rows[room[pairs.site[rows]] > 0]
    if problem.goal == "longest":
        rows = rows[problem.trip_km[rows] <= problem.objective(solution)]
    if not len(rows):
        return solution
    rows = rows[np.argsort(problem.trip_km[rows], kind="stable")]
    vehicles = dict(zip(solution.pair.tolist(), solution.vehicles.tolist(), strict=True))
    wanting, free = left.tolist(), room.tolist()
    for pair, point, site in zip(rows.tolist(), pairs.demand_of(rows).tolist(), pairs.site[rows].tolist(), strict=True):
        count = min(wanting[point], free[site])
        if count and (problem.split or count == wanting[point]):
            vehicles[pair] = vehicles.get(pair, 0) + count
            wanting[point] -= count
            free[site] -= count
    return Solution(solution.open, *np.array(list(vehicles.items()), dtype=np.int64).reshape(-1, 2).T)
