"""First plans: `myopic`, `random` and `init-population`."""

import numpy as np

from evplanner.model.arrays import Bools
from evplanner.model.compiled.problem import Problem
from evplanner.solvers.heuristics.loads import random_capacity
from evplanner.solvers.heuristics.search import LocalSearch
from evplanner.solvers.heuristics.swaps import SiteSet
from evplanner.solvers.parameters import InitPopulationParameters, Parameters, RandomParameters
from evplanner.solvers.run import Run

_REPAIR_STEPS = 60
_STARTING_DRAWS = 5


def myopic(problem: Problem, run: Run, _: Parameters) -> None:
    """`myopic`."""
    search = LocalSearch(problem, run)
    search.repair(greedy(search), 10 * _REPAIR_STEPS)
    search.finish()


def randomized(problem: Problem, run: Run, parameters: RandomParameters) -> None:
    """`random`: the mixes are drawn too. A draw that they cannot carry is repaired."""
    search = LocalSearch(problem, run)
    for _ in range(parameters.draws):
        opened = spaced_sites(search)
        if search.swaps.measure(opened).feasible:
            run.offer(search.assign(opened, random_capacity(problem, np.flatnonzero(opened), run.rng)), tentative=True)
        if run.plan is None:
            search.repair(search.judge(opened), _REPAIR_STEPS // 10)
        if run.plan is not None or search.over():
            return
    search.finish()


def init_population(problem: Problem, run: Run, parameters: InitPopulationParameters) -> None:
    """`init-population`."""
    search = LocalSearch(problem, run)
    individual(search, parameters.draws)
    search.finish()


def greedy(search: LocalSearch) -> SiteSet:
    """Open the admissible site that lowers travel most, again and again. Demand out of reach counts at a penalty."""
    problem = search.problem
    layout = search.judge(problem.forced)
    while (layout.missing or problem.stations is None) and not search.over():
        moves = search.swaps.moves(layout, search.penalty)
        adding = moves.value[-1, :-1]
        spaced = np.where(problem.conflicts.blocked_by(layout.opened), np.inf, adding)
        if layout.missing:
            # Where no site keeps its spacing, the least harmful one opens and repair follows.
            site = (spaced if np.isfinite(spaced).any() else adding).argmin()
            layout = search.judge(_with(layout.opened, site))
            continue
        spaced[problem.least_cost > problem.budget - problem.least_cost[layout.opened].sum()] = np.inf
        value = layout.value(search.penalty)
        larger = (search.judge(_with(layout.opened, site)) for site in np.argsort(spaced)[:8] if spaced[site] < value)
        better = next((other for other in larger if other.value(search.penalty) < value), None)
        if better is None:
            break
        layout = better
    return layout


def spaced_sites(search: LocalSearch) -> Bools:
    """Draw sites one by one, each from those that keep their spacing for as long as any does."""
    problem = search.problem
    rng = search.rng
    order = rng.permutation(np.flatnonzero(search.swaps.free))
    if problem.picks is None:
        left = problem.budget - problem.least_cost[problem.forced].sum()
        affordable = int(np.count_nonzero(np.cumsum(problem.least_cost[order]) <= left))
        count = int(rng.integers(min(affordable, 1), affordable + 1))
    else:
        count = problem.picks
    opened = problem.forced.copy()
    blocked = np.zeros(problem.n_sites, dtype=bool)
    for site in order.tolist():
        if count and not blocked[site]:
            opened[site] = blocked[problem.conflicts.of(site)] = True
            count -= 1
    if problem.stations is not None:
        opened[order[~opened[order]][:count]] = True
    return opened


def individual(search: LocalSearch, draws: int) -> SiteSet:
    """The first draw that is feasible once repaired, or else the least penalised."""
    best = None
    for _ in range(draws):
        layout = search.repair(search.judge(spaced_sites(search)), _REPAIR_STEPS)
        if best is None or (layout.violation, layout.travel) < (best.violation, best.travel):
            best = layout
        if best.feasible or search.over():
            break
    assert best is not None
    return best


def starting_point(search: LocalSearch) -> SiteSet:
    """Where a search begins: at the myopic sites or, if they cannot be repaired, at random ones."""
    layout = search.repair(greedy(search), _REPAIR_STEPS)
    if not layout.feasible and not search.over():
        layout = min(layout, individual(search, _STARTING_DRAWS), key=lambda other: other.violation)
    search.calibrate(layout)
    return layout


def _with(opened: Bools, site: np.integer) -> Bools:
    larger = opened.copy()
    larger[site] = True
    return larger
