"""Choosing among solutions that are equally good by the objective: no money wasted, and no room left idle."""

from dataclasses import replace

import numpy as np

from evplanner.model.arrays import spans
from evplanner.model.compiled.problem import CLOSED, Problem, Solution


def outranks(new: tuple[float, ...], old: tuple[float, ...]) -> bool:
    """Whether one rank is better than another by more than rounding."""
    for ours, theirs in zip(new, old, strict=False):
        if not theirs * (1 - 1e-12) <= ours <= theirs * (1 + 1e-12):
            return ours < theirs
    return False


def without_waste(problem: Problem, solution: Solution) -> Solution:
    """Rule 9. Idle stations that no rule asks for close, and each other takes any mix that lowers the plan's cost."""
    mixes = problem.mixes
    power = problem.power
    loads = problem.loads(solution.pair, solution.vehicles)
    wanted = problem.forced | loads.any(axis=1) | (problem.stations is not None)
    layout = np.where(wanted, solution.layout, CLOSED)
    rows = mixes.rows_at(np.flatnonzero(layout != CLOSED))
    rows = rows[(mixes.capacity[rows] >= loads[mixes.site[rows]]).all(axis=1)]
    site = mixes.site[rows]
    substation = power.of_site[site]
    # Stations on one substation change one at a time, since each change alters what the others may do.
    group = np.where(substation < 0, site, problem.n_sites + substation)
    while True:
        drawn = problem.drawn(layout)[substation]
        now = mixes.cost[layout[site]] + power.price(drawn, substation)
        then = mixes.cost[rows] + power.price(drawn + (mixes.draw[rows] - mixes.draw[layout[site]]), substation)
        better = np.flatnonzero(then < now)
        if not len(better):
            return replace(solution, layout=layout)
        better = better[np.lexsort((then[better], then[better] - now[better], group[better]))]
        best = better[np.diff(group[better], prepend=-1) != 0]
        layout[site[best]] = rows[best]


def topped_up(problem: Problem, solution: Solution) -> Solution:
    """Serve whoever has a station in reach with room to spare, nearest first, where that worsens no criterion."""
    if not problem.goal.breaks_ties:
        return solution
    pairs = problem.pairs
    left = problem.unserved(solution)
    room = -problem.loads(solution.pair, solution.vehicles)
    room[solution.open] += problem.mixes.capacity[solution.mixes]
    waiting = np.flatnonzero(left > 0)
    rows = spans(pairs.start[waiting], pairs.counts[waiting])
    point = np.repeat(waiting, pairs.counts[waiting])
    sink = pairs.site[rows] * problem.n_uses + problem.use[point]
    possible = room.ravel()[sink] > 0
    if "longest" in problem.goal.criteria:
        possible &= problem.trip_km[rows] <= problem.measure(solution, "longest")
    if not possible.any():
        return solution
    order = np.flatnonzero(possible)
    order = order[np.argsort(problem.trip_km[rows[order]], kind="stable")]
    vehicles = dict(zip(solution.pair.tolist(), solution.vehicles.tolist(), strict=True))
    wanting = left.tolist()
    free = room.ravel().tolist()
    for pair, origin, target in zip(rows[order].tolist(), point[order].tolist(), sink[order].tolist(), strict=True):
        count = min(wanting[origin], free[target])
        if count and (problem.split or count == wanting[origin]):
            vehicles[pair] = vehicles.get(pair, 0) + count
            wanting[origin] -= count
            free[target] -= count
    return Solution(solution.layout, *np.array(list(vehicles.items()), dtype=np.int64).reshape(-1, 2).T)
