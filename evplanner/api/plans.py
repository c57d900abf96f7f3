"""Finding a plan, judging it and handing it over."""

from collections.abc import Callable, Mapping
from typing import Any

from evplanner.analysis.explain.explanation import explained
from evplanner.api import arguments
from evplanner.api.arguments import PathLike, PlanLike, StudyLike
from evplanner.api.rollouts import found, rechecked
from evplanner.files.disk import write_files
from evplanner.model import checker
from evplanner.model.checker import Verdict
from evplanner.model.errors import InputError
from evplanner.model.result import Result
from evplanner.model.rollout.plans import RolloutResult
from evplanner.report.plan_folder import handover_files, write_plan
from evplanner.report.rollout.folder import export_files
from evplanner.solvers import registry
from evplanner.solvers.driver import DEFAULT_TIME_LIMIT, solve_study

_ROUNDING = 1e-5


def solve(
    study: StudyLike,
    algorithm: str = registry.DEFAULT,
    *,
    backend: str = "highs",
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    gap: float = 0.0,
    seed: int | None = 0,
    parameters: Mapping[str, Any] | None = None,
    preset: str = "default",
    start: PlanLike | None = None,
    stop: Callable[[], bool] | None = None,
    explain: bool = True,
) -> Result:
    """Find the best plan within `time_limit` seconds, or one proven within the share `gap` of it.

    `start` is an earlier plan to begin from. `stop` is polled; once it returns true, the run ends
    with the best plan so far. An infeasible result comes with `reasons` and `fixes`, unless `explain` is false.
    """
    request = arguments.as_request(algorithm, backend, time_limit, gap, seed, parameters, preset)
    stop, explain = arguments.as_function("stop", stop), arguments.as_flag("explain", explain)
    study = arguments.as_study(study)
    start = start.plan if isinstance(start, Result) else start
    first = None if start is None else arguments.as_plan(study, start, "start")
    result = solve_study(study, request, start=first, stop=stop)
    return explained(study, result, request.time_limit, stop) if explain else result


def check(study: StudyLike, plan: PlanLike) -> Verdict:
    """Judge a plan, or the stations.csv and assignments.csv in a folder, by every rule of the model."""
    study = arguments.as_study(study)
    return checker.check(study, arguments.as_plan(study, plan))


def export(study: StudyLike, plan: PlanLike | RolloutResult, folder: PathLike, *, bound: float | None = None) -> None:
    """Check a plan, and write it as CSV, GeoJSON, a workbook and a report, which says how near it is to `bound`.

    The result of a roll-out is written with its build list, and brings its own bound.
    """
    study, folder = arguments.as_study(study), arguments.as_path("folder", folder)
    if isinstance(plan, RolloutResult):
        result = rechecked(study, plan)
        write_files(folder, export_files(result, found(result)))
        return
    checked = arguments.as_checked_plan(study, plan)
    bound = None if bound is None else arguments.as_number("bound", bound)
    # The report would take such a bound for proof that the plan is the best possible.
    if bound is not None and bound > checked.objective + _ROUNDING * max(checked.objective, 1):
        raise InputError(f"{bound:g} is no bound for this study: the plan's objective is lower, {checked.objective:g}.")
    write_plan(folder, handover_files(study, checked, bound))
