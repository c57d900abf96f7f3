"""From a study to a checked result, with any algorithm."""

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from evplanner.model.compiled.obstacles import plainly_infeasible
from evplanner.model.compiled.problem import compile_problem
from evplanner.model.errors import InputError, unknown
from evplanner.model.off_road import road_notes
from evplanner.model.plan import Plan
from evplanner.model.progress import StoppedError
from evplanner.model.result import Result
from evplanner.model.study import Study
from evplanner.solvers import registry
from evplanner.solvers.events import Event, Routing
from evplanner.solvers.parameters import Parameters
from evplanner.solvers.run import BACKENDS, Run

DEFAULT_TIME_LIMIT = 60.0
STOPPED_ROUTING = "Stopped while finding the routes, before the search began."
PRESETS = ("default", "published")


@dataclass(frozen=True)
class Request:
    """How to solve. It is checked when it is made, and can be sent to another process."""

    algorithm: str = registry.DEFAULT
    backend: str = "highs"
    time_limit: float = DEFAULT_TIME_LIMIT
    gap: float = 0.0
    seed: int = 0
    parameters: Mapping[str, Any] = field(default_factory=dict)
    preset: str = "default"

    def __post_init__(self) -> None:
        if self.backend not in BACKENDS:
            raise InputError(unknown("backend", self.backend, BACKENDS))
        if self.preset not in PRESETS:
            raise InputError(unknown("preset", self.preset, PRESETS))
        if not self.time_limit > 0:
            raise InputError(f"The time limit must be more than 0 seconds, not {self.time_limit:g}.")
        if not 0 <= self.gap <= 1:
            raise InputError(f"The gap is a fraction from 0 to 1, such as 0.005 for 0.5%, not {self.gap:g}.")
        if self.seed < 0:
            raise InputError(f"The seed must be 0 or more, not {self.seed}.")
        self.all_parameters()

    def all_parameters(self) -> Parameters:
        """The algorithm's defaults, changed by the preset and then by `parameters`."""
        defaults = registry.find(self.algorithm).parameters
        preset = defaults.published if self.preset == "published" else {}
        return defaults.changed({**preset, **self.parameters}) if preset or self.parameters else defaults


def solve_study(
    study: Study,
    request: Request,
    *,
    start: Plan | None = None,
    on_event: Callable[[Event], None] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Result:
    """Find the road distances that are missing, and run one algorithm. The time limit is the algorithm's alone."""
    began = time.perf_counter()
    algorithm = registry.find(request.algorithm)
    if refusal := algorithm.refusal(study.settings):
        raise InputError(refusal)
    try:
        find_routes(study, on_event, stop)
    except StoppedError:
        seconds = time.perf_counter() - began
        return Result("unknown", None, None, seconds, algorithm.name, None, notes=(STOPPED_ROUTING,))
    seconds = time.perf_counter() - began
    result = _search(study, request, start, on_event, stop)
    return replace(result, seconds=result.seconds + seconds)


def find_routes(study: Study, on_event: Callable[[Event], None] | None, stop: Callable[[], bool] | None) -> None:
    """Find the road distances that are missing. `stop` ends that with a `StoppedError`."""

    def routing(_: str, share: float | None) -> None:
        if stop is not None and stop():
            raise StoppedError
        if on_event is not None:
            on_event(Routing(share or 0.0))

    study.route(routing)


def _search(
    study: Study,
    request: Request,
    start: Plan | None,
    on_event: Callable[[Event], None] | None,
    stop: Callable[[], bool] | None,
) -> Result:
    """The clock covers compiling the study and importing the solver."""
    began, algorithm = time.perf_counter(), registry.find(request.algorithm)

    def checkpoint() -> None:
        if time.perf_counter() - began >= request.time_limit or (stop is not None and stop()):
            raise TimeoutError

    try:
        problem = compile_problem(study, checkpoint)
    except TimeoutError:
        return Result("unknown", None, None, time.perf_counter() - began, algorithm.name, None)
    if len(problem.pairs) > algorithm.max_pairs:
        raise InputError(
            f"This study has {len(problem.pairs):,} pairs of demand point and site in reach, and "
            f"'{algorithm.name}' can cope with {algorithm.max_pairs:,}. Use the algorithm 'auto'."
        )
    run = Run(problem, request.time_limit, request.gap, request.seed, request.backend, start, on_event, stop, began)
    for note in road_notes(study):
        run.note(note)
    if not plainly_infeasible(problem):
        algorithm.load()(problem, run, request.all_parameters())
    elif algorithm.exact:
        run.raise_bound(math.inf)
    return run.result(algorithm.name, run.backend if algorithm.uses_backend else None)
