"""Planning over years, and marking what is built."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

from evplanner.analysis.rollout.impossible import explained
from evplanner.api import arguments
from evplanner.api.arguments import PathLike, PlanLike, StudyLike
from evplanner.files.study.phases_file import parse_phase
from evplanner.files.study.rollout_files import exported_phases, read_layouts
from evplanner.model.errors import InputError
from evplanner.model.phases import Phase
from evplanner.model.plan import Plan
from evplanner.model.rollout import checker
from evplanner.model.rollout.built import as_built, built_until
from evplanner.model.rollout.checker import RolloutVerdict
from evplanner.model.rollout.plans import Rollout, RolloutResult, with_phases
from evplanner.model.study import Study
from evplanner.solvers import registry
from evplanner.solvers.driver import DEFAULT_TIME_LIMIT
from evplanner.solvers.rollout.driver import solve_rollout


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
    stop, explain = arguments.as_function("stop", stop), arguments.as_flag("explain", explain)
    result = solve_rollout(phased(arguments.as_study(study), phases), request, stop=stop)
    return explained(result, request.time_limit, stop) if explain else result


def check_rollout(
    study: StudyLike, plans: RolloutResult | Mapping[int, Plan] | PathLike, phases: Iterable[Any] | None = None
) -> RolloutVerdict:
    """Judge a roll-out: a result, a plan for each year, or the folder of an export.

    Without `phases`, they are those that the result or the export was made for, or else the study's.
    """
    study = arguments.as_study(study)
    if isinstance(plans, RolloutResult):
        made_for, layouts = plans.study.phases, dict[int, Plan](found(plans).by_year)
    elif isinstance(plans, Mapping):
        made_for = ()
        layouts = {arguments.as_whole("year", year): arguments.as_plan(study, plan) for year, plan in plans.items()}
    else:
        folder = arguments.as_path("plans", plans)
        made_for, layouts = exported_phases(folder), read_layouts(study, folder)
    return checker.check_rollout(phased(study, (made_for or None) if phases is None else phases), layouts)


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


def found(result: RolloutResult) -> Rollout:
    """The roll-out of a result that must have one."""
    if result.rollout is None:
        raise InputError(f"There is no roll-out in this result: its status is '{result.status}'.")
    return result.rollout


def rechecked(study: Study, result: RolloutResult) -> RolloutResult:
    """The result as one of this very study. If that changes its objective, it says nothing of how good it is."""
    study = with_phases(study, result.study.phases)
    verdict = checker.check_rollout(study, found(result).by_year)
    if verdict.rollout is None:
        raise InputError(f"This roll-out does not fit the study: {verdict.violations[0]}")
    if verdict.rollout.objective == result.objective and study.settings == result.study.settings:
        return replace(result, study=study, rollout=verdict.rollout)
    return RolloutResult(study, "feasible", verdict.rollout, None, result.seconds, result.algorithm, result.backend)


def phased(study: Study, phases: Any) -> Study:
    """The study with these phases, or with its own if there are none."""
    if phases is None:
        return study
    rows = phases.to_dict("records") if hasattr(phases, "columns") else phases
    if not (listed := arguments.as_list("phases", rows)):
        raise InputError("`phases` is empty. Give one at least, or None for those of the study.")
    return with_phases(study, map(_phase, listed))


def _phase(row: Any) -> Phase:
    if isinstance(row, str):
        return parse_phase(row)
    cells = [row.get(name) for name in Phase._fields] if isinstance(row, Mapping) else arguments.as_list("phases", row)
    if len(cells) not in (2, 3):
        raise arguments.wrong("phases", "rows of (year, budget) or (year, budget, growth)", row)
    year, budget, growth = (*cells, None)[:3]
    blank = growth is None or (isinstance(growth, float) and math.isnan(growth))
    own = None if blank else arguments.as_number("growth", growth)
    return Phase(arguments.as_whole("year", year), arguments.as_number("budget", budget), own)
