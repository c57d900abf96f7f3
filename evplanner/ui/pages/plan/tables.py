"""The plan as tables and as files."""

from functools import partial

import pandas as pd
import streamlit as st

from evplanner.files.study.plan_files import assignment_columns, station_columns
from evplanner.files.tabular.tables import write_csv
from evplanner.model.plan import CheckedPlan
from evplanner.model.study import Study

_STATION_HEADERS = {
    "id": "Site",
    "name": "Name",
    "status": "Status",
    "level2": "Level 2 to buy",
    "level3": "Level 3 to buy",
    "installed_level2": "Level 2 installed",
    "installed_level3": "Level 3 installed",
    "kw": "Power (kW)",
    "load": "Vehicles a day",
    "capacity": "Capacity a day",
    "assumed": "Assumed",
}
_TRIP_HEADERS = {
    "demand": "Demand point",
    "demand_name": "Its name",
    "site": "Station",
    "site_name": "Station name",
    "vehicles": "Vehicles a day",
}


def show_stations(study: Study, plan: CheckedPlan) -> None:
    """One row a station."""
    table = pd.DataFrame(station_columns(study, plan)).drop(columns=["lat", "lon", "x", "y"], errors="ignore")
    figures = {
        "cost": st.column_config.NumberColumn(f"Cost ({study.settings.currency})", format="localized"),
        "utilisation": st.column_config.ProgressColumn("Utilisation", min_value=0, max_value=1, format="percent"),
    }
    optional = ("name", "installed_level2", "installed_level3", "assumed")
    st.dataframe(_without_blank(table, optional), hide_index=True, column_config=_STATION_HEADERS | figures)


def show_assignments(study: Study, plan: CheckedPlan) -> None:
    """One row for each demand point and station that it uses."""
    table = _without_blank(pd.DataFrame(assignment_columns(study, plan)), ("demand_name", "site_name"))
    km = st.column_config.NumberColumn("Trip (km)", format="%.3f")
    st.dataframe(table, hide_index=True, column_config=_TRIP_HEADERS | {"km": km})


def show_csv_downloads(study: Study, plan: CheckedPlan) -> None:
    """The two CSV files. They are written only when asked for."""
    for name, columns in (("stations", station_columns), ("assignments", assignment_columns)):
        content = partial(lambda columns: write_csv(columns(study, plan)), columns)
        st.download_button(
            f"{name.title()} (CSV)", content, f"{name}.csv", "text/csv", on_click="ignore", icon=":material/download:"
        )


def _without_blank(table: pd.DataFrame, columns: tuple[str, ...]) -> pd.DataFrame:
    return table.drop(columns=[name for name in columns if not table[name].astype(bool).any()])
