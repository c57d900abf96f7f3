"""The folder that a plan is exported to."""

from collections.abc import Callable
from functools import partial
from typing import BinaryIO

from evplanner.files.study.plan_files import assignment_columns, station_columns
from evplanner.model.bounds import checked_bound
from evplanner.model.plan import CheckedPlan
from evplanner.model.study import Study
from evplanner.report import exports, handover

HANDOVER = ("stations.csv", "assignments.csv", "plan.geojson", "plan.xlsx", "report.html")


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
