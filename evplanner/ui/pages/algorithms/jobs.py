"""What the page runs in the background."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from evplanner.analysis.compare.instances import Instance, generated_instances, uploaded_instances
from evplanner.analysis.compare.log import Record, RunLog
from evplanner.analysis.compare.runs import Comparison, Trial, rehearse
from evplanner.files.locations import data_folder
from evplanner.model.errors import InputError
from evplanner.model.result import Result
from evplanner.model.study import Study
from evplanner.solvers.driver import Request, solve_study
from evplanner.workers.batch import run_tasks
from evplanner.workers.pool import shared_pool


def race_job(study: Study, request: Request, *, emit: Callable[[Any], None], stop: Callable[[], bool]) -> Result:
    """One runner of a race. Its clock starts once its code is loaded."""
    rehearse(request.algorithm, request.backend)
    return solve_study(study, request, on_event=emit, stop=stop)


@dataclass(frozen=True)
class Order:
    """A comparison to make: over `count` draws of each class, or over uploaded files by name."""

    requests: Sequence[Request]
    classes: Sequence[str] = ()
    count: int = 1
    uploads: Mapping[str, bytes] = field(default_factory=dict)
    resume: bool = True


@dataclass
class Progress:
    """What a comparison has reported so far."""

    doing: str = "Starting"
    places: Mapping[str, int] = field(default_factory=dict)
    """The place of each run among all that are to be made."""
    records: list[Record] = field(default_factory=list)
    resumed: int = 0

    def add(self, event: "str | Record | Progress") -> None:
        """Take in a word on what is going on, a run that has ended, or the state to start from."""
        if isinstance(event, str):
            self.doing = event
        elif isinstance(event, Record):
            self.records = [*self.records, event]
        else:
            self.places = event.places
            self.records = event.records
            self.resumed = len(event.records)


def compare_job(order: Order, *, emit: Callable[[Any], None], stop: Callable[[], bool]) -> None:
    """Lead a comparison. Its runs take turns, and so hold one worker only. All comparisons share one log."""
    instances: list[Instance] = []
    steps: dict[str, Callable[[], list[Instance]]] = {}
    if order.uploads:
        steps["Reading the files"] = partial(uploaded_instances, order.uploads)
    for name in order.classes:
        steps[f"Drawing instances of {name}"] = partial(generated_instances, name, order.count, order.requests[0].seed)
    for doing, step in steps.items():
        emit(doing)
        for outcome in run_tasks(_prepare, [(doing, step)], stop=stop, pool=shared_pool()):
            if outcome.value is None:
                raise InputError(outcome.error)
            instances += outcome.value
        if stop():
            return
    log = RunLog(data_folder() / "comparisons" / "runs.csv", resume=order.resume)
    comparison = Comparison([Trial(instance, request) for instance in instances for request in order.requests], log)
    emit(Progress(places={run: place for place, run in enumerate(comparison.trials)}, records=comparison.records))
    for record in comparison.run(workers=1, stop=stop, pool=shared_pool()):
        emit(record)


def _prepare(step: Callable[[], list[Instance]]) -> list[Instance]:
    instances = step()
    for instance in instances:
        _ = instance.fingerprint  # It is worked out here, and travels with the instance, to spare the server.
    return instances
