"""From a goal to the problems that a solver is given: one for its objective, and one for each of its ties."""

import math
from dataclasses import replace

from evplanner.model.compiled.problem import Lift, Problem
from evplanner.solvers.goals import thresholds
from evplanner.solvers.goals.derived import Solver, as_coverage, as_travel, within_km
from evplanner.solvers.run import Run
from evplanner.solvers.subruns import Probe

_TIES_SHARE = 0.12
"""The share of the time limit that is kept back for breaking ties."""
_MOST_KEPT_SECONDS = 4.0
_LEAST_TIES_SECONDS = 3.0
"""After a quick proof, ties get this long at most; after a slow one, as long as the proof took."""
_SECONDS_AFTER_STOP = 0.4
"""The search ignores trip lengths, so even a stopped run takes a moment to send vehicles to nearer stations."""


def solve_goal(problem: Problem, run: Run, solver: Solver) -> None:
    """Minimise the goal's objective, and then break its ties."""
    if not problem.goal.breaks_ties:
        solver(problem, run)
        return
    run.raise_bound(0.0)
    limit = run.time_limit
    run.time_limit -= min(_TIES_SHARE * limit, _MOST_KEPT_SECONDS)
    _minimise(problem, run, solver)
    run.time_limit = limit
    if run.best is None:
        if not run.should_stop():
            _minimise(problem, run, solver)
    elif run.gap < 1:
        break_ties(problem, run, solver)


def _minimise(problem: Problem, run: Run, solver: Solver) -> None:
    if thresholds_of := thresholds.BY_CRITERION.get(problem.goal.criteria[0]):
        thresholds.minimise(problem, run, solver, thresholds_of(problem))
    else:
        solver(problem, run)


def break_ties(problem: Problem, run: Run, solver: Solver) -> None:
    """Take the goal's further criteria in order. The run keeps only what ranks better."""
    until = run.seconds + min(run.remaining, max(_LEAST_TIES_SECONDS, run.seconds))
    if run.patience is not None:
        until = min(until, run.seconds + run.patience.seconds_for_ties(run.proven_gap))
    for criterion in problem.goal.criteria[1:]:
        assert run.best is not None
        seconds = until - run.seconds
        left = int(problem.unserved(run.best).sum())
        tied, lift = _held(problem, run)
        if criterion == "cost":
            thresholds.cheaper_at_same_coverage(problem, run, solver, run.seconds + 0.6 * seconds)
        elif criterion == "unserved" and left and not run.interrupted():
            probe = Probe(run, as_coverage(tied), lift, 0.4 * seconds, to_beat=left)
            solver(probe.problem, probe)
        elif criterion == "served_travel":
            probe = Probe(run, as_travel(tied, serves_all=not left), lift, seconds, math.inf)
            probe.gap = 0.0 if left else run.gap
            if run.interrupted():
                probe.time_limit = _SECONDS_AFTER_STOP
                probe.stop = None
            solver(probe.problem, probe)


def _held(problem: Problem, run: Run) -> tuple[Problem, Lift]:
    """The problem in which the criteria that are limits are held at those of the run's best plan."""
    assert run.best is not None
    if "cost" in problem.goal.criteria:
        problem = replace(problem, budget=min(problem.cost(run.best), problem.budget))
    longest = problem.measure(run.best, "longest") if "longest" in problem.goal.criteria else math.inf
    return within_km(problem, longest)
