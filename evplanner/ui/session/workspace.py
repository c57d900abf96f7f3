"""What one user is working on. It outlives a reload of the page."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from evplanner.model.plan import Plan
from evplanner.model.result import Result
from evplanner.model.study import Study
from evplanner.solvers.driver import Request
from evplanner.ui.session.solving import Solve
from evplanner.workers.job import Job
from evplanner.workers.pool import shared_pool

DEFAULT_GAP = 0.005
_UNDO_STEPS = 30


class Step(NamedTuple):
    """What `undo` goes back to, and the change that it takes back."""

    change: str
    study: Study
    latest: Solve | None


def same_question(a: Study, b: Study) -> bool:
    """Whether two studies have the same tables and settings, so that a plan of one is a plan of the other."""
    priced = a.settings.model_copy(update={"currency": b.settings.currency})
    return a.demand is b.demand and a.sites is b.sites and a.distances is b.distances and priced == b.settings


@dataclass(eq=False)
class Workspace:
    """`study` and `request` are what the controls say now; `latest` is the last solve, with its own study."""

    study: Study
    request: Request = field(default_factory=lambda: Request(gap=DEFAULT_GAP))
    latest: Solve | None = None
    history: list[Step] = field(default_factory=list)
    selected: str | None = None
    """The id of the site that was clicked."""
    adding: bool = False
    """Whether a click on the map adds a site."""
    jobs: dict[str, Job] = field(default_factory=dict)
    kept: dict[str, Any] = field(default_factory=dict)
    """Whatever a page wants to find again after a reload, under a name of its own."""

    @property
    def result(self) -> Result | None:
        """The result of the last solve, once it has ended. It belongs to `latest.study`."""
        return self.latest.result if self.latest else None

    @property
    def out_of_date(self) -> bool:
        """Whether the study has changed since the last solve."""
        return self.latest is not None and not same_question(self.latest.study, self.study)

    def open(self, study: Study, result: Result | None = None) -> None:
        """Turn to another study. It is solved when the Plan page is next shown, unless its `result` is given."""
        self.edit(study, f"open {study.name}")
        self.stop()
        self.latest = None if result is None else Solve(study, self.request, saved=result)
        self.selected, self.adding = None, False

    def edit(self, study: Study, change: str) -> None:
        """Replace the study with a changed one. `change` completes "Undo: ...", as in "exclude Market Square"."""
        self.history = [*self.history[1 - _UNDO_STEPS :], Step(change, self.study, self.latest)]
        self.study = study

    def undo(self) -> None:
        """Go back to the study and the plan before the last change."""
        if self.history:
            step = self.history.pop()
            if step.latest is not self.latest:
                self.stop()
            self.study, self.latest = step.study, step.latest

    def solve(self) -> None:
        """Solve the study, unless that very run is under way. After a change, start from the previous plan."""
        last = self.latest
        if last is not None and last.active and not self.out_of_date and last.request == self.request:
            return
        self.stop()
        # The same study is solved from nothing, or there would be no search to watch.
        self.latest = Solve.begin(self.study, self.request, self._last_plan if self.out_of_date else None)

    def improve(self) -> None:
        """Search on from the last plan, for proof that it is the best or for a better one."""
        if self.latest is not None:
            request = replace(self.latest.request, gap=0.0, time_limit=self.request.time_limit)
            self.latest = Solve.begin(self.study, request, self._last_plan)

    @property
    def _last_plan(self) -> Plan | None:
        return None if self.latest is None else self.latest.plan or self.latest.start

    def stop(self) -> None:
        """Stop solving, and keep the best plan so far."""
        if self.latest is not None:
            self.latest.stop()

    def start(self, name: str, function: Callable[..., Any], *args: Any) -> Job:
        """Run `function(*args, emit=..., stop=...)` in a worker as `jobs[name]`, in place of any such job."""
        if name in self.jobs:
            self.jobs[name].stop()
        self.jobs[name] = shared_pool().submit(Job(function, *args))
        return self.jobs[name]

    def stop_all(self) -> None:
        """Stop every job of this user."""
        self.stop()
        for job in list(self.jobs.values()):
            job.stop()
