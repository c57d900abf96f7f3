"""Finding a plan or a roll-out, judging it, handing it over and marking it as built."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from evplanner.analysis.explain.results import explained
from evplanner.analysis.paper import prepare_paper
from evplanner.api import arguments
from evplanner.api.arguments import PathLike, PlanLike, StudyLike, found, phased, rechecked
from evplanner.files.disk import require_writable
from evplanner.files.study.plan_files import exported_phases, read_layouts
from evplanner.model import checker
from evplanner.model.checker import Verdict
from evplanner.model.errors import InputError
from evplanner.model.plan import Plan
from evplanner.model.progress import silent
from evplanner.model.result import Result
from evplanner.model.rollout import checker as rollout_checker
from evplanner.model.rollout.built import as_built, built_until
from evplanner.model.rollout.checker import RolloutVerdict
from evplanner.model.rollout.plans import RolloutResult
from evplanner.model.study import Study
from evplanner.report.folder import handover_files, write_export
from evplanner.report.handover import Handover
from evplanner.report.plan import PlanHandover
from evplanner.report.rollout import RolloutHandover
from evplanner.solvers import registry
from evplanner.solvers.driver import DEFAULT_TIME_LIMIT, solve_study
from evplanner.solvers.rollout.driver import solve_rollout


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
    with the best plan so far. A result that is infeasible, or whose plan serves nobody, comes with `reasons` and
    `fixes`, unless `explain` is false.
    """
    request = arguments.as_request(algorithm, backend, time_limit, gap, seed, parameters, preset)
    stop = arguments.as_function("stop", stop)
    explain = arguments.as_flag("explain", explain)
    study = arguments.as_study(study)
    start = start.plan if isinstance(start, Result) else start
    first = None if start is None else arguments.as_plan(study, start, "start")
    result = solve_study(study, request, start=first, stop=stop)
    return explained(study, result, request.time_limit, stop) if explain else result


def rollout(
    study: StudyLike,
    phases: Iterable[Any] | None = None,
    *,
    algorithm: str = registry.DEFAULT,
    backend: str = "highs",
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    gap: float = 0.0,
    seed: int | None = 0,
    stop: Callable[[], bool] | None = None,
    explain: bool = True,
) -> RolloutResult:
    """Plan what to build in which year, so that the sum of the phases' objectives is least.

    `phases` replaces the study's phases.csv: rows of (year, budget) or (year, budget, growth), or a DataFrame with
    those columns. The other arguments are those of `solve`.
    """
    request = arguments.as_request(algorithm, backend, time_limit, gap, seed, None, None)
    stop = arguments.as_function("stop", stop)
    explain = arguments.as_flag("explain", explain)
    result = solve_rollout(phased(arguments.as_study(study), phases), request, stop=stop)
    return explained(result.study, result, request.time_limit, stop) if explain else result


def check(study: StudyLike, plan: PlanLike) -> Verdict:
    """Judge a plan, or the stations.csv and assignments.csv in a folder, by every rule of the model."""
    study = arguments.as_study(study)
    return checker.check(study, arguments.as_plan(study, plan))


def check_rollout(
    study: StudyLike, plans: RolloutResult | Mapping[int, Plan] | PathLike, phases: Iterable[Any] | None = None
) -> RolloutVerdict:
    """Judge a roll-out: a result, a plan for each year, or the folder of an export.

    Without `phases`, they are those that the result or the export was made for, or else the study's.
    """
    study = arguments.as_study(study)
    layouts: Mapping[int, Plan]
    if isinstance(plans, RolloutResult):
        made_for = plans.study.phases
        layouts = found(plans).by_year
    elif isinstance(plans, Mapping):
        made_for = ()
        layouts = {arguments.as_whole("year", year): arguments.as_plan(study, plan) for year, plan in plans.items()}
    else:
        folder = arguments.as_path("plans", plans)
        made_for = exported_phases(folder)
        layouts = read_layouts(study, folder)
    if phases is None and made_for:
        phases = made_for
    return rollout_checker.check_rollout(phased(study, phases), layouts)


def export(
    study: StudyLike,
    plan: PlanLike | RolloutResult,
    folder: PathLike,
    *,
    bound: float | None = None,
    title: str | None = None,
    paper: bool = False,
    progress: Callable[[str, float | None], object] | None = None,
) -> None:
    """Check a plan, and write it as CSV, GeoJSON, a workbook and a report, which says how near it is to `bound`.

    The result of a roll-out is written with its build list, and brings its own bound. `title` replaces the town's name.
    `paper` adds what a committee needs and what takes time: reserves, half and double demand, the assumptions that
    matter most, and the business case. `progress` hears of that work; an exception that it raises ends it.
    """
    study = arguments.as_study(study)
    folder = arguments.as_path("folder", folder)
    title = "" if title is None else arguments.as_text("title", title)
    paper = arguments.as_flag("paper", paper)
    progress = arguments.as_function("progress", progress) or silent
    handover: Handover
    if isinstance(plan, RolloutResult):
        handover = RolloutHandover(rechecked(study, plan), title)
    else:
        bound = None if bound is None else arguments.as_number("bound", bound)
        handover = PlanHandover(study, arguments.as_checked_plan(study, plan), bound, title)
    if paper:
        require_writable(folder)
        handover.paper = prepare_paper(handover.study, handover.checked, progress)
    write_export(folder, handover_files(handover))


def mark_as_built(study: StudyLike, plan: PlanLike | RolloutResult, year: int | None = None) -> Study:
    """A new study in which a plan's stations exist and can still grow. Of a roll-out, those of `year` or the first."""
    study = arguments.as_study(study)
    if not isinstance(plan, RolloutResult):
        if year is not None:
            raise InputError("Only a roll-out has years. Leave out `year` to mark a plan as built.")
        return as_built(study, arguments.as_checked_plan(study, plan))
    result = rechecked(study, plan)
    years = found(result).years
    year = years[0] if year is None else arguments.as_whole("year", year)
    if year not in years:
        raise InputError(f"{year} is not a year of the roll-out. Its years are {', '.join(map(str, years))}.")
    return built_until(result.study, found(result), year)
