"""Work that a page needs before it can draw something. A step that may be long runs in a worker."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar, cast

from evplanner.files.scenarios.scenario_file import Scenario
from evplanner.model.errors import InputError
from evplanner.model.progress import Progress, StoppedError, silent
from evplanner.model.study import Study
from evplanner.ui.session.workspace import Workspace
from evplanner.workers.job import Job

T = TypeVar("T")
SMALL_BYTES = 50_000
"""Files up to this size are read in less time than the way to a worker is worth."""
_SMALL_ROWS = 15_000
_SMALL_PAIRS = 5_000_000
_SMALL_ROAD_POINTS = 500_000
_QUICK_SECONDS = 1.0


@dataclass
class UnfinishedError(Exception):
    """A step has no result: it is under way, was stopped, or has failed for a cause that may pass."""

    step: str
    job: Job
    forget: Callable[[], None]


@dataclass(eq=False)
class Steps:
    """The last outcome of each step, by its name."""

    _last: dict[str, tuple[Any, Any]] = field(default_factory=dict, init=False)

    def once(self, step: str, work: Callable[..., T], *arguments: Any) -> T:
        """The result of a step, or its error, which is worked out again only when its arguments change."""
        if step not in self._last or self._last[step][0] != arguments:
            self.forget(step)
            try:
                self._last[step] = arguments, work(*arguments)
            except InputError as error:
                self._last[step] = arguments, error
        result = self._last[step][1]
        if isinstance(result, InputError):
            raise InputError(*result.args)
        return cast(T, result)

    def run(
        self,
        work: Workspace,
        step: str,
        function: Callable[..., T],
        *arguments: Any,
        quick: bool = False,
        retry: bool = False,
    ) -> T:
        """The result of `function(*arguments, progress=...)`, once. Raises `UnfinishedError` until there is one.

        A `quick` step needs no worker. With `retry`, it may be run again after it has refused, as a busy server does.
        """

        def begin(*given: Any) -> T | Job:
            if quick:
                return function(*given, progress=silent)
            return work.start(step, _carry_out, function, given)

        job = self.once(step, begin, *arguments)
        if not isinstance(job, Job):
            return job
        job.wait(_QUICK_SECONDS - job.seconds)
        if job.state != "done" or isinstance(job.value, StoppedError) or (retry and isinstance(job.value, InputError)):
            raise UnfinishedError(step, job, partial(self.forget, step))
        if isinstance(job.value, InputError):
            raise InputError(*job.value.args)
        return cast(T, job.value)

    def forget(self, step: str) -> None:
        """Stop a step, and have it worked out again when it is next asked for."""
        _, outcome = self._last.pop(step, (None, None))
        if isinstance(outcome, Job):
            outcome.stop()

    def stop(self, but: Collection[str]) -> None:
        """Stop the steps whose results are no longer wanted."""
        for step, (_, outcome) in list(self._last.items()):
            if step not in but and isinstance(outcome, Job) and outcome.active:
                self.forget(step)


def has_few_rows(study: Study, copies: int = 1) -> bool:
    """Whether a pass over the study's rows takes a second or two at most, even `copies` times over."""
    return copies * (len(study.demand) + len(study.sites)) <= _SMALL_ROWS


def is_small(study: Study, copies: int = 1) -> bool:
    """The same for a pass over its pairs or its roads."""
    pairs = len(study.demand) * len(study.sites)
    roads = 0 if study.roads is None else len(study.roads.xy)
    return has_few_rows(study, copies) and pairs <= _SMALL_PAIRS and roads <= _SMALL_ROAD_POINTS


def is_quick(study: Study) -> bool:
    """Whether the study is small, and has no routes still to be found."""

    def refuse(doing: str, share: float | None) -> None:
        raise StoppedError

    if not is_small(study):
        return False
    try:
        study.route(refuse)
    except (StoppedError, InputError):
        return False
    return True


def is_quick_scenario(scenario: Scenario) -> bool:
    """Whether its files are quick to write. A roll-out has a plan for each phase."""
    plans = len(scenario.phased.plans) if scenario.phased else 1
    return is_quick(scenario.study) and is_small(scenario.study, plans)


def measured(work: Workspace, doing: str, function: Callable[..., T], study: Study, *arguments: Any) -> T:
    """`function(study, *arguments)` as a step. `doing` names it, in words for the user."""
    return over_studies(work, doing, [study], function, study, *arguments)


def over_studies(work: Workspace, doing: str, studies: list[Study], function: Callable[..., T], *arguments: Any) -> T:
    """`function(*arguments)` as a step, which takes as long as these studies are large."""
    quick = all(map(is_quick, studies))
    return cast(T, work.state(Steps).run(work, doing, _routed, doing, studies, function, arguments, quick=quick))


def _routed(
    doing: str, studies: list[Study], function: Callable[..., Any], arguments: tuple[Any, ...], progress: Progress
) -> Any:
    for study in studies:
        study.route(progress)
    progress(doing, None)
    return function(*arguments)


def _carry_out(
    function: Callable[..., Any], arguments: tuple[Any, ...], *, emit: Callable[[Any], None], stop: Callable[[], bool]
) -> Any:
    """What the worker runs. Bad input is returned, since a job's failure would keep only its text."""

    def progress(doing: str, share: float | None) -> None:
        if stop():
            raise StoppedError
        emit((doing, share))

    try:
        return function(*arguments, progress=progress)
    except (InputError, StoppedError) as error:
        return error
