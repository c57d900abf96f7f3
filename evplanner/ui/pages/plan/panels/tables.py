"""The plan as tables and as files."""

from collections.abc import Callable
from functools import partial
from typing import BinaryIO

import pandas as pd
import streamlit as st

from evplanner.analysis.operation.peak import served_only
from evplanner.files.scenarios.scenario_file import Scenario
from evplanner.files.study.plan_files import assignment_columns, station_columns
from evplanner.files.study.study_tables import Columns
from evplanner.model.plan import CheckedPlan
from evplanner.model.prices.placeholders import price_note
from evplanner.model.study import Study, Use
from evplanner.report.exports import Progress, stream_csv
from evplanner.ui.session.steps import is_small
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.reported import reported
from evplanner.ui.widgets.study_download import study_download
from evplanner.ui.widgets.text import plain

_STATION_HEADERS = {
    "number": "No.",
    "id": "Site",
    "name": "Name",
    "status": "Status",
    "level2": "Level 2 to buy",
    "level3": "Level 3 to buy",
    "installed_level2": "Level 2 installed",
    "installed_level3": "Level 3 installed",
    "kw": "Grid power (kW)",
    "load": "Vehicles a day",
    "capacity": "Capacity a day",
    "assumed": "Assumed",
    "substation": "Substation",
}
_TRIP_HEADERS = {
    "demand": "Demand point",
    "demand_name": "Its name",
    "site": "Station",
    "site_name": "Station name",
}


def show_stations(work: Workspace, study: Study, plan: CheckedPlan) -> None:
    """One row a station, numbered as in the report. Choosing a row selects the station on the map."""
    hidden = ["lat", "lon", "x", "y", "utilisation", "placeholder_prices"]
    table = pd.DataFrame(station_columns(study, plan)).drop(columns=hidden, errors="ignore")
    table[["busy_chance", "time_in_use"]] *= 100
    bar = partial(st.column_config.ProgressColumn, min_value=0, max_value=100, format="%.0f%%")
    figures = {
        "cost": st.column_config.NumberColumn(f"Cost ({study.settings.currency})", format="localized"),
        "busy_chance": bar("Busy chance", help="The share of drivers who find every charger taken in the peak hour."),
        "time_in_use": bar("In use", help="The share of the 24 hours for which a charger is taken."),
    }
    if study.has_uses:
        table = _with_loads_by_use(table, study)
        figures |= {f"load_{use.name}": st.column_config.NumberColumn(f"{use.name}: {use.unit}") for use in study.uses}
    optional = ("name", "installed_level2", "installed_level3", "assumed")
    table.insert(0, "number", range(1, len(table) + 1))
    if table["name"].all():
        table["id"] = table.pop("id")
    # A table of its own for each plan, or the row that was chosen would pass to another station.
    key = f"station-table-{hash(plan.stations)}"

    def chosen() -> None:
        selection = reported(key)["selection"]
        if rows := [row for row, _ in selection["cells"]]:
            work.selected = plan.stations[rows[0]].id
            work.adding = False

    st.dataframe(
        _without_blank(table, optional),
        hide_index=True,
        column_config=_STATION_HEADERS | figures,
        key=key,
        on_select=chosen,
        selection_mode="single-cell",
        placeholder="–",
    )
    st.caption("Click a row, or move to it with the arrow keys, to see its station on the map.")
    for note in filter(None, (served_only(study, plan), price_note(study))):
        st.caption(plain(note))


def _with_loads_by_use(table: pd.DataFrame, study: Study) -> pd.DataFrame:
    """Each use's load in place of their sum. It is blank where a station has no room for the use."""
    for use in study.uses:
        load = table.pop(f"load_{use.name}").where(table.pop(f"capacity_{use.name}") > 0)
        table.insert(list(table).index("load"), load.name, load)
    return table.drop(columns=["load", "capacity"])


def show_assignments(use: Use, plan: CheckedPlan) -> None:
    """One row for each demand point and station that it uses, given a use's part of the plan."""
    table = _without_blank(pd.DataFrame(assignment_columns(use.study, plan)), ("demand_name", "site_name"))
    km = st.column_config.NumberColumn("Trip (km)", format="%.3f")
    st.dataframe(table, hide_index=True, column_config=_TRIP_HEADERS | {"vehicles": use.unit.heading, "km": km})


def show_csv_downloads(scenario: Scenario) -> None:
    """The two CSV files. They are written only when asked for."""
    study = scenario.study
    plan = scenario.plan
    for name, columns in (("stations", station_columns), ("assignments", assignment_columns)):
        write = partial(_write_table, columns, study, plan)
        label = f"{name.title()} (CSV)"
        study_download(label, write, f"{name}.csv", None, f"plan-{name}", about=(study, plan), quick=is_small(study))


def _write_table(
    columns: Callable[[Study, CheckedPlan], Columns], study: Study, plan: CheckedPlan, out: BinaryIO, tell: Progress
) -> None:
    stream_csv(columns(study, plan), out, tell)


def _without_blank(table: pd.DataFrame, columns: tuple[str, ...]) -> pd.DataFrame:
    return table.drop(columns=[name for name in columns if not table[name].astype(bool).any()])
