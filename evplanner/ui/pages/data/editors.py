"""Editing the sites and the demand in tables."""

import pandas as pd
import streamlit as st

from evplanner.files.study.study_tables import Columns, demand_columns, site_columns, with_tables
from evplanner.files.tabular.tables import Table, table_of
from evplanner.model.errors import InputError
from evplanner.model.study import STATUSES
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.text import input_errors

_HELP = {
    "vehicles": "Vehicles a day that need a charge.",
    "weight": "How much the point's trips count. Blank: as much as its vehicles.",
    "places": "Room for this many chargers. Blank: assumed from the settings.",
    "power_kw": "The grid connection. Blank: assumed from the settings.",
    "site_cost": "Blank: the site cost of the settings.",
    "installed_level2": "Chargers that an existing station has now.",
    "installed_level3": "Chargers that an existing station has now.",
}


class _Edited(Table):
    """An editor shows no row numbers, so its errors give the row's id too."""

    def error(self, index: int, cause: str) -> InputError:
        id_ = self.columns["id"][index]
        return (
            InputError(f"{self.file}, row {self.rows[index]} (id '{id_}'): {cause}")
            if id_
            else super().error(index, cause)
        )


def show_editors(work: Workspace) -> None:
    """Both tables. Edits count once they are applied, and are checked as a file's rows are."""
    study = work.study
    shown = st.session_state.get("edited-tables")
    if shown is None or shown[0] is not study:
        # A new key drops the edits made to the tables of an earlier study.
        shown = st.session_state["edited-tables"] = (study, shown[1] + 1 if shown else 0)
    st.caption("Double-click a cell to change it. Nothing counts until you press **Apply edits**, below the table.")
    with st.form(f"tables-{shown[1]}", border=False):
        sites_tab, demand_tab = st.tabs(["Sites", "Demand"])
        with sites_tab:
            sites = _editor("Sites", site_columns(study), shown[1])
        with demand_tab:
            demand = _editor("Demand", demand_columns(study), shown[1])
        if study.settings.distance == "table":
            st.caption("Distances come from the study's table, so a row with a new id has none and cannot be reached.")
        applied = st.form_submit_button("Apply edits", icon=":material/check:")
    if applied:
        with input_errors():
            work.edit(with_tables(study, _table("Demand", demand), _table("Sites", sites)), "edit the tables")
            st.toast("The tables are changed.", icon=":material/check:")
            st.rerun()


def _editor(name: str, columns: Columns, version: int) -> pd.DataFrame:
    config = {
        column: st.column_config.NumberColumn(help=tip)
        for column, tip in _HELP.items()
        if column in columns and pd.api.types.is_number(columns[column][0])
    }
    config |= {
        axis: st.column_config.NumberColumn(format="%.6f")
        for axis in ("lat", "lon")
        if axis in columns and pd.api.types.is_number(columns[axis][0])
    }
    if name == "Sites":
        config["status"] = st.column_config.SelectboxColumn(options=STATUSES, default="candidate")
    return st.data_editor(
        pd.DataFrame({column: list(cells) for column, cells in columns.items()}),
        key=f"editor-{name}-{version}",
        num_rows="dynamic",
        hide_index=True,
        column_config=config,
        placeholder="",
    )


def _table(name: str, frame: pd.DataFrame) -> Table:
    cells = frame.astype(object).where(frame.notna(), None)
    table = table_of(name, {column: cells[column].tolist() for column in frame.columns})
    return _Edited(name, table.columns, table.rows)
