"""From a set of open sites to a whole plan: who charges where, and which chargers that takes."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from evplanner.model.arrays import Bools, Floats
from evplanner.model.compiled.problem import Problem, Solution
from evplanner.solvers.formulation import assignment_model
from evplanner.solvers.mip import Watch, solve_mip
from evplanner.solvers.run import Run


def nearest(problem: Problem, opened: Bools) -> Solution:
    """Send each point to its nearest open site, whatever the load, unless leaving it unserved is better."""
    pairs = problem.pairs
    usable = np.flatnonzero(opened[pairs.site] & problem.worth_serving)
    pair = usable[np.diff(pairs.demand[usable], prepend=-1) != 0]
    return problem.equipped(opened, pair, problem.vehicles[pairs.demand[pair]])


def complete(problem: Problem, run: Run, opened: Bools, limits: Mapping[str, Any] | None = None) -> float:
    """Offer the best plan that opens just these sites, and return a lower bound on any such plan.

    The bound is at least the run's best objective afterwards, which is `inf` while it has no plan,
    unless the run is interrupted or HiGHS meets one of its `limits`.
    """
    solution = nearest(problem, opened)
    unserved = problem.unserved(solution)
    if unserved[problem.required].any():
        return math.inf
    if not problem.goal.minimises_cost and problem.serves_enough(unserved) and problem.fits(solution):
        run.offer(solution)
        return problem.objective(solution)
    model = assignment_model(problem, opened)

    def offer(x: Floats) -> None:
        run.offer(model.columns.solution(x))

    # On models this small, HiGHS's feasibility jump takes longer than the whole solve.
    options = {"mip_heuristic_run_feasibility_jump": False, **(limits or {})}
    watch = Watch(run.remaining, run.interrupted, offer, highs_options=options, cutoff=run.objective)
    outcome = solve_mip(model.linear, run, watch)
    if outcome.x is not None:
        offer(outcome.x)
    return outcome.bound
