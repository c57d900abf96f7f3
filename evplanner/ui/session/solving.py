"""Solving a study in a worker process."""

import secrets
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

from evplanner.model.plan import CheckedPlan, Plan
from evplanner.model.result import Result, Status
from evplanner.model.study import Study
from evplanner.solvers.driver import Request, solve_study
from evplanner.solvers.events import Event
from evplanner.views.trace import Trace
from evplanner.workers.job import Job
from evplanner.workers.pool import shared_pool


def solve_job(
    study: Study, request: Request, start: Plan | None, *, emit: Callable[[Event], None], stop: Callable[[], bool]
) -> Result:
    """The function that a worker runs."""
    return solve_study(study, request, start=start, on_event=emit, stop=stop)


@dataclass(eq=False)
class Solve:
    """One study and what came of solving it: a run under way, an ended one, or a `saved` result."""

    study: Study
    request: Request
    job: Job | None = None
    trace: Trace = field(default_factory=Trace)
    start: Plan | None = None
    saved: Result | None = None
    token: str = field(default_factory=lambda: secrets.token_hex(4))
    """Tells this solve's widgets from those of the one before."""

    @classmethod
    def begin(cls, study: Study, request: Request, start: Plan | None = None) -> "Solve":
        """Queue a run, which may begin from an earlier plan."""
        trace = Trace()
        job = shared_pool().submit(Job(solve_job, study, request, start, sink=trace.add))
        return cls(study, request, job, trace, start)

    @property
    def active(self) -> bool:
        """Whether the run is queued or under way."""
        return self.job is not None and self.job.active

    @property
    def result(self) -> Result | None:
        """The result once the run has ended. If its worker died, this holds the best plan that had arrived."""
        if self.job is None:
            return self.saved
        return None if self.job.active else self.job.value or self._salvaged

    @property
    def plan(self) -> CheckedPlan | None:
        """The best plan so far."""
        result = self.result
        return result.plan if result else self.trace.plan()

    def stop(self) -> None:
        """End the run, and keep its best plan."""
        if self.job is not None:
            self.job.stop()

    @cached_property
    def _salvaged(self) -> Result:
        plan, trace = self.trace.plan(), self.trace
        status: Status = "feasible" if plan else "unknown"
        nodes, notes = len(trace.tree) or None, tuple(trace.notes)
        return Result(status, plan, trace.bound(), trace.seconds, self.request.algorithm, None, nodes, notes)
