"""Running algorithms over many instances, in a way that can be interrupted and resumed."""

import hashlib
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

from evplanner.analysis.compare.instances import Instance
from evplanner.analysis.compare.log import Record, RunLog
from evplanner.model.errors import InputError, unknown
from evplanner.model.result import Result
from evplanner.model.study import Study
from evplanner.samples.generator import GridClass
from evplanner.solvers import registry
from evplanner.solvers.driver import Request, solve_study
from evplanner.workers.batch import Workers, run_tasks


class Trial(NamedTuple):
    """One run to make."""

    instance: Instance
    request: Request


def requests_for(algorithms: Sequence[str], common: Request, parameters: Mapping[str, Any]) -> list[Request]:
    """A request for each algorithm, with those of `parameters` that it has."""
    known = {name: registry.find(name).parameters.flat() for name in algorithms}
    every = dict.fromkeys(key for keys in known.values() for key in keys)
    for key in parameters.keys() - every.keys():
        raise InputError(unknown("parameter", key, every))
    return [
        replace(common, algorithm=name, parameters={key: parameters[key] for key in parameters if key in keys})
        for name, keys in known.items()
    ]


def able_to_solve(studies: Sequence[Study]) -> list[str]:
    """The algorithms that take the settings of one of these studies at least."""
    algorithms = registry.ALGORITHMS.items()
    return [name for name, algorithm in algorithms if not all(algorithm.refusal(one) for one in studies)]


class Comparison:
    """Some trials, and the log that says which of them are done. Other runs in the log are left alone."""

    def __init__(self, trials: Sequence[Trial], log: RunLog) -> None:
        self.trials = {_run_id(trial): trial for trial in trials}
        self._log = log

    @property
    def records(self) -> list[Record]:
        """The runs that have ended, in the order of the trials. An earlier run may have met its study elsewhere."""
        return [
            self._log.records[run]._replace(group=trial.instance.group, instance=trial.instance.name)
            for run, trial in self.trials.items()
            if run in self._log.records
        ]

    def run(
        self,
        workers: int | None = None,
        scheduler: str | None = None,
        stop: Callable[[], bool] | None = None,
        pool: Workers | None = None,
    ) -> Iterator[Record]:
        """Make the runs that the log lacks, and yield each once it is on disk. A stopped run is not recorded."""
        waiting = [(run, trial) for run, trial in self.trials.items() if run not in self._log.records]
        if not waiting:
            return
        tasks = ((run, (instance.study, request)) for run, (instance, request) in waiting)
        with closing(run_tasks(_solve, tasks, workers=workers, scheduler=scheduler, stop=stop, pool=pool)) as outcomes:
            for outcome in outcomes:
                record = _record(outcome.key, self.trials[outcome.key], outcome.value, outcome.error)
                self._log.add(record)
                yield record


@cache
def rehearse(algorithm: str, backend: str) -> None:
    """Load what a solver needs on first use, so that the first run in a process is timed as the others are."""
    if algorithm == "auto":
        from evplanner.solvers import auto

        auto.warm_up()
    solve_study(GridClass.named("25_8_4").draw(0, 0), Request(algorithm, backend, gap=1.0))


def _solve(task: tuple[Study, Request]) -> Result:
    study, request = task
    rehearse(request.algorithm, request.backend)
    return solve_study(study, request)


def _options(request: Request) -> str:
    values = request.all_parameters().flat()
    if request.gap:
        values["gap"] = request.gap
    return " ".join(f"{key}={value}" for key, value in values.items())


def _run_id(trial: Trial) -> str:
    instance, request = trial
    parts = instance.fingerprint, request.algorithm, request.backend, float(request.time_limit), request.seed
    return "r" + hashlib.sha256(repr((*parts, _options(request))).encode()).hexdigest()[:16]


def _record(run: str, trial: Trial, result: Result | None, error: str) -> Record:
    instance, request = trial
    failed = Record(
        group=instance.group,
        instance=instance.name,
        algorithm=request.algorithm,
        status="failed",
        objective=None,
        bound=None,
        seconds=None,
        nodes=None,
        time_limit=request.time_limit if math.isfinite(request.time_limit) else None,
        backend="",
        seed=str(request.seed),
        parameters=_options(request),
        error=error,
        run=run,
    )
    if result is None:
        return failed
    record = failed._replace(
        status=result.status,
        objective=result.objective,
        bound=result.bound,
        seconds=round(result.seconds, 5),
        nodes=result.nodes,
        backend=result.backend or "",
    )
    if result.plan is not None and instance.study.goal.counts_served:
        return record._replace(total_weight=result.plan.total_weight)
    return record
