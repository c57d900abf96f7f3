"""Reserves for the stations of a plan or a roll-out."""

from collections.abc import Callable

from evplanner.analysis.reserves.found import Reserves
from evplanner.api import arguments
from evplanner.api.arguments import PlanLike, StudyLike
from evplanner.model.progress import silent
from evplanner.model.rollout.plans import RolloutResult


def reserves(
    study: StudyLike, plan: PlanLike | RolloutResult, *, progress: Callable[[str, float | None], object] | None = None
) -> Reserves:
    """For each new station, up to three unused sites that could take its place while the others stay as they are.

    `progress` is told what is being done and what share of it is done; an exception that it raises ends the search.
    """
    from evplanner.analysis.reserves.search import find_reserves

    progress = arguments.as_function("progress", progress) or silent
    study = arguments.as_study(study)
    study.route(progress)
    study, checked = arguments.as_checked(study, plan)
    return find_reserves(study, checked, progress=progress)
