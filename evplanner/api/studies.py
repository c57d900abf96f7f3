"""Opening, importing, drawing and saving studies."""

import os
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from evplanner.analysis.draws import draw_instances
from evplanner.api import arguments
from evplanner.api.arguments import PathLike, StudyLike
from evplanner.files.disk import write_files
from evplanner.files.importing.options import Assumptions, ImportOptions
from evplanner.files.study.folder import write_folder, write_zip
from evplanner.files.study.grid import write_grid
from evplanner.model.errors import InputError
from evplanner.model.prices.lists import prices_named
from evplanner.model.settings import Settings
from evplanner.model.study import Study
from evplanner.model.wording import counted
from evplanner.samples.generator import GridClass

if TYPE_CHECKING:
    import pandas as pd

    from evplanner.files.importing.findings import Findings
    from evplanner.files.importing.formats.source import Source


def load(source: StudyLike, settings: Mapping[str, Any] | Settings | None = None) -> Study:
    """Open a study folder, a zip of one, a grid file or a sample, and apply any `settings`."""
    study = arguments.as_study(source, "source")
    return study if settings is None else study.with_settings(settings)


def save(study: StudyLike, path: PathLike) -> None:
    """Write a study: as a zip if `path` ends in .zip, as a grid file if in .txt, or else as a folder."""
    path = arguments.as_path("path", path)
    study = arguments.as_study(study)
    writer = {".zip": write_zip, ".txt": write_grid}.get(path.suffix.lower())
    if writer is None:
        write_folder(study, path)
    else:
        write_files(path.parent, {path.name: writer(study)})


def generate(
    name: str,
    *,
    count: int = 1,
    seed: int | None = 0,
    feasible: bool = False,
    side: int | None = None,
    strictness: float = 7.0,
) -> list[Study]:
    """Draw grid studies of the class `K_CL_P`. With `feasible`, keep only draws that have a plan."""
    side = None if side is None else arguments.as_whole("side", side)
    grid_class = GridClass.named(arguments.as_text("name", name), side, arguments.as_number("strictness", strictness))
    count = arguments.as_whole("count", count)
    feasible = arguments.as_flag("feasible", feasible)
    return list(draw_instances(grid_class, count, arguments.as_seed(seed), feasible))


def import_study(
    *,
    sites: "PathLike | pd.DataFrame | None" = None,
    demand: "PathLike | pd.DataFrame | None" = None,
    shapes: "PathLike | pd.DataFrame | None" = None,
    existing: "PathLike | pd.DataFrame | None" = None,
    distances: "PathLike | pd.DataFrame | None" = None,
    districts: "PathLike | pd.DataFrame | None" = None,
    substations: "PathLike | pd.DataFrame | None" = None,
    study: StudyLike | None = None,
    osm: PathLike | None = None,
    place: str | None = None,
    pick: int = 1,
    box: Sequence[float] | str | None = None,
    boundary: PathLike | None = None,
    uses: bool = False,
    population: float | None = None,
    assume: Mapping[str, float | str] | None = None,
    prices: str = "thesis",
    include_private: bool = False,
    include_closed: bool = False,
    crs: str | int | None = None,
    column: Mapping[str, str] | None = None,
    means: Mapping[str, str | float] | None = None,
    shared_area: bool = False,
    swap: str | Iterable[str] | None = None,
    sheet: Mapping[str, str] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    distance_unit: str | None = None,
    speed: float | None = None,
    headroom_unit: str | None = None,
    name: str | None = None,
    out: PathLike | None = None,
    progress: Callable[[str], object] | None = None,
) -> Study:
    """Make a study from planners' tables and OpenStreetMap. Each argument is the flag of `evplanner import`.

    A table is a path or a DataFrame. What may be wrong comes as warnings. `progress=print` shows every guess,
    and `out` is a folder for the study and the import's report.
    """
    from evplanner.files.importing import outputs
    from evplanner.files.importing.order import Order, picked

    def text(argument: str, value: object) -> str:
        return "" if value is None else arguments.as_text(argument, value)

    def path(argument: str, value: object) -> Path | None:
        return None if value is None else arguments.as_path(argument, value)

    def texts(argument: str, values: object) -> dict[str, str]:
        return {key: text(argument, value) for key, value in arguments.as_mapping(argument, values).items()}

    say = arguments.as_function("progress", progress) or (lambda _: None)
    pick = arguments.as_whole("pick", pick)
    tables = {"demand": demand, "shapes": shapes, "sites": sites, "existing": existing, "distances": distances}
    tables["districts"] = districts
    uses = arguments.as_flag("uses", uses)
    tables["substations"] = substations
    folder = path("out", out)
    order = Order(
        tables={kind: _table(kind, table) for kind, table in tables.items() if table is not None},
        options=ImportOptions(
            text("name", name) or (folder.resolve().name if folder else ImportOptions.name),
            Assumptions.usual(uses).changed(arguments.as_mapping("assume", assume)),
            None if population is None else arguments.as_number("population", population),
            arguments.as_flag("include_private", include_private),
            arguments.as_flag("include_closed", include_closed),
            text("distance_unit", distance_unit),
            speed_kmh=None if speed is None else arguments.as_number("speed", speed),
            shared_area=arguments.as_flag("shared_area", shared_area),
            uses=uses,
            prices=prices_named(arguments.as_text("prices", prices)),
            headroom_unit=text("headroom_unit", headroom_unit),
        ),
        osm=path("osm", osm),
        place=text("place", place),
        box=",".join(map(str, arguments.as_list("box", box))),
        boundary=path("boundary", boundary),
        crs="" if crs is None else str(crs),
        columns=texts("column", column),
        values={key: str(sense) for key, sense in arguments.as_mapping("means", means).items()},
        swapped=[text("swap", kind) for kind in arguments.as_list("swap", swap)],
        parts=texts("sheet", sheet),
        encoding=text("encoding", encoding),
        decimal=text("decimal", decimal),
        out=folder,
        study=None if study is None else arguments.as_study(study),
    )
    sheets = order.open_sheets()
    for line in outputs.guess_lines(sheets):
        say(line)
    imported = order.carry_out(sheets, lambda places: picked(places, pick), say)
    for line in outputs.finding_lines(imported.findings):
        say(line)
    if folder is not None:
        outputs.write_import(imported, sheets, folder)
    for doubt in (*imported.findings.beyond, *_doubts(imported.findings)):
        warnings.warn(doubt, stacklevel=2)
    if imported.study is None:
        raise InputError(imported.missing)
    return imported.study if name is None else replace(imported.study, name=name)


def _table(kind: str, table: object) -> "Path | Source":
    if isinstance(table, str | os.PathLike):
        return arguments.as_path(kind, table)
    from evplanner.files.importing.formats.frames import frame_source

    return frame_source(kind, table)


def _doubts(findings: "Findings") -> list[str]:
    if not findings.left_out:
        return findings.warnings
    file, row, reason = findings.left_out[0]
    left_out = f"Left out: {counted(len(findings.left_out), 'row')}, such as {file}, row {row}: {reason}."
    return [*findings.warnings, f"{left_out} With `out`, all are listed in left-out.csv."]
