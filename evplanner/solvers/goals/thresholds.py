"""The least radius, or the least budget, at which enough vehicles can be served.

Each is a bisection over the values that the limit may take. At each threshold the solver is asked a coverage
question. A plan lowers the upper end, and a proof that there is none raises the bound. Thresholds that it
cannot settle in time are left for a later round with more patience.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from evplanner.model.compiled.mixes import price_step
from evplanner.model.compiled.obstacles import plainly_infeasible
from evplanner.model.compiled.problem import Lift, Problem, Solution, unchanged
from evplanner.model.goals import Criterion
from evplanner.model.result import PROOF_TOLERANCE
from evplanner.solvers.goals.bisection_tree import BisectionTree
from evplanner.solvers.goals.derived import Solver, as_coverage, as_travel, within_km
from evplanner.solvers.run import Run
from evplanner.solvers.subruns import Probe

_FIRST_PATIENCE_SECONDS = 0.4
"""About the time of a root bound on a real city. Larger studies get more, by their pairs."""
_PAIRS_A_SECOND = 1_000_000
_WORTH_PROBING = 1 / 6
"""A side of the unsettled thresholds is probed for as long as it holds this share of the whole gap."""


@dataclass(frozen=True)
class Thresholds:
    """The values that a limit may take, by their index from 0."""

    problem_at: Callable[[int], tuple[Problem, Lift]]
    """The problem that allows the values up to an index."""
    index_of: Callable[[Solution], int]
    """The lowest index that allows a solution."""
    value: Callable[[int], float]
    """The least value of a solution that needs this index."""


def _radii(problem: Problem) -> Thresholds:
    lengths = cache(lambda: np.unique(np.append(problem.trip_km, 0.0)))
    return Thresholds(
        lambda index: within_km(problem, lengths()[index]),
        lambda solution: int(np.searchsorted(lengths(), problem.measure(solution, "longest"))),
        lambda index: float(lengths()[index]),
    )


def _budgets(problem: Problem, highest: float) -> Thresholds:
    """Every cost is a multiple of the prices' common step. Without one, the steps are finer than a proof needs."""
    step = price_step(np.append(problem.mixes.cost, problem.power.upgrade_cost))
    finest = highest * PROOF_TOLERANCE / 4
    if step <= finest:
        step = finest or 1.0
    # A budget between two steps is safe from every tolerance.
    return Thresholds(
        lambda index: (replace(problem, budget=min((index + 0.5) * step, problem.budget)), unchanged),
        lambda solution: round(problem.cost(solution) / step),
        lambda index: index * step,
    )


BY_CRITERION: dict[Criterion, Callable[[Problem], Thresholds]] = {"longest": _radii}
"""The objectives that no solver minimises itself, each with the limit that stands for it."""


def minimise(problem: Problem, run: Run, solver: Solver, thresholds: Thresholds) -> None:
    """Minimise an objective by bisection on the limit that stands for it."""
    to_beat = int(problem.spare_by_use.sum()) + 1
    # Where everybody can be served, least travel has a plan soonest, and its trips are short already.
    travel = as_travel(problem, serves_all=True)
    if run.best is None and not plainly_infeasible(travel):
        solver(travel, Probe(run, travel, unchanged, _patience(problem), math.inf, first=True))
    if run.best is None and _ask(run, solver, problem, unchanged, to_beat, math.inf).ruled_out:
        run.raise_bound(math.inf)
    if run.best is not None:
        _descend(run, solver, thresholds, to_beat, run.should_stop, BisectionTree(run))


def cheaper_at_same_coverage(problem: Problem, run: Run, solver: Solver, until: float) -> None:
    """Break a tie of the goal `coverage`, until the run's clock shows `until`."""
    assert run.best is not None
    smallest = float(problem.unit_weight[problem.unit_weight > 0].min(initial=1.0))
    to_beat = run.objective + (problem.objective_step or 1e-6 * max(run.objective, smallest))
    limit = run.time_limit
    run.time_limit = min(until, limit)
    _descend(run, solver, _budgets(problem, problem.cost(run.best)), to_beat, run.interrupted, None)
    run.time_limit = limit


def _patience(problem: Problem) -> float:
    return _FIRST_PATIENCE_SECONDS + len(problem.pairs) / _PAIRS_A_SECOND


def _ask(run: Run, solver: Solver, problem: Problem, lift: Lift, to_beat: float, seconds: float) -> Probe:
    probe = Probe(run, as_coverage(problem), lift, seconds, to_beat, first=True)
    if plainly_infeasible(problem):
        probe.raise_bound(math.inf)
    else:
        solver(probe.problem, probe)
    return probe


def _descend(
    run: Run,
    solver: Solver,
    thresholds: Thresholds,
    to_beat: float,
    over: Callable[[], bool],
    tree: BisectionTree | None,
) -> None:
    """Narrow the thresholds between the first that is not ruled out and that of the run's best plan.

    With a `tree`, they are values of the run's own objective, so they are bounds and are shown.
    """
    patience = _patience(run.problem)
    low = 0
    unsettled: list[int] = []
    while not over():
        assert run.best is not None
        high = thresholds.index_of(run.best)
        if low >= high:
            return
        unsettled = [index for index in unsettled if low <= index < high]
        index = _next_index(low, high, unsettled)
        if index is None:
            patience *= 2
            unsettled = []
            continue
        probe = _ask(run, solver, *thresholds.problem_at(index), to_beat, patience)
        if probe.ruled_out:
            low = index + 1
            if tree is not None:
                run.raise_bound(thresholds.value(low))
                tree.split(thresholds.value(index), has_plan=False)
        elif thresholds.index_of(run.best) <= index:
            if tree is not None:
                tree.split(thresholds.value(index), has_plan=True)
        else:
            if probe.best is None and not probe.interrupted():
                return  # The solver has given up, and more time would not change that.
            unsettled.append(index)


def _next_index(low: int, high: int, unsettled: list[int]) -> int | None:
    """The middle of the wider side of the unsettled thresholds; None once both sides are too narrow to matter."""
    if not unsettled:
        return (low + high - 1) // 2
    below = min(unsettled) - low
    above = high - 1 - max(unsettled)
    if max(below, above) <= _WORTH_PROBING * (high - low - 1):
        return None
    return low + (below - 1) // 2 if below > above else high - 1 - above // 2
