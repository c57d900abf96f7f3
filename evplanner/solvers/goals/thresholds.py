"""The least budget, or the least radius, at which enough vehicles can be served.

Both are searches over a ladder of values. At each rung the solver is asked a coverage question. A
plan lowers the top of the ladder, and a proof that there is none raises the bound. Rungs that it
cannot settle in time are left for a later round with more patience.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from evplanner.model.compiled.mixes import price_step
from evplanner.model.compiled.obstacles import plainly_infeasible
from evplanner.model.compiled.problem import Problem, Solution
from evplanner.model.result import PROOF_TOLERANCE
from evplanner.solvers.goals.bisection_tree import BisectionTree
from evplanner.solvers.goals.derived import Solver, as_coverage, within_km
from evplanner.solvers.run import Run
from evplanner.solvers.subruns import Lift, Probe

_FIRST_PATIENCE_SECONDS = 0.4
"""About the time of a root bound on a real city. Larger studies get more, by their pairs."""
_PAIRS_A_SECOND = 1_000_000
_WORTH_PROBING = 1 / 6
"""A side of the unsettled rungs is probed for as long as it holds this share of the whole gap."""


@dataclass(frozen=True)
class _Ladder:
    problem_at: Callable[[int], tuple[Problem, Lift]]
    """The problem that allows the values up to a rung."""
    rung_of: Callable[[Solution], int]
    """The lowest rung that allows a solution."""
    value: Callable[[int], float]
    """The least value of a solution that needs this rung."""


def least_cost(problem: Problem, run: Run, solver: Solver) -> None:
    """The goal `cost`."""
    if _find_a_plan(problem, run, solver):
        _descend(
            run,
            solver,
            _budgets(problem, run.objective),
            problem.most_unserved + 1,
            run.should_stop,
            BisectionTree(run),
        )


def least_radius(problem: Problem, run: Run, solver: Solver) -> None:
    """The goal `longest`."""
    lengths = np.unique(np.append(problem.trip_km, 0.0))
    ladder = _Ladder(
        lambda rung: within_km(problem, lengths[rung]),
        lambda solution: int(np.searchsorted(lengths, problem.objective(solution))),
        lambda rung: float(lengths[rung]),
    )
    if _find_a_plan(problem, run, solver):
        _descend(run, solver, ladder, problem.most_unserved + 1, run.should_stop, BisectionTree(run))


def cheaper_at_same_coverage(problem: Problem, run: Run, solver: Solver, until: float) -> None:
    """Break a tie of the goal `coverage`, until the run's clock shows `until`."""
    assert run.best is not None
    smallest = float(problem.unit_weight[problem.unit_weight > 0].min(initial=1.0))
    to_beat = run.objective + (1 if problem.whole_objective else 1e-6 * max(run.objective, smallest))
    limit, run.time_limit = run.time_limit, min(until, run.time_limit)
    _descend(run, solver, _budgets(problem, problem.cost(run.best)), to_beat, run.interrupted, None)
    run.time_limit = limit


def _budgets(problem: Problem, highest: float) -> _Ladder:
    """Every cost is a multiple of the prices' common step. Without one, the rungs are closer than a proof needs."""
    step = price_step(problem.mixes.cost)
    exact = step > highest * PROOF_TOLERANCE / 4
    step = step if exact else highest * PROOF_TOLERANCE / 4 or 1.0
    # A budget between two steps is safe from every tolerance.
    return _Ladder(
        lambda rung: within_km(replace(problem, budget=(rung + 0.5) * step), math.inf),
        lambda solution: round(problem.cost(solution) / step),
        lambda rung: (rung - 0.5 * (not exact)) * step,
    )


def _find_a_plan(problem: Problem, run: Run, solver: Solver) -> bool:
    if run.best is None:
        probe = _ask(run, solver, *within_km(problem, math.inf), problem.most_unserved + 1, math.inf)
        if probe.ruled_out:
            run.raise_bound(math.inf)
    return run.best is not None


def _ask(run: Run, solver: Solver, problem: Problem, lift: Lift, to_beat: float, seconds: float) -> Probe:
    probe = Probe(run, as_coverage(problem), lift, seconds, to_beat, first=True)
    if plainly_infeasible(problem):
        probe.raise_bound(math.inf)
    else:
        solver(probe.problem, probe)
    return probe


def _descend(
    run: Run, solver: Solver, ladder: _Ladder, to_beat: float, over: Callable[[], bool], tree: BisectionTree | None
) -> None:
    """Narrow the rungs between the first that is not ruled out and that of the run's best plan.

    With a `tree`, the ladder is that of the run's own objective, so its rungs are bounds and are shown.
    """
    patience = _FIRST_PATIENCE_SECONDS + len(run.problem.pairs) / _PAIRS_A_SECOND
    low, unsettled = 0, list[int]()
    while not over():
        assert run.best is not None
        high = ladder.rung_of(run.best)
        if low >= high:
            return
        unsettled = [rung for rung in unsettled if low <= rung < high]
        rung = _next_rung(low, high, unsettled)
        if rung is None:
            patience, unsettled = 2 * patience, []
            continue
        probe = _ask(run, solver, *ladder.problem_at(rung), to_beat, patience)
        if probe.ruled_out:
            low = rung + 1
            if tree is not None:
                run.raise_bound(ladder.value(low))
                tree.split(ladder.value(rung), has_plan=False)
        elif ladder.rung_of(run.best) <= rung:
            if tree is not None:
                tree.split(ladder.value(rung), has_plan=True)
        else:
            if probe.best is None and not probe.interrupted():
                return  # The solver has given up, and more time would not change that.
            unsettled.append(rung)


def _next_rung(low: int, high: int, unsettled: list[int]) -> int | None:
    """The middle of the wider side of the unsettled rungs; None once both sides are too narrow to matter."""
    if not unsettled:
        return (low + high - 1) // 2
    below, above = min(unsettled) - low, high - 1 - max(unsettled)
    if max(below, above) <= _WORTH_PROBING * (high - low - 1):
        return None
    return low + (below - 1) // 2 if below > above else high - 1 - above // 2
