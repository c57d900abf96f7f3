"""From a study with phases to a checked roll-out."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from evplanner.model.compiled.obstacles import plainly_infeasible
from evplanner.model.errors import InputError
from evplanner.model.rollout.plans import RolloutResult, phase_studies
from evplanner.model.study import Study
from evplanner.solvers.driver import NoSearchError, Preparation, Request, Search
from evplanner.solvers.events import Event
from evplanner.solvers.rollout.run import Found, RolloutRun

ALGORITHMS = ("auto", "milp")
Listener = Callable[[Event | Found], None]


def solve_rollout(
    study: Study,
    request: Request,
    *,
    on_event: Listener | None = None,
    stop: Callable[[], bool] | None = None,
    keep: Callable[[Search[RolloutResult]], None] | None = None,
) -> RolloutResult:
    """Find the road distances that are missing, and plan the study's phases together within the time limit."""
    if request.algorithm not in ALGORITHMS:
        raise InputError(f"'{request.algorithm}' does not plan a roll-out. Use the algorithm 'auto'.")
    phases = phase_studies(study)
    preparation = Preparation(request, on_event, stop)
    nothing = RolloutResult(study, "unknown", None, None, 0.0, request.algorithm, None)
    try:
        problems = preparation.problems(study, phases)
    except NoSearchError as ended:
        return replace(nothing, seconds=preparation.seconds, notes=ended.args)
    from evplanner.solvers.rollout.search import RolloutSearch

    run = preparation.noted(RolloutRun(study, problems, on_event, **preparation.options))
    for phase, problem in enumerate(problems):
        run.bound_phase(phase, math.inf if plainly_infeasible(problem) else problem.nearest_bound)
    if run.impossible_year is None:
        run.resume = partial(RolloutSearch(run).solve, exactly=request.algorithm == "milp")

    def solve() -> RolloutResult:
        if run.resume is not None:
            run.resume()
        return replace(
            nothing,
            status=run.status,
            rollout=run.rollout,
            bound=run.reported_bound,
            backend=run.backend,
            year_by_year=run.year_by_year,
            impossible_year=run.impossible_year,
            notes=tuple(run.notes),
        )

    search = Search(run, solve)
    if keep is not None:
        keep(search)
    return search.result(preparation)
