"""What one user is working on. It outlives a reload of the page."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import chain, count
from typing import Any, NamedTuple, TypeVar

from evplanner.files.scenarios.scenario_file import Scenario
from evplanner.model.plan import Plan
from evplanner.model.result import Result
from evplanner.model.rollout.plans import RolloutResult
from evplanner.model.settings import Settings
from evplanner.model.study import Study
from evplanner.solvers.driver import Request
from evplanner.ui.session.records import Records
from evplanner.ui.session.solving import Attempt, RolloutSolve, Solve
from evplanner.workers.job import Job
from evplanner.workers.pool import shared_pool

DEFAULT_GAP = 0.005
_UNDO_STEPS = 30
_ROLLOUT_JOB = "rollout"

T = TypeVar("T")


@dataclass(eq=False)
class Opened:
    """A study in the tab's list, as it was when the user last left it. No two have one `label`."""

    label: str
    study: Study
    latest: Solve | None = None
    rollout: RolloutSolve | None = None
    unapplied: set[str] = field(default_factory=set)
    """What holds edits that are not in the study yet: `tables` or `phases`."""
    earlier: list[Settings] = field(default_factory=list)
    """Its settings before each change, the latest first. A limit that was lifted comes back from these."""


class Step(NamedTuple):
    """What `undo` or `redo` goes to, and the change that lies between."""

    change: str
    opened: Opened
    study: Study
    latest: Solve | None


@dataclass(eq=False)
class Workspace:
    """`study` and `request` are what the controls say now; `latest` is the solve on show, with its own study."""

    study: Study
    request: Request = field(default_factory=lambda: Request(gap=DEFAULT_GAP, ends_early=True))
    latest: Solve | None = None
    history: list[Step] = field(default_factory=list)
    undone: list[Step] = field(default_factory=list)
    records: Records = field(default_factory=Records)
    selected: str | None = None
    """The id of the site that was clicked."""
    adding: bool = False
    """Whether a click on the map adds a site."""
    use: str = ""
    """The use that the maps show alone; blank for all. It counts only in a study that has such a use."""
    rollout_seconds: float = 30
    jobs: dict[str, Job] = field(default_factory=dict)
    _states: dict[type, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.current = Opened(self.study.name, self.study)
        self.opened = [self.current]
        if self.latest is not None:
            self.records.add(self.latest)

    def copy(self) -> "Workspace":
        """What a second tab starts with: the present study and what has been found for it, without the runs."""
        ended = self.latest if self.result else None
        copy = Workspace(self.study, self.request, ended, rollout_seconds=self.rollout_seconds)
        copy.current.earlier = list(self.current.earlier)
        if self.current.rollout is not None and not self.current.rollout.active:
            copy.current.rollout = replace(self.current.rollout)
        return copy

    def state(self, kind: type[T]) -> T:
        """What a page wants to find again after a reload: this tab's one instance of a class of the page's own."""
        if kind not in self._states:
            self._states[kind] = kind()
        return self._states[kind]

    @property
    def result(self) -> Result | None:
        """The result of the last solve, once it has ended. It belongs to `latest.study`."""
        return self.records.result(self.latest) if self.latest else None

    @property
    def out_of_date(self) -> bool:
        """Whether the study has changed since the last solve."""
        return self.latest is not None and not self.latest.basis.holds_for(self.study)

    @property
    def planned(self) -> Study:
        """The study of the plan on show, with any later changes on which no plan depends."""
        return self.latest.basis.latest(self.study) if self.latest else self.study

    def scenario(self, attempt: Attempt[Any]) -> Scenario | None:
        """What an ended attempt has found, to save or to hand over."""
        result = self.records.result(attempt) if isinstance(attempt, Solve) else attempt.result
        if result is None or result.best is None:
            return None
        return attempt.scenario(attempt.basis.latest(self.study), result)

    def open(self, study: Study, result: Result | RolloutResult | None = None) -> None:
        """Turn to another study. It is solved when the Plan page is next shown, unless its plan is given."""
        self._leave_current()
        opened = next((opened for opened in self.opened if opened.study is study), None)
        if opened is None:
            opened = Opened(self._free_label(study.name), study)
            self.opened.append(opened)
        latest = opened.latest
        if isinstance(result, RolloutResult):
            opened.rollout = RolloutSolve(study, self.request, saved=result)
        elif result is not None:
            latest = Solve(study, self.request, saved=result)
        self._change(Step(f"open {opened.label}", opened, study, latest))

    def _free_label(self, name: str) -> str:
        taken = {opened.label for opened in self.opened}
        labels = chain([name], (f"{name} ({number})" for number in count(2)))
        return next(label for label in labels if label not in taken)

    def _leave_current(self) -> None:
        self.current.study = self.study
        self.current.latest = self.latest

    def return_to(self, opened: Opened) -> None:
        """Turn to a study of the list, as it was left."""
        if opened is not self.current:
            self._change(Step(f"open {opened.label}", opened, opened.study, opened.latest))

    def edit(self, study: Study, change: str) -> None:
        """Replace the study with a changed one. `change` completes "Undo: ...", as in "exclude Market Square"."""
        if study.settings != self.study.settings:
            self.current.earlier.insert(0, self.study.settings)
        self._change(Step(change, self.current, study, self.latest))

    def show(self, solve: Solve, change: str) -> None:
        """Put a solve on show. The one that follows a change of the study is undone together with that change."""
        step = Step(change, self.current, self.study, solve)
        if self.latest is None or self.out_of_date:
            self._go(step)
            self.undone = []
        else:
            self._change(step)

    def undo(self) -> None:
        """Go back to the study and the plan before the last change."""
        if self.history:
            self.undone.append(self._go(self.history.pop()))

    def redo(self) -> None:
        """Take back the last undo."""
        if self.undone:
            self.history.append(self._go(self.undone.pop()))

    def _change(self, step: Step) -> None:
        back = self._go(step)
        self.history = [*self.history[1 - _UNDO_STEPS :], back]
        self.undone = []

    def _go(self, step: Step) -> Step:
        """Take a step, and give the one that leads back."""
        back = Step(step.change, self.current, self.study, self.latest)
        if step.latest is not self.latest:
            self.stop()
        if step.opened is not self.current:
            self._leave_current()
            self.selected = None
            self.adding = False
        _, self.current, self.study, self.latest = step
        if self.latest is not None:
            self.records.add(self.latest)
        return back

    def solve(self) -> None:
        """Solve the study, unless that very run is under way. After a change, start from the previous plan."""
        last = self.latest
        if last is not None and last.active and not self.out_of_date and last.request == self.request:
            return
        self.stop()
        # The same study is solved from nothing, or there would be no search to watch.
        start = self._best_plan if self.out_of_date else None
        self.show(Solve.begin(self.study, self.request, start), f"solve with {self.request.algorithm}")

    def roll_out(self) -> None:
        """Plan the study's phases, in place of any other run of a roll-out."""
        request = Request(time_limit=self.rollout_seconds, gap=self.request.gap, seed=self.request.seed)
        self._show_rollout(RolloutSolve.begin(self.study, replace(request, ends_early=self.request.ends_early)))

    def improve_rollout(self) -> None:
        """Search on from the roll-out on show."""
        last = self.current.rollout
        if last is not None and last.result is not None:
            request = last.request_for_more(last.result, self.rollout_seconds)
            self._show_rollout(RolloutSolve.begin(last.study, request, last))

    def _show_rollout(self, solve: RolloutSolve) -> None:
        self.current.rollout = solve
        self.keep(_ROLLOUT_JOB, solve.job)
        self.undone = []

    def improve(self) -> None:
        """Search on from the best plan, for proof that it is the best or for a better one."""
        if self.latest is not None and self.result is not None:
            request = self.latest.request_for_more(self.result, self.request.time_limit)
            self.show(Solve.begin(self.study, request, self._best_plan, self.latest), "ask for more")

    @property
    def better(self) -> Solve | None:
        """An earlier solve of the present study whose plan beats the one on show."""
        if self.latest is None or self.out_of_date:
            return None
        return self.records.better_than(self.latest)

    def bring_back_best(self) -> None:
        """Show the best plan known in place of a weaker one."""
        if better := self.better:
            self.show(better, "bring back the best plan")

    @property
    def _best_plan(self) -> Plan | None:
        """The best plan known of the present study, or else of the one that was last solved."""
        if self.latest is None:
            return None
        best = self.records.best(self.study) or self.records.better_than(self.latest) or self.latest
        return best.plan or best.start

    def stop(self) -> None:
        """Stop solving, and keep the best plan so far."""
        if self.latest is not None:
            self.latest.stop()

    def start(self, name: str, function: Callable[..., Any], *args: Any) -> Job:
        """Run `function(*args, emit=..., stop=...)` in a worker as `jobs[name]`, in place of any such job."""
        return self.keep(name, shared_pool().submit(Job(function, *args)))

    def keep(self, name: str, job: Job | None) -> Job:
        """Keep a job as `jobs[name]`, and stop the one that had that name."""
        assert job is not None
        if name in self.jobs:
            self.jobs[name].stop()
        self.jobs[name] = job
        return job

    def stop_all(self) -> None:
        """Stop every job of this user."""
        self.stop()
        for job in list(self.jobs.values()):
            job.stop()
