"""Turning preferences for sites into a layout that keeps the count and the spacing."""

import heapq
import math

import numpy as np

from evplanner.model.arrays import Bools, Floats, Ints
from evplanner.solvers.auto.kernels.instance import Instance
from evplanner.solvers.auto.shared import SharedState
from evplanner.solvers.formulation import site_columns
from evplanner.solvers.linear import ModelBuilder
from evplanner.solvers.mip import Watch, solve_mip


def rounded_layout(shared: SharedState, x: Floats, rng: np.random.Generator, noise: float) -> Ints | None:
    """Open the sites that the relaxation opens most, with the capacity that it gives them."""
    openness = shared.openness(x)
    liking = openness * rng.lognormal(0, noise, len(openness)) + 1e-6 * rng.random(len(openness))
    opened = choose_sites(shared, liking, math.ceil(openness[shared.instance.free].sum() - 0.3))
    if opened is None:
        return None
    capacity = shared.openness(x * shared.instance.mix_capacity)
    usual = capacity.sum() / max(openness.sum(), 1e-9)
    return equip(shared, opened, (capacity + 1e-3 * usual) / (openness + 1e-3))


def choose_sites(shared: SharedState, liking: Floats, count_if_any: int) -> Bools | None:
    """The forced sites and the best liked free ones. None if no choice was found that keeps the spacing."""
    problem, instance = shared.problem, shared.instance
    wanted = count_if_any if instance.picks < 0 else instance.picks
    opened, available = problem.forced.copy(), instance.free.copy()
    for site in np.argsort(-liking).tolist():
        if wanted > 0 and available[site]:
            opened[site], wanted = True, wanted - 1
            available[problem.conflicts.of(site)] = False
    if wanted <= 0 or instance.picks < 0:
        return opened

    builder = ModelBuilder()
    site_columns(builder, problem, problem.forced, problem.usable, -liking)
    watch = Watch(shared.run.remaining, lambda: shared.halted, highs_options={"mip_rel_gap": 0.2})
    outcome = solve_mip(builder.build(), shared.run, watch)
    if outcome.bound == math.inf:
        shared.prove(math.inf)
    return None if outcome.x is None else outcome.x > 0.5


def equip(shared: SharedState, opened: Bools, wanted: Floats) -> Ints:
    """Give the open sites about the capacity `wanted`. While a first plan is lacking, enough in all comes first."""
    instance = shared.instance
    layout = _spend(instance, opened, wanted, thrifty=False)
    short = instance.must_serve and instance.mix_capacity[layout[opened]].sum() < instance.vehicles.sum()
    return _spend(instance, opened, wanted, thrifty=True) if short and shared.lacks_plan else layout


def _spend(instance: Instance, opened: Bools, wanted: Floats, thrifty: bool) -> Ints:
    """Spend the budget step by step where capacity falls furthest short; if `thrifty`, where it is cheapest."""
    layout = np.where(opened, instance.mix_start[:-1], -1)
    cost, capacity = instance.mix_cost, instance.mix_capacity
    left = instance.budget - cost[layout[opened]].sum()

    def steps(site: int) -> list[tuple[float, float, int, int]]:
        mix, end = layout[site], instance.mix_start[site + 1]
        options = [
            (
                (cost[larger] - cost[mix]) / (capacity[larger] - capacity[mix]) if thrifty else 0.0,
                (capacity[mix] + capacity[larger]) / 2 - wanted[site],
                site,
                larger,
            )
            for larger in range(mix + 1, end if thrifty else min(mix + 2, end))
            if cost[larger] - cost[mix] <= left
        ]
        return sorted(options)[:1]

    waiting = sorted(step for site in np.flatnonzero(opened).tolist() for step in steps(site))
    while waiting:
        _, _, site, larger = heapq.heappop(waiting)
        price = cost[larger] - cost[layout[site]]
        if price <= left:
            layout[site], left = larger, left - price
        for step in steps(site):
            heapq.heappush(waiting, step)
    return layout
