"""Turning preferences for sites into a layout that keeps the count and the spacing."""

import heapq
import math

import numpy as np
from evplanner.model.arrays import Bools, Floats, Ints
from evplanner.solvers.formulation import site_columns
from evplanner.solvers.linear import ModelBuilder
from evplanner.solvers.mip import Watch, solve_mip

from evplanner.solvers.auto.board import Board


def rounded_layout(board: Board, share: Floats, rng: np.random.Generator, noise: float) -> Ints | None:
    """Open the sites that the relaxation opens most, with the capacity that it gives them."""
    openness = board.openness(share)
    liking = openness * rng.lognormal(0, noise, len(openness)) + 1e-6 * rng.random(len(openness))
    opened = choose_sites(board, liking, math.ceil(openness[board.instance.free].sum() - 0.3))
    if opened is None:
        return None
    capacity = board.openness(share * board.instance.mix_capacity)
    usual = capacity.sum() / max(openness.sum(), 1e-9)
    return equip(board, opened, (capacity + 1e-3 * usual) / (openness + 1e-3))


def choose_sites(board: Board, liking: Floats, count_if_any: int) -> Bools | None:
    """The forced sites and the best liked free ones. None if no choice was found that keeps the spacing."""
    problem, instance = board.problem, board.instance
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
    watch = Watch(board.run.remaining, lambda: board.halted, highs_options={"mip_rel_gap": 0.2})
    outcome = solve_mip(builder.build(), board.run, watch)
    if outcome.bound == math.inf:
        board.prove(math.inf)
    return None if outcome.x is None else outcome.x > 0.5


def equip(board: Board, opened: Bools, wanted: Floats) -> Ints:
    """Spend the budget step by step, each time where capacity falls furthest short of what is `wanted`."""
    instance = board.instance
    layout = np.where(opened, instance.mix_start[:-1], -1)
    cost, capacity = instance.mix_cost, instance.mix_capacity
    left = instance.budget - cost[layout[opened]].sum()

    def steps(site: int) -> list[tuple[float, int]]:
        mix = layout[site]
        more = mix + 1 < instance.mix_start[site + 1]
        return [((capacity[mix] + capacity[mix + 1]) / 2 - wanted[site], site)] if more else []

    waiting = sorted(step for site in np.flatnonzero(opened).tolist() for step in steps(site))
    while waiting:
        _, site = heapq.heappop(waiting)
        price = cost[layout[site] + 1] - cost[layout[site]]
        if price <= left:
            layout[site], left = layout[site] + 1, left - price
            for step in steps(site):
                heapq.heappush(waiting, step)
    return layout
