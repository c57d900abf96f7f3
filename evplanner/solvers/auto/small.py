"""Small models, solved on HiGHS or Gurobi alone so that they never wait for compiled code."""

from collections.abc import Callable

import highspy
import numpy as np

from evplanner.model.arrays import Floats
from evplanner.model.compiled.problem import Problem
from evplanner.solvers.completion import complete, nearest
from evplanner.solvers.formulation import assignment_model, compact_model
from evplanner.solvers.linear import LinearModel
from evplanner.solvers.mip import LEAN, Watch, load_highs, run_highs, solve_mip
from evplanner.solvers.run import Run


def is_roomy(problem: Problem) -> bool:
    """Whether capacity and budget look so ample that each point can use its nearest station."""
    if not problem.stations or problem.goal.minimises_cost or len(problem.power):
        return False
    sites = np.flatnonzero(problem.usable)
    load = problem.demand_by_use / (problem.stations + (~problem.new).sum())
    mixes = problem.mixes.cheapest(sites, np.tile(np.ceil(1.3 * load).astype(np.int64), (len(sites), 1)))
    affordable = problem.stations * np.median(problem.mixes.cost[mixes]) <= problem.budget
    return bool(affordable and (np.median(problem.most_capacity[sites], axis=0) >= 2 * load).all())


def solve_relaxed(problem: Problem, run: Run, stop: Callable[[], bool]) -> None:
    """Solve the compact model. Its bound always holds, and its plan is optimal if it fits."""
    model = compact_model(problem)

    def offer(x: Floats) -> None:
        run.offer(nearest(problem, x[: problem.n_sites] > 0.5), tentative=True)

    start = _dive(model.scaled(), problem.n_sites, run, stop) if run.backend == "highs" else None
    if start is not None:
        offer(start)
    if stop():
        return
    outcome = solve_mip(model, run, Watch(run.remaining, stop, offer, run.raise_bound, start, LEAN))
    run.raise_bound(outcome.bound)
    if outcome.x is not None and not stop():
        complete(problem, run, outcome.x[: problem.n_sites] > 0.5, {"mip_max_nodes": 20})


def _dive(model: LinearModel, sites: int, run: Run, stop: Callable[[], bool]) -> Floats | None:
    """Bound by the LP, then open its most open site, again and again. It often lands on the optimum."""
    highs = load_highs(model, relax=True)
    highs.setOptionValue("presolve", "off")
    highs.setOptionValue("time_limit", max(run.remaining, 1e-3))
    for depth in range(sites + 1):
        if run_highs(highs) != highspy.HighsModelStatus.kOptimal:
            break
        if depth == 0:
            run.raise_bound(model.bound_from(highs.getObjectiveValue()))
        x = np.array(highs.getSolution().col_value)
        doubtful = np.flatnonzero(np.abs(x[:sites] - 0.5) < 0.5 - 1e-6)
        if not len(doubtful):
            return x
        if stop():
            break
        highs.changeColBounds(int(doubtful[x[doubtful].argmax()]), 1.0, 1.0)
    return None


def solve_exactly(problem: Problem, run: Run, stop: Callable[[], bool]) -> None:
    """Solve the whole model, with mixes and cliques, for a plan better than the run's."""
    model = assignment_model(problem)

    def offer(x: Floats) -> None:
        run.offer(model.columns.solution(x))

    outcome = solve_mip(
        model.linear, run, Watch(run.remaining, stop, offer, run.raise_bound, highs_options=LEAN, cutoff=run.objective)
    )
    if outcome.x is not None:
        offer(outcome.x)
    run.raise_bound(outcome.bound)
