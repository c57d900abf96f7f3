"""From a goal to the problems that a solver is given."""

import math
from dataclasses import replace

import numpy as np

from evplanner.model.compiled.problem import Problem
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


def pursue(problem: Problem, run: Run, solver: Solver, takes_cost: bool = False) -> None:
    """Solve for the problem's goal, and then break ties. `takes_cost` says that `solver` can minimise cost itself."""
    if problem.goal == "travel":
        solver(problem, run)
        return
    run.raise_bound(0.0)
    limit = run.time_limit
    run.time_limit -= min(_TIES_SHARE * limit, _MOST_KEPT_SECONDS)
    _solve(problem, run, solver, takes_cost)
    run.time_limit = limit
    if run.best is None:
        if not run.should_stop():
            _solve(problem, run, solver, takes_cost)
    elif run.gap < 1:
        _break_ties(problem, run, solver)


def _solve(problem: Problem, run: Run, solver: Solver, takes_cost: bool) -> None:
    if problem.goal == "coverage" or (problem.goal == "cost" and takes_cost):
        solver(problem, run)
    elif problem.goal == "cost":
        thresholds.least_cost(problem, run, solver)
    else:
        thresholds.least_radius(problem, run, solver)


def _break_ties(problem: Problem, run: Run, solver: Solver) -> None:
    """Coverage by cost, and the others by serving more; then all by travel. The run keeps only what ranks better."""
    assert run.best is not None
    seconds = min(run.remaining, max(_LEAST_TIES_SECONDS, run.seconds))
    until = run.seconds + seconds
    if problem.goal == "coverage":
        thresholds.cheaper_at_same_coverage(problem, run, solver, run.seconds + 0.6 * seconds)
    tied, lift = within_km(problem, run.objective if problem.goal == "longest" else math.inf)
    if problem.goal != "longest":
        tied = replace(tied, budget=min(problem.cost(run.best), problem.budget))
    if problem.goal != "coverage" and (left := int(problem.unserved(run.best).sum())) and not run.interrupted():
        probe = Probe(run, as_coverage(tied), lift, 0.4 * seconds, to_beat=left)
        solver(probe.problem, probe)
    travel = as_travel(tied, serves_all=not np.any(problem.unserved(run.best)))
    probe = Probe(run, travel, lift, until - run.seconds, math.inf)
    probe.gap = run.gap if travel.must_serve else 0.0
    if run.interrupted():
        probe.time_limit, probe.stop = _SECONDS_AFTER_STOP, None
    solver(travel, probe)
