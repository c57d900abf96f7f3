"""Planning a roll-out in a worker process."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from evplanner.analysis.rollout.impossible import explained
from evplanner.model.rollout.plans import RolloutResult
from evplanner.model.study import Study
from evplanner.solvers.driver import Request
from evplanner.solvers.events import Bound, Routing
from evplanner.solvers.rollout.driver import solve_rollout
from evplanner.solvers.rollout.run import Found
from evplanner.ui.session.records import same_question
from evplanner.ui.session.workspace import Opened, Workspace
from evplanner.workers.job import Job
from evplanner.workers.pool import shared_pool

_JOB = "rollout"


def rollout_job(study: Study, request: Request, *, emit: Callable[[Any], None], stop: Callable[[], bool]) -> Any:
    """The function that a worker runs. The study is not sent back."""
    result = explained(solve_rollout(study, request, on_event=emit, stop=stop), request.time_limit, stop)
    return {name: value for name, value in vars(result).items() if name != "study"}


@dataclass(eq=False)
class RollingOut:
    """A study with its phases, and what came of planning them: a run under way, an ended one, or a saved result."""

    result: RolloutResult
    """The best so far, while the run is under way or if its worker has died."""
    job: Job | None = None
    routed: float = 1.0
    year: int | None = None
    """The year on show."""

    @property
    def active(self) -> bool:
        """Whether the run is queued or under way."""
        return self.job is not None and self.job.active

    @property
    def latest(self) -> RolloutResult:
        """The run's own result once it has ended."""
        ended = self.job is not None and not self.job.active and self.job.value
        return replace(self.result, **ended) if ended else self.result

    def answers(self, study: Study) -> bool:
        """Whether it was planned for this study and its phases. The budget and the count of stations play no part."""
        own = self.result.study
        settings = study.settings.model_copy(update={"budget": own.settings.budget, "stations": own.settings.stations})
        return own.phases == study.phases and same_question(own, replace(study, settings=settings))

    def hear(self, event: object) -> None:
        """Take in an event of the run."""
        if isinstance(event, Found):
            self.result = replace(self.result, status="feasible", rollout=event.rollout, seconds=event.seconds)
        elif isinstance(event, Bound):
            self.result = replace(self.result, bound=event.value)
        elif isinstance(event, Routing):
            self.routed = event.share


@dataclass
class Rollouts:
    """A tab's latest roll-out of each of its studies."""

    of: dict[Opened, RollingOut] = field(default_factory=dict)
    seconds: float = 30


def begin(work: Workspace, study: Study) -> None:
    """Queue a run, in place of any other of this tab."""
    state = work.state(Rollouts)
    request = Request(time_limit=state.seconds, gap=work.request.gap, seed=work.request.seed)
    rolling = RollingOut(RolloutResult(study, "unknown", None, None, 0.0, request.algorithm, None))
    if _JOB in work.jobs:
        work.jobs[_JOB].stop()
    rolling.job = work.jobs[_JOB] = shared_pool().submit(Job(rollout_job, study, request, sink=rolling.hear))
    state.of[work.current] = rolling


def reopen(work: Workspace, result: RolloutResult) -> None:
    """Turn to the study of a saved roll-out, with that roll-out on show."""
    work.open(result.study)
    work.state(Rollouts).of[work.current] = RollingOut(result)
