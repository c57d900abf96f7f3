"""Trying a layout on drivers who choose, and what it earns from them."""

import os
from collections.abc import Callable, Mapping

from evplanner.analysis.business_case import case
from evplanner.analysis.drivers import run
from evplanner.analysis.drivers.demands import simulate_cases
from evplanner.analysis.drivers.simulation import Simulation
from evplanner.api import arguments
from evplanner.api.arguments import PlanLike, StudyLike
from evplanner.files.study.plan_files import exported_phases, read_stations
from evplanner.model.errors import InputError
from evplanner.model.phases import Phase
from evplanner.model.plan import Station
from evplanner.model.progress import silent
from evplanner.model.rollout.plans import RolloutResult, periods
from evplanner.model.study import Study


def simulate(
    study: StudyLike,
    plan: PlanLike | RolloutResult | None = None,
    *,
    days: int | None = None,
    seed: int | None = 0,
    year: int | None = None,
    progress: Callable[[str, float | None], object] | None = None,
) -> Simulation:
    """Send random drivers to a plan's chargers, or with no plan to today's, and count what becomes of them.

    Without `days`, the run is long enough for about 200,000 visits. Of a roll-out, the layout of `year` or of the last
    is tried, at that year's growth unless the study sets its own. `progress` is told what is being done and what share
    of it is done; an exception that it raises ends the run.
    """
    days = None if days is None else arguments.as_whole("days", days)
    year = None if year is None else arguments.as_whole("year", year)
    seed = arguments.as_seed(seed)
    progress = arguments.as_function("progress", progress)
    study = arguments.as_study(study)
    layouts, phases = _layouts(study, plan)
    if year is None:
        year = list(layouts)[-1]
    if None in layouts and year is not None:
        raise InputError("Only a roll-out has years. Leave out the year to simulate a plan.")
    if year not in layouts:
        raise InputError(f"{year} is not a year of the roll-out. Its years are {', '.join(map(str, layouts))}.")
    growths = {phase.year: phase.growth for phase in phases}
    if year in growths and study.settings.growth == 1:
        study = study.with_settings({"growth": growths[year]})
    return run.simulate(study, layouts[year], days, seed, progress or silent)


def business_case(
    study: StudyLike, plan: PlanLike | RolloutResult, *, progress: Callable[[str, float | None], object] | None = None
) -> case.BusinessCase:
    """What the new chargers of a plan or a roll-out earn and cost by year, from their sales to simulated drivers.

    Its inputs are settings of the study, such as `tariff`. `progress` is as in `simulate`.
    """
    progress = arguments.as_function("progress", progress) or silent
    study = arguments.as_study(study)
    study.route(progress)
    study, checked = arguments.as_checked(study, plan)
    return case.business_case(study, checked, simulate_cases(periods(study, checked), progress))


def _layouts(study: Study, plan: object) -> tuple[Mapping[int | None, tuple[Station, ...]], tuple[Phase, ...]]:
    """The stations of each year, or under None those of a single plan; and the phases, if they are known."""
    if plan is None:
        return {None: ()}, ()
    if isinstance(plan, RolloutResult):
        return {year: own.stations for year, own in arguments.found(plan).by_year.items()}, plan.study.phases
    if not isinstance(plan, str | os.PathLike):
        return {None: arguments.as_plan(study, plan).stations}, ()
    folder = arguments.as_path("plan", plan)
    layouts = read_stations(study, folder)
    if None in layouts:
        return layouts, ()
    return layouts, exported_phases(folder)
