"""A roll-out as stations.csv and assignments.csv with a `year` column, written and read back."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from evplanner.files.disk import read_bytes
from evplanner.files.study.phases_file import FILE, read_phases, write_phases
from evplanner.files.study.plan_files import assignment_columns, plan_from_files, station_columns
from evplanner.files.study.study_tables import Columns
from evplanner.files.tabular.tables import Cell, Table, read_csv, write_csv
from evplanner.model.phases import Phase
from evplanner.model.plan import Plan
from evplanner.model.rollout.plans import Rollout, phase_studies
from evplanner.model.study import Study

_TABLES = {"stations.csv": station_columns, "assignments.csv": assignment_columns}


def stacked(tables: Iterable[tuple[int, Columns]]) -> Columns:
    """The tables of some years as one, whose first column is the year."""
    whole: dict[str, list[Cell]] = {"year": []}
    for year, columns in tables:
        whole["year"] += [year] * len(next(iter(columns.values())))
        for name, cells in columns.items():
            whole.setdefault(name, []).extend(cells)
    return dict(whole)


def layout_columns(study: Study, rollout: Rollout, file: str) -> Columns:
    """One of the two tables, with all that stands in each year."""
    return stacked(zip(rollout.years, map(_TABLES[file], phase_studies(study), rollout.plans), strict=True))


def rollout_files(study: Study, rollout: Rollout) -> dict[str, bytes]:
    """The files that `check` reads back, by file name."""
    return {FILE: write_phases(study.phases)} | {
        file: write_csv(layout_columns(study, rollout, file)) for file in _TABLES
    }


def layouts_from_files(study: Study, files: Mapping[str, bytes]) -> dict[int, Plan]:
    """The plan of each year that the two tables name."""
    whole = plan_from_files(study, *(files[file] for file in _TABLES))
    built, served = (_years(read_csv(files[file], file)) for file in _TABLES)
    return {
        year: Plan(
            tuple(station for station, own in zip(whole.stations, built, strict=True) if own == year),
            tuple(trip for trip, own in zip(whole.assignments, served, strict=True) if own == year),
        )
        for year in sorted({*built, *served})
    }


def holds_rollout(folder: Path) -> bool:
    """Whether an export is that of a roll-out. A planner may add years to a plan's stations, but not to its trips."""
    return all(_year_column(read_csv(read_bytes(folder / file), file)) for file in _TABLES)


def read_layouts(study: Study, folder: Path) -> dict[int, Plan]:
    """Read the roll-out in a folder."""
    return layouts_from_files(study, {file: read_bytes(folder / file) for file in _TABLES})


def exported_phases(folder: Path) -> tuple[Phase, ...]:
    """The phases for which an export was made; none if its phases.csv is gone."""
    return read_phases(read_bytes(folder / FILE)) if (folder / FILE).exists() else ()


def _year_column(table: Table) -> str | None:
    return next((header for header in table.columns if header.casefold() == "year"), None)


def _years(table: Table) -> list[int]:
    column = _year_column(table) or "year"
    table.require(column)
    return list(table.counts(column).tolist())
