"""The folder that a plan is exported to."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import BinaryIO

from evplanner.files.disk import Content, write_files, written_to
from evplanner.files.study import phases_file
from evplanner.files.study.plan_files import assignment_columns, station_columns
from evplanner.model.bounds import checked_bound
from evplanner.model.plan import CheckedPlan
from evplanner.model.study import Study
from evplanner.report import exports, handover

HANDOVER = ("stations.csv", "assignments.csv", "plan.geojson", "plan.xlsx", "report.html")
BUILD_LIST = "build_list.csv"


def handover_files(
    study: Study, plan: CheckedPlan, bound: float | None = None, progress: exports.Progress = exports.unheard
) -> dict[str, Callable[[BinaryIO], object]]:
    """What writes each export, by file name. `bound` is the run's, and tells the reader how good the plan is."""
    bound = checked_bound(bound, plan.objective)
    writers: tuple[Callable[[BinaryIO, exports.Progress], object], ...] = (
        lambda out, tell: exports.stream_csv(station_columns(study, plan), out, tell),
        lambda out, tell: exports.stream_csv(assignment_columns(study, plan), out, tell),
        lambda out, tell: exports.stream_geojson(study, plan, out, tell),
        lambda out, tell: exports.stream_workbook(handover.sheets(study, plan, bound), out, tell),
        lambda out, tell: out.write(handover.report(study, plan, bound)),
    )

    def write(name: str, out: BinaryIO) -> None:
        progress(f"Writing {name}")
        writers[HANDOVER.index(name)](out, lambda words: progress(f"Writing {name}: {words}"))

    return {name: partial(write, name) for name in HANDOVER}


def write_plan(folder: Path, files: Mapping[str, Content]) -> None:
    """Write some or all of a plan's files. Those of an earlier plan or roll-out go, but a study keeps its phases."""
    outdated = [*HANDOVER]
    if BUILD_LIST in written_to(folder):
        outdated += [BUILD_LIST] if (folder / "demand.csv").exists() else [BUILD_LIST, phases_file.FILE]
    write_files(folder, files, outdated)
