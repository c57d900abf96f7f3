"""Many runs at once, with their results as a DataFrame."""

import os
import tempfile
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from evplanner.analysis.compare.instances import Instance, find_instances
from evplanner.api import arguments
from evplanner.api.arguments import StudyLike
from evplanner.model.errors import InputError
from evplanner.solvers import registry
from evplanner.solvers.driver import DEFAULT_TIME_LIMIT

if TYPE_CHECKING:
    import pandas as pd


def sweep(
    study: StudyLike,
    key: str,
    values: Iterable[Any],
    *,
    algorithm: str = registry.DEFAULT,
    backend: str = "highs",
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    gap: float = 0.0,
    seed: int | None = 0,
    parameters: Mapping[str, Any] | None = None,
    preset: str = "default",
    workers: int | None = None,
    scheduler: str | None = None,
) -> "pd.DataFrame":
    """Solve a study at each value of the setting `key`. A row a value, with the columns of sweep.csv.

    The options of `solve` apply to each run. Runs take `workers` local processes, or go to a Dask `scheduler`.
    """
    import pandas as pd

    from evplanner.analysis.sweep import Sweep, curve_columns, run_sweep

    request = arguments.as_request(algorithm, backend, time_limit, gap, seed, parameters, preset)
    tried = arguments.as_list("values", values.split(",") if isinstance(values, str) else values)
    runs = Sweep(arguments.as_study(study), arguments.as_text("key", key), tried, request)
    errors = [point.error for point in run_sweep(runs, *_where(workers, scheduler))]
    if all(errors):
        raise InputError(errors[0])
    points = runs.points
    typed = {key: [point.value for point in points], "carried_from": [point.carried_from for point in points]}
    return _with_nan(pd.DataFrame({**curve_columns(runs), **typed}))


def compare(
    studies: StudyLike | Iterable[StudyLike] | Mapping[str, StudyLike],
    algorithms: str | Iterable[str] | None = None,
    *,
    count: int = 10,
    backend: str = "highs",
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    gap: float = 0.0,
    seed: int | None = 0,
    parameters: Mapping[str, Any] | None = None,
    preset: str = "default",
    workers: int | None = None,
    scheduler: str | None = None,
) -> "pd.DataFrame":
    """Run each algorithm, by default all that take the goal, on each study. A row a run, with the columns of runs.csv.

    A study may also be a folder of studies, or a class such as `64_25_10`, of which `count` are drawn.
    The keys of a dict name its studies. The other options are those of `sweep`.
    """
    import pandas as pd

    from evplanner.analysis.compare.log import RunLog
    from evplanner.analysis.compare.runs import Comparison, Trial, able_to_solve, requests_for

    shared = arguments.as_request(None, backend, time_limit, gap, seed, None, preset)
    names = arguments.as_list("algorithms", list(registry.ALGORITHMS) if algorithms is None else algorithms)
    names = [arguments.as_text("algorithms", name) for name in names]
    requests = requests_for(names, shared, arguments.as_mapping("parameters", parameters))
    instances = _instances(studies, arguments.as_whole("count", count), shared.seed)
    if not instances or not requests:
        raise InputError("A comparison needs at least one study and one algorithm.")
    if algorithms is None:
        able = able_to_solve([instance.study for instance in instances])
        requests = [request for request in requests if request.algorithm in able]
    with tempfile.TemporaryDirectory() as folder:
        trials = [Trial(instance, request) for instance in instances for request in requests]
        comparison = Comparison(trials, RunLog(Path(folder) / "runs.csv"))
        errors = [record.error for record in comparison.run(*_where(workers, scheduler))]
    if all(errors):
        raise InputError(f"Every run failed. {errors[0]}")
    runs = pd.DataFrame(comparison.records).rename(columns={"group": "class"}).drop(columns="run")
    return _with_nan(runs.assign(seed=shared.seed))


def _instances(studies: object, count: int, seed: int) -> list[Instance]:
    """No two share a name, so that the rows can be pivoted."""
    named = (
        studies.items() if isinstance(studies, Mapping) else [("", s) for s in arguments.as_list("studies", studies)]
    )
    found = []
    for name, given in named:
        if name == "" and isinstance(given, str | os.PathLike):
            found += find_instances(str(arguments.as_path("studies", given)), count, seed)
        else:
            study = arguments.as_study(given, "studies")
            found.append(Instance.of(study, str(name) or study.name, study.name))
    seen: Counter[str] = Counter()
    instances = []
    for instance in found:
        seen[instance.name] += 1
        name = instance.name if seen[instance.name] == 1 else f"{instance.name} ({seen[instance.name]})"
        # Runs are told apart by their study's content, of which its name is a part.
        instances.append(replace(instance, name=name, study=replace(instance.study, name=name)))
    return instances


def _where(workers: object, scheduler: object) -> tuple[int | None, str | None]:
    return (
        None if workers is None else arguments.as_whole("workers", workers),
        None if scheduler is None else arguments.as_text("scheduler", scheduler),
    )


def _with_nan(frame: "pd.DataFrame") -> "pd.DataFrame":
    """A column in which nothing is known still holds numbers, so that it can be summed and drawn."""
    return frame.astype(dict.fromkeys(frame.columns[frame.isna().all()], float))
