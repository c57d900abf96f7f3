"""The functions behind `import evplanner`."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from evplanner.analysis.draws import draw_instances
from evplanner.analysis.explain.explanation import explained
from evplanner.files.disk import write_files
from evplanner.files.study.folder import write_folder, write_zip
from evplanner.files.study.grid import write_grid
from evplanner.files.study.plan_files import read_plan
from evplanner.model import checker
from evplanner.model.checker import Verdict
from evplanner.model.errors import InputError
from evplanner.model.plan import Plan
from evplanner.model.result import Result
from evplanner.model.study import Study
from evplanner.report.handover import handover_files
from evplanner.samples.catalog import open_study
from evplanner.samples.generator import GridClass
from evplanner.solvers import registry
from evplanner.solvers.driver import DEFAULT_TIME_LIMIT, Request, solve_study


def load(source: str | Path, settings: Mapping[str, Any] | None = None) -> Study:
    """Open a study folder, a zip of one, a grid file or a sample, and apply any `settings`."""
    study = open_study(source)
    return study.with_settings(settings) if settings else study


def save(study: Study, path: str | Path) -> None:
    """Write a study: as a zip if `path` ends in .zip, as a grid file if in .txt, or else as a folder."""
    path = Path(path)
    writer = {".zip": write_zip, ".txt": write_grid}.get(path.suffix.lower())
    if writer is None:
        write_folder(study, path)
    else:
        write_files(path.parent, {path.name: writer(study)})


def generate(
    name: str,
    *,
    count: int = 1,
    seed: int = 0,
    feasible: bool = False,
    side: int | None = None,
    strictness: float = 7.0,
) -> list[Study]:
    """Draw grid studies of the class `K_CL_P`. With `feasible`, keep only draws that have a plan."""
    return list(draw_instances(GridClass.named(name, side, strictness), count, seed, feasible))


def solve(
    study: Study,
    algorithm: str = registry.DEFAULT,
    *,
    backend: str = "highs",
    time_limit: float = DEFAULT_TIME_LIMIT,
    gap: float = 0.0,
    seed: int = 0,
    parameters: Mapping[str, Any] | None = None,
    preset: str = "default",
    start: Plan | None = None,
    stop: Callable[[], bool] | None = None,
    explain: bool = True,
) -> Result:
    """Find the best plan within `time_limit` seconds, or one proven within the share `gap` of it.

    `start` is an earlier plan to begin from. `stop` is polled; once it returns true, the run ends
    with the best plan so far. An infeasible result comes with `reasons` and `fixes`, unless `explain` is false.
    """
    request = Request(algorithm, backend, time_limit, gap, seed, parameters or {}, preset)
    result = solve_study(study, request, start=start, stop=stop)
    return explained(study, result, time_limit, stop) if explain else result


def check(study: Study, plan: Plan | str | Path) -> Verdict:
    """Judge a plan, or the stations.csv and assignments.csv in a folder, by every rule of the model."""
    if not isinstance(plan, Plan | str | Path):
        raise InputError("There is no plan to check. Give a result's `plan`, or the folder of an export.")
    return checker.check(study, plan if isinstance(plan, Plan) else read_plan(study, Path(plan)))


def export(study: Study, plan: Plan, folder: str | Path, *, bound: float | None = None) -> None:
    """Check a plan, and write it as CSV, GeoJSON, a workbook and a report, which says how near it is to `bound`."""
    verdict = check(study, plan)
    if verdict.plan is None:
        raise InputError(f"This plan does not fit the study: {verdict.violations[0]}")
    write_files(Path(folder), handover_files(study, verdict.plan, bound))
