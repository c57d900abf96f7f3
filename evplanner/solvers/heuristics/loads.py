"""Sharing vehicles out among open stations when the nearest cannot carry them all."""

import numpy as np

from evplanner.model.arrays import Floats, Ints, spans
from evplanner.model.compiled.problem import Problem, Solution
from evplanner.model.tolerances import money_tolerance


def site_loads(problem: Problem, solution: Solution) -> Ints:
    """The vehicles at each site. These heuristics take a study of one use."""
    return problem.loads(solution.pair, solution.vehicles)[:, 0]


def affordable_capacity(problem: Problem, sites: Ints, loads: Ints) -> Ints:
    """Capacities for `sites` within the budget, bought where they carry most of `loads` for the money."""
    mixes = problem.mixes
    chosen = mixes.start[sites]
    last = mixes.start[sites + 1] - 1
    if mixes.cost[last].sum() <= problem.spending_limit:
        return mixes.capacity[last, 0]
    rows = spans(chosen, last - chosen + 1)
    owner = np.repeat(np.arange(len(sites)), last - chosen + 1)
    cost = mixes.cost[rows]
    capacity = mixes.capacity[rows, 0]
    useful = np.minimum(capacity, loads[owner])
    now = np.flatnonzero(rows == chosen[owner])
    while True:
        price = cost - cost[now][owner]
        added = capacity - capacity[now][owner]
        lacking = max(int(loads.sum() - capacity[now].sum()), 0)
        gain = useful - useful[now][owner] + 3 * np.minimum(added, lacking) + 0.01 * added
        possible = (added > 0) & (price <= problem.spending_limit - cost[now].sum())
        if not possible.any():
            return capacity[now]
        best = np.argmax(np.where(possible, gain / np.maximum(price, money_tolerance(problem.budget) or 1.0), -1.0))
        now[owner[best]] = best


def random_capacity(problem: Problem, sites: Ints, rng: np.random.Generator) -> Ints:
    """The capacities of mixes drawn at random, of those that the budget still allows."""
    mixes = problem.mixes
    chosen = mixes.start[sites]
    left = problem.spending_limit - mixes.cost[chosen].sum()
    for place in rng.permutation(len(sites)):
        prices = mixes.cost[chosen[place] : mixes.start[sites[place] + 1]] - mixes.cost[chosen[place]]
        step = rng.integers(int(np.count_nonzero(prices <= left)) or 1)
        chosen[place] += step
        left -= prices[step]
    return mixes.capacity[chosen, 0]


def reassign(problem: Problem, nearest: Solution, capacity: Ints, miss_km: float) -> Solution:
    """Move vehicles off overloaded stations, the shortest detours first. `capacity` is by site.

    Leaving a vehicle unserved counts as a trip of `miss_km`. Where all must be served it is the last resort.
    """
    pairs = problem.pairs
    room = capacity - site_loads(problem, nearest)
    crowded = np.flatnonzero(room[pairs.site[nearest.pair]] < 0)
    origin = nearest.pair[crowded]
    points = pairs.demand[origin]
    counts = pairs.start[points + 1] - origin
    target = spans(origin, counts)
    trip = np.repeat(np.arange(len(origin)), counts)
    spare = room[pairs.site[target]] > 0
    target = target[spare]
    trip = trip[spare]
    km: Floats = np.concatenate((pairs.km[target], np.full(len(origin), miss_km)))
    target = np.concatenate((target, np.full(len(origin), -1)))
    trip = np.concatenate((trip, np.arange(len(origin))))
    detour = (km - pairs.km[origin][trip]) * problem.unit_weight[points][trip]
    order = np.lexsort((detour, (target < 0) & problem.must_serve))
    target = target[order]
    trip = trip[order]

    free = room.tolist()
    staying = nearest.vehicles[crowded].tolist()
    home = pairs.site[origin].tolist()
    excess = -int(room[room < 0].sum())
    moved_pair = []
    moved_vehicles = []
    for row, pair, site in zip(trip.tolist(), target.tolist(), pairs.site[target].tolist(), strict=True):
        over = -free[home[row]]
        space = free[site] if pair >= 0 else staying[row]
        count = min(staying[row], over, space) if problem.split else staying[row]
        if over <= 0 or not 0 < count <= space:
            continue
        staying[row] -= count
        free[home[row]] += count
        if pair >= 0:
            free[site] -= count
            moved_pair.append(pair)
            moved_vehicles.append(count)
        excess -= min(count, over)
        if excess == 0:
            break
    vehicles = nearest.vehicles.copy()
    vehicles[crowded] = staying
    return problem.equipped(
        nearest.open,
        np.concatenate((nearest.pair, np.array(moved_pair, dtype=np.int64))),
        np.concatenate((vehicles, np.array(moved_vehicles, dtype=np.int64))),
    )
