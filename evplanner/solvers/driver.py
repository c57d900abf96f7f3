"""From a study to a checked result, with any algorithm."""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Generic, TypeVar

from evplanner.model.compiled.obstacles import plainly_infeasible
from evplanner.model.compiled.problem import Problem, compile_phases, compile_problem
from evplanner.model.errors import InputError, unknown
from evplanner.model.off_road import road_notes
from evplanner.model.plan import Plan
from evplanner.model.result import Result
from evplanner.model.rollout.plans import RolloutResult
from evplanner.model.study import Study
from evplanner.solvers import registry
from evplanner.solvers.events import Event, Routing
from evplanner.solvers.lessons import Lessons, recall, remember
from evplanner.solvers.parameters import Parameters
from evplanner.solvers.patience import ENDED_EARLY, Patience
from evplanner.solvers.run import BACKENDS, Run

DEFAULT_TIME_LIMIT = 60.0
STOPPED_ROUTING = "Stopped while finding the routes, before the search began."
PRESETS = ("default", "published")
_AnyRun = TypeVar("_AnyRun", bound=Run)
R = TypeVar("R", Result, RolloutResult)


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
    ends_early: bool = False
    """Whether `auto` may end short of the gap, once waiting brings nothing. It never does with a gap of 0."""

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

    @property
    def can_end_early(self) -> bool:
        """Whether `ends_early` counts. The other algorithms run as they were published."""
        return self.algorithm == registry.DEFAULT and self.gap > 0

    def all_parameters(self) -> Parameters:
        """The algorithm's defaults, changed by the preset and then by `parameters`."""
        defaults = registry.find(self.algorithm).parameters
        preset = defaults.published if self.preset == "published" else {}
        return defaults.changed({**preset, **self.parameters}) if preset or self.parameters else defaults


class NoSearchError(Exception):
    """The run ended before its search began. The arguments are notes for the user."""


class Preparation:
    """What comes before the search for a plan or a roll-out: routing, which no time limit counts, and compiling."""

    def __init__(
        self, request: Request, on_event: Callable[[Event], None] | None, stop: Callable[[], bool] | None
    ) -> None:
        self._request = request
        self._on_event = on_event
        self._stop = stop
        self._asked = self._began = time.perf_counter()

    @property
    def seconds(self) -> float:
        """The time since the request, with that of routing."""
        return time.perf_counter() - self._asked

    @property
    def options(self) -> dict[str, Any]:
        """Those of the `Run`. Its clock covers compiling the study and importing the solver."""
        options = {name: getattr(self._request, name) for name in ("time_limit", "gap", "seed", "backend")}
        if self._request.ends_early and self._request.can_end_early:
            options["patience"] = Patience()
        return {**options, "on_event": self._on_event, "stop": self._stop, "began": self._began}

    def problems(self, study: Study, phases: Sequence[Study] = ()) -> list[Problem]:
        """Compile a study, or else the phases of one."""
        study.route(self._routing)
        self._began = time.perf_counter()
        problems = compile_phases(phases, self._checkpoint) if phases else [compile_problem(study, self._checkpoint)]
        algorithm = registry.find(self._request.algorithm)
        pairs = sum(len(problem.pairs) for problem in problems)
        if pairs > algorithm.max_pairs:
            who = "This study has" if len(problems) == 1 else "Between them, the phases have"
            advice = (
                "fewer phases or a smaller radius" if algorithm.name == registry.DEFAULT else "the algorithm 'auto'"
            )
            raise InputError(
                f"{who} {pairs:,} pairs of demand point and site in reach, and "
                f"'{algorithm.name}' can cope with {algorithm.max_pairs:,}. Use {advice}."
            )
        return problems

    def noted(self, run: _AnyRun) -> _AnyRun:
        """The run, told what it should say of its distances."""
        for note in road_notes(run.problem.study):
            run.note(note)
        return run

    def _routing(self, _doing: str, share: float | None) -> None:
        if self._stop is not None and self._stop():
            raise NoSearchError(STOPPED_ROUTING)
        if self._on_event is not None:
            self._on_event(Routing(share or 0.0))

    def _checkpoint(self) -> None:
        if time.perf_counter() - self._began >= self._request.time_limit or (self._stop is not None and self._stop()):
            raise NoSearchError


class Search(Generic[R]):
    """A run with the call that searches on it, which may be made again."""

    def __init__(self, run: Run, solve: Callable[[], R]) -> None:
        self.run = run
        self._solve: Callable[[], R] = solve
        self._ended = 0.0
        self._waited = 0.0
        """The seconds that the run's clock did not count."""

    def result(self, preparation: Preparation) -> R:
        """Search for the first time."""
        result: R = self._solve()
        self._ended = self.run.seconds
        self._waited = preparation.seconds - self._ended
        notes: tuple[str, ...] = result.notes
        if self._has_stalled:
            notes += (ENDED_EARLY,)
        return replace(result, seconds=preparation.seconds, notes=notes)

    @property
    def _has_stalled(self) -> bool:
        run = self.run
        return run.patience is not None and run.patience.has_run_out and not run.closes(run.bound, run.gap)

    @property
    def can_go_on(self) -> bool:
        """Whether the solver has kept its state, and the gap asked for is still to be proven."""
        return self.run.resume is not None and not self.run.closes(self.run.bound, self.run.gap)

    def go_on(self, seconds: float) -> R:
        """Search for so many more seconds. The run's clock goes on from where it stood."""
        self.run.extend(self._ended, seconds)
        result = self._solve()
        self._ended = self.run.seconds
        return replace(result, seconds=self._waited + self._ended)

    @property
    def lessons(self) -> Lessons:
        """What the run has learnt so far."""
        run = self.run
        gap = run.patience.content_with(run.proven_gap) if run.patience else 0.0
        return Lessons(run.bound, gap, run.multipliers)


def solve_study(
    study: Study,
    request: Request,
    *,
    start: Plan | None = None,
    on_event: Callable[[Event], None] | None = None,
    stop: Callable[[], bool] | None = None,
    keep: Callable[[Search[Result]], None] | None = None,
) -> Result:
    """Find the road distances that are missing, and run one algorithm. The time limit is the algorithm's alone.

    `keep` is given the search of `auto`, so that it can be asked for more.
    """
    algorithm = registry.find(request.algorithm)
    if refusal := algorithm.refusal(study):
        raise InputError(refusal)
    preparation = Preparation(request, on_event, stop)
    try:
        (problem,) = preparation.problems(study)
    except NoSearchError as ended:
        return Result("unknown", None, None, preparation.seconds, algorithm.name, None, notes=ended.args)
    run = preparation.noted(Run(problem, start=start, **preparation.options))

    def solve() -> Result:
        if not plainly_infeasible(problem):
            algorithm.load()(problem, run, request.all_parameters())
        elif algorithm.exact:
            run.raise_bound(math.inf)
        run.raise_bound(run.known_bound)
        return run.result(algorithm.name, run.backend if algorithm.uses_backend else None)

    search = Search(run, solve)
    # Any other algorithm proves its own bounds, so that it can be the judge of `auto`.
    if algorithm.name != registry.DEFAULT:
        return search.result(preparation)
    recall(start, study).teach(run)
    if keep is not None:
        run.may_resume = True
        keep(search)
    result = search.result(preparation)
    if result.plan is not None:
        remember(result.plan, study, search.lessons)
    return result
