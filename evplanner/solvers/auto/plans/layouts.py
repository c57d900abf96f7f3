"""Turning preferences for sites and capacities into a layout that keeps the count and the spacing."""

import math

import numpy as np

from evplanner.model.arrays import Bools, Floats, Ints, offsets
from evplanner.model.compiled.problem import CLOSED, Problem
from evplanner.solvers.auto.shared import SharedState
from evplanner.solvers.formulation import site_columns
from evplanner.solvers.linear import ModelBuilder
from evplanner.solvers.mip import Watch, solve_mip


def rounded_layout(shared: SharedState, x: Floats, rng: np.random.Generator, noise: float) -> Ints | None:
    """Open the sites that the relaxation opens most, with the capacities that it gives them."""
    problem = shared.problem
    openness = shared.openness(x)
    priority = openness * rng.lognormal(0, noise, len(openness)) + 1e-6 * rng.random(len(openness))
    opened = choose_sites(shared, priority, math.ceil(openness[problem.free].sum() - 0.3))
    if opened is None:
        return None
    capacity = np.column_stack([shared.openness(x * column) for column in problem.mixes.capacity.T])
    usual = capacity.sum(axis=0) / max(openness.sum(), 1e-9)
    return equip(shared, opened, (capacity + 1e-3 * usual) / (openness[:, None] + 1e-3), rng)


def choose_sites(shared: SharedState, priority: Floats, count_if_any: int) -> Bools | None:
    """The forced sites and the free ones of highest priority. None if no choice was found that keeps the spacing."""
    problem = shared.problem
    wanted = count_if_any if problem.picks is None else problem.picks
    opened = problem.forced.copy()
    available = problem.free
    for site in np.argsort(-priority).tolist():
        if wanted > 0 and available[site]:
            opened[site] = True
            wanted -= 1
            available[problem.conflicts.of(site)] = False
    if wanted <= 0 or problem.picks is None:
        return opened

    builder = ModelBuilder()
    site_columns(builder, problem, problem.forced, problem.usable, -priority)
    watch = Watch(shared.run.remaining, lambda: shared.halted, highs_options={"mip_rel_gap": 0.2})
    outcome = solve_mip(builder.build(), shared.run, watch)
    if outcome.bound == math.inf:
        shared.prove(math.inf)
    return None if outcome.x is None else outcome.x > 0.5


def equip(shared: SharedState, opened: Bools, wanted: Floats, rng: np.random.Generator) -> Ints:
    """Give the open sites about the capacities `wanted`. While a first plan is lacking, enough in all comes first."""
    problem = shared.problem
    mixes = problem.mixes
    layout = np.full(problem.n_sites, CLOSED)
    sites = np.flatnonzero(opened)
    if not len(sites):
        return layout
    rows = mixes.rows_at(sites)
    unit = np.maximum(np.median(problem.most_capacity[sites], axis=0), 1)
    distance = (((mixes.capacity[rows] - wanted[mixes.site[rows]]) / unit) ** 2).sum(axis=1)
    budget = math.inf if problem.goal.minimises_cost else shared.instance.budget
    layout[sites] = _within_limits(problem, sites, distance, budget, rng)
    required = np.bincount(problem.use, problem.vehicles * problem.required, problem.n_uses)
    if shared.lacks_plan and (mixes.capacity[layout[sites]].sum(axis=0) < required).any():
        layout[sites] = _within_limits(problem, sites, -(mixes.capacity[rows] / unit).sum(axis=1), budget, rng)
    return layout


def _within_limits(problem: Problem, sites: Ints, loss: Floats, budget: float, rng: np.random.Generator) -> Ints:
    """Each site's mix of least loss, with money priced so that the budget is just spent, and power so that it fits."""
    mixes = problem.mixes
    rows = mixes.rows_at(sites)
    first = offsets(mixes.counts[sites])[:-1]
    owner = np.repeat(np.arange(len(sites)), mixes.counts[sites])
    # A little noise parts the sites that are alike, which would otherwise all change at one price.
    cost = mixes.cost[rows] / (mixes.cost[rows].max() or 1.0) * rng.lognormal(0, 0.02, len(sites))[owner]

    def best(value: Floats) -> Ints:
        least = np.flatnonzero(value == np.minimum.reduceat(value, first)[owner])
        return rows[least[np.diff(owner[least], prepend=-1) != 0]]

    price = 1e-9
    if math.isfinite(budget):
        low = -20.0
        high = 20.0
        for _ in range(20):
            middle = (low + high) / 2
            if mixes.cost[best(loss + 1e-3 * math.sinh(middle) * cost)].sum() > budget:
                low = middle
            else:
                high = middle
        price = 1e-3 * math.sinh(high)
    chosen = best(loss + price * cost)
    draw = mixes.draw[rows] / (np.abs(mixes.draw[rows]).max() or 1.0)
    power_price = np.zeros(len(problem.power) + 1)
    for _ in range(40):
        overdrawn = problem.power.drawn(sites, mixes.draw[chosen]) > problem.power.headroom_kw
        if not overdrawn.any():
            break
        power_price[overdrawn] = 1.5 * power_price[overdrawn] + 0.01
        chosen = best(loss + price * cost + power_price[problem.power.of_site[sites]][owner] * draw)
    return chosen
