"""A plan as stations.csv and assignments.csv, written and read back. For a roll-out they have a `year` column."""

from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np

from evplanner.files.disk import read_bytes
from evplanner.files.study import phases_file
from evplanner.files.study.ids import respelled
from evplanner.files.study.study_tables import Columns, position_columns
from evplanner.files.tabular.headers import with_known_headers
from evplanner.files.tabular.tables import Cell, Table, read_csv, write_csv
from evplanner.model import usage
from evplanner.model.checker import busy_chances
from evplanner.model.phases import Phase
from evplanner.model.places import Places
from evplanner.model.plan import Assignment, CheckedPlan, Plan, Station
from evplanner.model.prices.placeholders import placeholders
from evplanner.model.result import Checked
from evplanner.model.rollout.plans import Rollout, periods
from evplanner.model.study import Study
from evplanner.model.substations import FEEDER


def station_columns(study: Study, plan: CheckedPlan) -> Columns:
    """One row a station. `level2` and `level3` are chargers to buy; `kw` counts installed ones too."""
    sites = study.sites
    rows = plan.station_site
    existing = sites.having("existing")[rows]
    two, three = usage.bought(plan).T
    had_two, had_three = usage.installed(study, plan).T
    return {
        "id": [station.id for station in plan.stations],
        "name": [sites.names[row] for row in rows.tolist()],
        **position_columns(sites.xy[rows], study.geographic),
        "status": ["existing" if old else "new" for old in existing.tolist()],
        "level2": two.tolist(),
        "level3": three.tolist(),
        "installed_level2": had_two.tolist(),
        "installed_level3": had_three.tolist(),
        "kw": usage.rated_kw(study, plan).tolist(),
        "cost": plan.station_cost.round(6).tolist(),
        "load": plan.station_load.tolist(),
        "capacity": plan.station_capacity.tolist(),
        "utilisation": (plan.station_load / np.maximum(plan.station_capacity, 1)).round(4).tolist(),
        "assumed": [assumed_at(study, row) for row in rows.tolist()],
        "busy_chance": busy_chances(study, plan).round(6).tolist(),
        "time_in_use": usage.time_in_use(study, plan).round(4).tolist(),
        "placeholder_prices": [", ".join(placeholders(study))] * len(rows),
        **_use_columns(study, plan),
        **feeder_column(study, rows.tolist()),
    }


def feeder_column(study: Study, sites: list[int]) -> Columns:
    """The substation of each of these sites, if the study has any."""
    return {FEEDER: [study.sites.cell(FEEDER, site) for site in sites]} if len(study.substations) else {}


def _use_columns(study: Study, plan: CheckedPlan) -> Columns:
    """`load` and `capacity` add the uses up as visits a day. These have each use in its own unit."""
    columns: Columns = {}
    for use, own in zip(study.uses, plan.by_use, strict=True):
        if use.name:
            columns[f"load_{use.name}"] = own.station_load.tolist()
            columns[f"capacity_{use.name}"] = own.station_capacity.tolist()
    return columns


def assumed_at(study: Study, site: int) -> str:
    """The columns of a new site that are blank and so take a default, such as `places, power_kw`."""
    sites = study.sites
    blank = [name for name in ("places", "power_kw") if np.isnan(getattr(sites, name)[site])]
    return "" if sites.status[site] == "existing" else ", ".join(blank)


def assignment_columns(study: Study, plan: CheckedPlan) -> Columns:
    """One row for each demand point and station that it uses."""
    return {
        "demand": [trip.demand for trip in plan.assignments],
        "demand_name": [study.demand.names[row] for row in plan.trip_demand.tolist()],
        "site": [trip.site for trip in plan.assignments],
        "site_name": [study.sites.names[row] for row in plan.trip_site.tolist()],
        "vehicles": plan.trip_vehicles.tolist(),
        "km": plan.trip_km.round(6).tolist(),
    }


TABLES = {"stations.csv": station_columns, "assignments.csv": assignment_columns}


def layout_columns(study: Study, checked: Checked, file: str) -> Columns:
    """One of the two `TABLES`. That of a roll-out has all that stands in each year."""
    tables = [(year, TABLES[file](own, plan)) for year, own, plan in periods(study, checked)]
    return stacked(tables) if isinstance(checked, Rollout) else tables[0][1]


def stacked(tables: Iterable[tuple[int | None, Columns]]) -> Columns:
    """The tables of some years as one, whose first column is the year."""
    whole: dict[str, list[Cell]] = {"year": []}
    for year, columns in tables:
        whole["year"] += [year] * len(next(iter(columns.values())))
        for name, cells in columns.items():
            whole.setdefault(name, []).extend(cells)
    return dict(whole)


def companion_files(study: Study, checked: Checked) -> dict[str, bytes]:
    """What `check` needs beside the two tables: the phases of a roll-out."""
    return {phases_file.FILE: phases_file.write_phases(study.phases)} if isinstance(checked, Rollout) else {}


def plan_files(study: Study, checked: Checked) -> dict[str, bytes]:
    """The files of a plan or a roll-out that `check` reads back, by file name."""
    tables = {file: write_csv(layout_columns(study, checked, file)) for file in TABLES}
    return companion_files(study, checked) | tables


def plan_from_files(study: Study, stations_csv: bytes, assignments_csv: bytes) -> Plan:
    """Read the decisions in an exported or hand-edited plan. Columns that follow from them are ignored."""
    stations = _stations(study, stations_csv)
    trips = _table(assignments_csv, "assignments.csv", ("demand", "site", "vehicles"))
    points = _ids(trips, "demand", study.demand)
    sites = _ids(trips, "site", study.sites)
    return Plan(stations, tuple(map(Assignment, points, sites, trips.counts("vehicles").tolist())))


def _stations(study: Study, data: bytes) -> tuple[Station, ...]:
    table = _table(data, "stations.csv", ("id", "level2", "level3"))
    chargers = (table.counts(level, blank=0).tolist() for level in ("level2", "level3"))
    return tuple(map(Station, _ids(table, "id", study.sites), *chargers))


def read_stations(study: Study, folder: Path) -> dict[int | None, tuple[Station, ...]]:
    """The layouts in a folder's stations.csv: that of a plan under None, or that of each year of a roll-out."""
    data = read_bytes(folder / "stations.csv")
    stations = _stations(study, data)
    table = read_csv(data, "stations.csv")
    # A planner may add years to a plan's stations. A roll-out has phases, or lists a station once for each year.
    repeats = len({station.id for station in stations}) < len(stations)
    if not _year_column(table) or not (repeats or exported_phases(folder)):
        return {None: stations}
    built = _years(table)
    years = sorted({*built, *(phase.year for phase in exported_phases(folder))})
    return {year: tuple(each for each, own in zip(stations, built, strict=True) if own == year) for year in years}


def read_plan(study: Study, folder: Path) -> Plan:
    """Read the plan in a folder."""
    return plan_from_files(study, read_bytes(folder / "stations.csv"), read_bytes(folder / "assignments.csv"))


def layouts_from_files(study: Study, files: Mapping[str, bytes]) -> dict[int, Plan]:
    """The plan of each year that the two tables name."""
    whole = plan_from_files(study, *(files[file] for file in TABLES))
    built, served = (_years(read_csv(files[file], file)) for file in TABLES)
    return {
        year: Plan(
            tuple(station for station, own in zip(whole.stations, built, strict=True) if own == year),
            tuple(trip for trip, own in zip(whole.assignments, served, strict=True) if own == year),
        )
        for year in sorted({*built, *served})
    }


def read_layouts(study: Study, folder: Path) -> dict[int, Plan]:
    """Read the roll-out in a folder."""
    return layouts_from_files(study, {file: read_bytes(folder / file) for file in TABLES})


def holds_rollout(folder: Path) -> bool:
    """Whether an export is that of a roll-out. A planner may add years to a plan's stations, but not to its trips."""
    return all(_year_column(read_csv(read_bytes(folder / file), file)) for file in TABLES)


def exported_phases(folder: Path) -> tuple[Phase, ...]:
    """The phases for which an export was made; none if its phases.csv is gone."""
    path = folder / phases_file.FILE
    return phases_file.read_phases(read_bytes(path)) if path.exists() else ()


def _year_column(table: Table) -> str | None:
    return next((header for header in table.columns if header.casefold() == "year"), None)


def _years(table: Table) -> list[int]:
    column = _year_column(table) or "year"
    table.require(column)
    return list(table.counts(column).tolist())


def _table(data: bytes, file: str, names: tuple[str, ...]) -> Table:
    table = with_known_headers(read_csv(data, file), names)
    table.require(*names)
    return table


def _ids(table: Table, column: str, places: Places) -> list[str]:
    meant = respelled(table.texts(column), places)
    return [meant.get(text, text) for text in table.texts(column)]
