"""Searching for a plan or a roll-out in a worker process."""

import secrets
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar, Generic, TypeVar

from evplanner.analysis.idle import is_idle
from evplanner.files.scenarios.scenario_file import Scenario
from evplanner.model.plan import CheckedPlan, Plan
from evplanner.model.result import BaseResult, Result, Status
from evplanner.model.rollout.plans import Rollout, RolloutResult
from evplanner.model.study import Study
from evplanner.solvers.driver import Request, solve_study
from evplanner.solvers.events import Event
from evplanner.solvers.rollout.driver import solve_rollout
from evplanner.solvers.rollout.run import Found
from evplanner.ui.session.basis import Basis
from evplanner.views.trace import Trace
from evplanner.workers.job import Job
from evplanner.workers.pool import shared_pool

R = TypeVar("R", bound=BaseResult)


@dataclass(eq=False)
class Attempt(ABC, Generic[R]):
    """One study and what came of searching it: a run under way, an ended one, or a `saved` result."""

    noun: ClassVar[str]
    study: Study
    request: Request
    job: Job | None = None
    trace: Trace = field(default_factory=Trace)
    start: Plan | None = None
    saved: R | None = None
    token: str = field(default_factory=lambda: secrets.token_hex(4))
    """Tells this attempt's widgets from those of the one before."""

    @property
    def active(self) -> bool:
        """Whether the run is queued or under way."""
        return self.job is not None and self.job.active

    @property
    def stopped(self) -> bool:
        """Whether the run was asked to stop."""
        return self.job is not None and self.job.stopping.is_set()

    @property
    def failure(self) -> str:
        """Why the run failed; empty if it has not."""
        return self.job.error if self.job else ""

    @property
    def result(self) -> R | None:
        """The result once the run has ended. If its worker died, this holds the best that had arrived."""
        if self.job is None:
            return self.saved
        return None if self.job.active else self._ended

    @property
    def idle(self) -> bool:
        """Whether what was found keeps every rule and does nothing for the town."""
        return self.plan is not None and is_idle(self.study, self.plan)

    def stop(self) -> None:
        """End the run, and keep the best that it has found."""
        if self.job is not None:
            self.job.stop()

    @cached_property
    def _ended(self) -> R:
        assert self.job is not None
        return self._completed(self.job.value)

    @abstractmethod
    def _completed(self, value: Any) -> R:
        """The result, from what the worker gave. That is None if it died."""

    @property
    @abstractmethod
    def basis(self) -> Basis:
        """What the result rests on."""

    @property
    @abstractmethod
    def plan(self) -> CheckedPlan | None:
        """The best plan so far. Of a roll-out it is the last phase's."""

    @abstractmethod
    def scenario(self, study: Study, result: R) -> Scenario:
        """A result as it is saved or handed over."""


def solve_job(
    study: Study, request: Request, start: Plan | None, *, emit: Callable[[Event], None], stop: Callable[[], bool]
) -> Result:
    """What a worker runs for a plan."""
    return solve_study(study, request, start=start, on_event=emit, stop=stop)


class Solve(Attempt[Result]):
    """A search for one plan."""

    noun = Result.noun

    @classmethod
    def begin(cls, study: Study, request: Request, start: Plan | None = None) -> "Solve":
        """Queue a run, which may begin from an earlier plan."""
        trace = Trace()
        job = shared_pool().submit(Job(solve_job, study, request, start, sink=trace.add))
        return cls(study, request, job, trace, start)

    @property
    def basis(self) -> Basis:
        """A plan rests on everything but the phases."""
        return Basis(self.study)

    @property
    def plan(self) -> CheckedPlan | None:
        """The best plan so far."""
        result = self.result
        return result.plan if result else self.trace.plan()

    def scenario(self, study: Study, result: Result) -> Scenario:
        """The plan under its study's name."""
        return Scenario(study.name, study, result)

    def _completed(self, value: Result | None) -> Result:
        if value is not None:
            return value
        trace = self.trace
        plan = trace.plan()
        status: Status = "feasible" if plan else "unknown"
        nodes = len(trace.tree) or None
        return Result(status, plan, trace.bound(), trace.seconds, self.request.algorithm, None, nodes, (*trace.notes,))


def rollout_job(study: Study, request: Request, *, emit: Callable[[Any], None], stop: Callable[[], bool]) -> Any:
    """What a worker runs for a roll-out. The study is not sent back."""
    result = solve_rollout(study, request, on_event=emit, stop=stop)
    return {name: value for name, value in vars(result).items() if name != "study"}


@dataclass(eq=False)
class RolloutSolve(Attempt[RolloutResult]):
    """A search for a roll-out of the study's phases."""

    noun = RolloutResult.noun
    found: Rollout | None = None
    year: int | None = None
    """The year on show."""

    @classmethod
    def begin(cls, study: Study, request: Request) -> "RolloutSolve":
        """Queue a run."""
        solve = cls(study, request)
        solve.job = shared_pool().submit(Job(rollout_job, study, request, sink=solve._hear))
        return solve

    @property
    def basis(self) -> Basis:
        """The phases take the place of the budget and the count of stations, and of the growth if each has one."""
        ignored: tuple[str, ...] = ("budget", "stations")
        if all(phase.growth is not None for phase in self.study.phases):
            ignored += ("growth",)
        return Basis(self.study, ignored, phased=True)

    @property
    def rollout(self) -> Rollout | None:
        """The best roll-out so far."""
        result = self.result
        return result.rollout if result else self.found

    @property
    def plan(self) -> CheckedPlan | None:
        """All that the best roll-out so far has built in the end."""
        return self.rollout.plans[-1] if self.rollout else None

    def scenario(self, study: Study, result: RolloutResult) -> Scenario:
        """The roll-out under its study's name."""
        return Scenario.of_rollout(study.name, replace(result, study=study))

    def _hear(self, event: Event | Found) -> None:
        if isinstance(event, Found):
            self.found = event.rollout
        else:
            self.trace.add(event)

    def _completed(self, value: dict[str, Any] | None) -> RolloutResult:
        if value is not None:
            return RolloutResult(self.study, **value)
        status: Status = "feasible" if self.found else "unknown"
        trace = self.trace
        return RolloutResult(self.study, status, self.found, trace.bound(), trace.seconds, self.request.algorithm, None)
