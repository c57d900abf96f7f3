"""A plan as stations.csv and assignments.csv, written and read back."""

from pathlib import Path

import numpy as np

from evplanner.files.disk import read_bytes
from evplanner.files.study.ids import respelled
from evplanner.files.study.study_tables import Columns, position_columns
from evplanner.files.tabular.headers import with_known_headers
from evplanner.files.tabular.tables import Table, read_csv, write_csv
from evplanner.model import usage
from evplanner.model.checker import busy_chances
from evplanner.model.plan import Assignment, CheckedPlan, Plan, Station
from evplanner.model.prices.placeholders import placeholders
from evplanner.model.study import Places, Study


def station_columns(study: Study, plan: CheckedPlan) -> Columns:
    """One row a station. `level2` and `level3` are chargers to buy; `kw` counts installed ones too."""
    sites, settings, rows = study.sites, study.settings, plan.station_site
    existing = sites.having("existing")[rows]
    (two, three), (had_two, had_three) = usage.bought(plan).T, usage.installed(study, plan).T
    return {
        "id": [station.id for station in plan.stations],
        "name": [sites.names[row] for row in rows.tolist()],
        **position_columns(sites.xy[rows], study.geographic),
        "status": ["existing" if old else "new" for old in existing.tolist()],
        "level2": two.tolist(),
        "level3": three.tolist(),
        "installed_level2": had_two.tolist(),
        "installed_level3": had_three.tolist(),
        "kw": ((two + had_two) * settings.level2.kw + (three + had_three) * settings.level3.kw).round(6).tolist(),
        "cost": plan.station_cost.round(6).tolist(),
        "load": plan.station_load.tolist(),
        "capacity": plan.station_capacity.tolist(),
        "utilisation": (plan.station_load / np.maximum(plan.station_capacity, 1)).round(4).tolist(),
        "assumed": [assumed_at(study, row) for row in rows.tolist()],
        "busy_chance": busy_chances(study, plan).round(6).tolist(),
        "time_in_use": usage.time_in_use(study, plan).round(4).tolist(),
        "placeholder_prices": [", ".join(placeholders(study))] * len(rows),
    }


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


def plan_files(study: Study, plan: CheckedPlan) -> dict[str, bytes]:
    """The two CSV files of a plan, by file name."""
    return {
        "stations.csv": write_csv(station_columns(study, plan)),
        "assignments.csv": write_csv(assignment_columns(study, plan)),
    }


def plan_from_files(study: Study, stations_csv: bytes, assignments_csv: bytes) -> Plan:
    """Read the decisions in an exported or hand-edited plan. Columns that follow from them are ignored."""
    stations = _table(stations_csv, "stations.csv", ("id", "level2", "level3"))
    trips = _table(assignments_csv, "assignments.csv", ("demand", "site", "vehicles"))
    chargers = (stations.counts(level, blank=0).tolist() for level in ("level2", "level3"))
    ends = _ids(trips, "demand", study.demand), _ids(trips, "site", study.sites)
    return Plan(
        tuple(map(Station, _ids(stations, "id", study.sites), *chargers)),
        tuple(map(Assignment, *ends, trips.counts("vehicles").tolist())),
    )


def read_plan(study: Study, folder: Path) -> Plan:
    """Read the plan in a folder."""
    return plan_from_files(study, read_bytes(folder / "stations.csv"), read_bytes(folder / "assignments.csv"))


def _table(data: bytes, file: str, names: tuple[str, ...]) -> Table:
    table = with_known_headers(read_csv(data, file), names)
    table.require(*names)
    return table


def _ids(table: Table, column: str, places: Places) -> list[str]:
    meant = respelled(table.texts(column), places)
    return [meant.get(text, text) for text in table.texts(column)]
