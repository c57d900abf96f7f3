"""Searching for a plan or a roll-out in a worker process."""

import math
import secrets
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, ClassVar, Generic, TypeVar

from evplanner.analysis.idle import is_idle
from evplanner.files.scenarios.scenario_file import Scenario
from evplanner.model.plan import CheckedPlan, Plan
from evplanner.model.result import PROOF_TOLERANCE, BaseResult, Result, Status
from evplanner.model.rollout.plans import Rollout, RolloutResult
from evplanner.model.study import Study
from evplanner.solvers.driver import Request, solve_study
from evplanner.solvers.lessons import Lessons, recall, remember
from evplanner.solvers.rollout.driver import solve_rollout
from evplanner.solvers.rollout.run import Found
from evplanner.ui.session.basis import Basis
from evplanner.views.trace import Trace
from evplanner.workers.job import Job
from evplanner.workers.pool import shared_pool
from evplanner.workers.searching import Resumed, search_job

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
    lessons: Lessons | None = None
    _earlier_trace: Trace | None = None

    def _submit(self, solve: Callable[..., R], earlier: "Attempt[R] | None") -> None:
        """Queue the run. It goes on from an `earlier` one of the same question, if a worker still has that."""
        if earlier is not None and not earlier.basis.holds_for(self.study):
            earlier = None
        tokens = self.token, earlier.token if earlier else ""
        self.job = Job(search_job, solve, self.study, self.request, *tokens, sink=self._hear)
        if earlier is not None and earlier.job is not None:
            self.job.worker = earlier.job.worker
            self._earlier_trace = earlier.trace
        shared_pool().submit(self.job)

    def _hear(self, event: Any) -> None:
        if isinstance(event, Lessons):
            self.lessons = event
        elif isinstance(event, Resumed):
            assert self._earlier_trace is not None
            self.trace = self._earlier_trace.continued()
        else:
            self.trace.add(event)
        self._earlier_trace = None

    def request_for_more(self, result: R, time_limit: float) -> Request:
        """A run that fell short of its gap goes on to that, with its tree. Any other goes on for the very best."""
        is_short = result.gap is not None and result.gap > self.request.gap + PROOF_TOLERANCE
        has_search = self.job is not None and self.request.can_end_early
        gap = self.request.gap if is_short and has_search else 0.0
        return replace(self.request, gap=gap, time_limit=time_limit, ends_early=False)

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


def _solve_from(start: Plan | None, lessons: Lessons, study: Study, request: Request, **options: Any) -> Result:
    """What a worker runs for a plan. The lessons of `start` have come apart from it on the way."""
    if start is not None:
        remember(start, study, lessons)
    return solve_study(study, request, start=start, **options)


class Solve(Attempt[Result]):
    """A search for one plan."""

    noun = Result.noun

    @classmethod
    def begin(
        cls, study: Study, request: Request, start: Plan | None = None, earlier: "Solve | None" = None
    ) -> "Solve":
        """Queue a run, which may begin from an earlier plan, or go on with an earlier search."""
        solve = cls(study, request, start=start)
        solve._submit(partial(_solve_from, start, recall(start, study)), earlier)
        return solve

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
            if value.plan is not None and self.lessons is not None:
                remember(value.plan, self.study, self.lessons)
            return value
        trace = self.trace
        plan = trace.plan()
        status: Status = "feasible" if plan else "unknown"
        nodes = len(trace.tree) or None
        return Result(status, plan, trace.bound(), trace.seconds, self.request.algorithm, None, nodes, (*trace.notes,))


@dataclass(eq=False)
class RolloutSolve(Attempt[RolloutResult]):
    """A search for a roll-out of the study's phases."""

    noun = RolloutResult.noun
    found: Rollout | None = None
    year: int | None = None
    """The year on show."""
    to_beat: RolloutResult | None = None
    """The result that it was asked to improve on."""

    @classmethod
    def begin(cls, study: Study, request: Request, earlier: "RolloutSolve | None" = None) -> "RolloutSolve":
        """Queue a run, which may go on with an earlier search of this study."""
        solve = cls(study, request)
        if earlier is not None:
            solve.found = earlier.rollout
            solve.year = earlier.year
            solve.to_beat = earlier.result
        solve._submit(solve_rollout, earlier)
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

    def _hear(self, event: Any) -> None:
        if not isinstance(event, Found):
            super()._hear(event)
        elif self.found is None or event.rollout.objective <= self.found.objective:
            self.found = event.rollout

    def _completed(self, value: dict[str, Any] | None) -> RolloutResult:
        if value is not None:
            result = RolloutResult(self.study, **value)
        else:
            status: Status = "feasible" if self.found else "unknown"
            trace = self.trace
            algorithm = self.request.algorithm
            result = RolloutResult(self.study, status, self.found, trace.bound(), trace.seconds, algorithm, None)
        if self.to_beat is None or result.status == "optimal":
            return result
        # A search that had to begin again may not get as far as the first one did.
        best = min(result, self.to_beat, key=lambda own: own.rollout.objective if own.rollout else math.inf)
        bound = max(result.bound or 0.0, self.to_beat.bound or 0.0)
        return replace(best, bound=min(bound, best.objective or 0.0), seconds=result.seconds, notes=result.notes)
