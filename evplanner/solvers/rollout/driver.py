"""From a study with phases to a checked roll-out."""

import math
import time
from collections.abc import Callable
from dataclasses import replace

from evplanner.model.compiled.obstacles import plainly_infeasible
from evplanner.model.compiled.problem import compile_problem
from evplanner.model.errors import InputError
from evplanner.model.off_road import road_notes
from evplanner.model.progress import StoppedError
from evplanner.model.result import Status
from evplanner.model.rollout.plans import RolloutResult, phase_studies
from evplanner.model.study import Study
from evplanner.solvers import registry
from evplanner.solvers.driver import STOPPED_ROUTING, Request, find_routes
from evplanner.solvers.events import Event
from evplanner.solvers.rollout.run import Found, RolloutRun

ALGORITHMS = ("auto", "milp")
Listener = Callable[[Event | Found], None]


def solve_rollout(
    study: Study, request: Request, *, on_event: Listener | None = None, stop: Callable[[], bool] | None = None
) -> RolloutResult:
    """Find the road distances that are missing, and plan the study's phases together within the time limit."""
    began = time.perf_counter()
    if request.algorithm not in ALGORITHMS:
        raise InputError(f"'{request.algorithm}' does not plan a roll-out. Use the algorithm 'auto'.")
    nothing = RolloutResult(study, "unknown", None, None, 0.0, request.algorithm, None)
    try:
        find_routes(phase_studies(study)[0], on_event, stop)
        result = _search(study, request, on_event, stop)
    except StoppedError:
        result = replace(nothing, notes=(STOPPED_ROUTING,))
    except TimeoutError:
        result = nothing
    return replace(result, seconds=time.perf_counter() - began)


def _search(
    study: Study, request: Request, on_event: Listener | None, stop: Callable[[], bool] | None
) -> RolloutResult:
    began, most_pairs = time.perf_counter(), registry.find(request.algorithm).max_pairs
    from evplanner.solvers.rollout.search import Search

    def checkpoint() -> None:
        if time.perf_counter() - began >= request.time_limit or (stop is not None and stop()):
            raise TimeoutError

    problems = [compile_problem(own, checkpoint) for own in phase_studies(study)]
    if (pairs := sum(len(problem.pairs) for problem in problems)) > most_pairs:
        raise InputError(
            f"The phases have {pairs:,} pairs of demand point and site in reach between them, and "
            f"'{request.algorithm}' can cope with {most_pairs:,}. Use "
            + ("fewer phases or a smaller radius." if request.algorithm == "auto" else "the algorithm 'auto'.")
        )
    options = {name: getattr(request, name) for name in ("time_limit", "gap", "seed", "backend")}
    run = RolloutRun(study, problems, on_event, on_event=on_event, stop=stop, began=began, **options)
    for note in road_notes(problems[-1].study):
        run.note(note)
    for phase, problem in enumerate(problems):
        least = 0.0 if problem.goal == "cost" else problem.nearest_bound
        run.bound_phase(phase, math.inf if plainly_infeasible(problem) else least)
    if run.impossible_year is None:
        Search(run).solve(exactly=request.algorithm == "milp")
    proven = run.closes(run.bound)
    status: Status = ("optimal" if proven else "feasible") if run.rollout else "infeasible" if proven else "unknown"
    bound = run.objective if proven else run.bound
    return RolloutResult(
        study=study,
        status=status,
        rollout=run.rollout,
        bound=bound if math.isfinite(bound) else None,
        seconds=run.seconds,
        algorithm=request.algorithm,
        backend=run.backend,
        year_by_year=run.year_by_year,
        impossible_year=run.impossible_year,
        notes=tuple(run.notes),
    )
