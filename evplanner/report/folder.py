"""The folder that a plan or a roll-out is exported to."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import BinaryIO

from evplanner.analysis.paper import Paper
from evplanner.analysis.substations import DRAW_FILE
from evplanner.files.disk import Content, write_files, written_to
from evplanner.files.study import phases_file
from evplanner.files.study.plan_files import companion_files
from evplanner.model.result import BaseResult, Result
from evplanner.model.rollout.plans import RolloutResult
from evplanner.model.study import Study
from evplanner.report import exports
from evplanner.report.handover import FILES, Handover
from evplanner.report.plan import PlanHandover
from evplanner.report.rollout import BUILD_LIST, RolloutHandover


def handover_of(study: Study, result: BaseResult, title: str = "", paper: Paper | None = None) -> Handover:
    """The hand-over of a result that has a plan or a roll-out."""
    if isinstance(result, RolloutResult):
        return RolloutHandover(result, title, paper)
    assert isinstance(result, Result) and result.plan is not None
    return PlanHandover(study, result.plan, result.bound, title, paper)


def handover_files(handover: Handover, progress: exports.Progress = exports.unheard) -> dict[str, Content]:
    """Every file of an export, by name."""

    def write(name: str, out: BinaryIO) -> None:
        progress(f"Writing {name}")
        handover.write(name, out, lambda words: progress(f"Writing {name}: {words}"))

    streamed = {name: partial(write, name) for name in handover.files}
    return {**companion_files(handover.study, handover.checked), **streamed}


def write_export(folder: Path, files: Mapping[str, Content]) -> None:
    """Write some or all of an export's files. Those of an earlier export go, but a study keeps its phases."""
    outdated = list(FILES)
    written = written_to(folder)
    outdated += [name for name in (BUILD_LIST, DRAW_FILE) if name in written]
    if phases_file.FILE in written and not (folder / "demand.csv").exists():
        outdated.append(phases_file.FILE)
    write_files(folder, files, outdated)
