"""The folder that a roll-out is exported to."""

from collections.abc import Callable
from functools import partial
from typing import BinaryIO

from evplanner.files.disk import Content
from evplanner.files.study.rollout_files import rollout_files
from evplanner.model.rollout.plans import Rollout, RolloutResult
from evplanner.report import exports
from evplanner.report.plan_folder import BUILD_LIST
from evplanner.report.rollout import document, tables


def handover_files(result: RolloutResult, rollout: Rollout, title: str = "") -> dict[str, Callable[[BinaryIO], object]]:
    """What writes each export, by file name. The names are a plan's, so that one export replaces another."""
    study = result.study
    return {
        BUILD_LIST: lambda out: exports.stream_csv(tables.build_list(study, rollout), out),
        "plan.geojson": partial(tables.stream_geojson, study, rollout),
        "plan.xlsx": lambda out: exports.stream_workbook(tables.sheets(result, rollout), out),
        "report.html": lambda out: out.write(document.report(result, rollout, title)),
    }


def export_files(result: RolloutResult, rollout: Rollout) -> dict[str, Content]:
    """The hand-over, and the files that `check` reads back."""
    return {**rollout_files(result.study, rollout), **handover_files(result, rollout)}
