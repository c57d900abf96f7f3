"""Editing the sites and the demand in tables. Edits wait in the workspace until they are applied or discarded."""

from dataclasses import dataclass, field

import pandas as pd
import streamlit as st

from evplanner.analysis.strays import stray_question
from evplanner.files.study.study_tables import place_columns, with_tables
from evplanner.files.tabular.tables import Cell, Table, table_of
from evplanner.model.errors import InputError
from evplanner.model.study import STATUSES, Places, Study
from evplanner.ui.session.workspace import Opened, Workspace
from evplanner.ui.widgets.text import input_errors, plain
from evplanner.ui.widgets.typed_numbers import AMOUNT, AXES, COUNT, Quantity, typed_form

_INSTALLED = "Chargers that an existing station has now."
_NUMBERS: dict[str, tuple[Quantity, str | None]] = {
    "vehicles": (COUNT, "Vehicles a day that need a charge."),
    "weight": (AMOUNT, "How much the point's trips count. Blank: as much as its vehicles."),
    "places": (COUNT, "Room for this many chargers. Blank: assumed from the settings."),
    "power_kw": (Quantity(unit="kW"), "The grid connection. Blank: assumed from the settings."),
    "site_cost": (Quantity(money=True), "Blank: the site cost of the settings."),
    "installed_level2": (COUNT, _INSTALLED),
    "installed_level3": (COUNT, _INSTALLED),
    **{axis: (quantity, None) for axis, quantity in AXES.items()},
}


class _Edited(Table):
    """An editor shows no row numbers, so its errors give the row's id too."""

    def error(self, index: int, cause: str) -> InputError:
        id_ = self.columns["id"][index]
        if not id_:
            return super().error(index, cause)
        return InputError.at(f"{self.file}, row {self.rows[index]} (id '{id_}')", None, cause)


class _Sheet:
    """One table as it is being edited. Numbers are text in it, as an editor's number cells read 2,5 as 25."""

    def __init__(self, name: str, places: Places, geographic: bool, version: int) -> None:
        self.name, self.places, self.key = name, places, f"editor-{name}-{version}"
        columns = {column: list(cells) for column, cells in place_columns(places, geographic).items()}
        self._exact: dict[str, dict[str, Cell]] = {}
        """By column, the number behind each text that was not typed."""
        for column, cells in columns.items():
            if column not in places.extra and all(isinstance(cell, int | float) for cell in cells):
                columns[column] = [typed_form(cell) for cell in cells if isinstance(cell, int | float)]
                self._exact[column] = dict(zip(map(str, columns[column]), cells, strict=True))
        self._first = self._given = self._now = pd.DataFrame(columns)

    @property
    def changed(self) -> bool:
        """Whether it holds edits."""
        return not self._now.equals(self._first)

    def draw(self) -> None:
        """The editor. One that has been off the screen has forgotten its edits, and so starts from them."""
        if self.key not in st.session_state:
            self._given = self._now.reset_index(drop=True)
        config = {
            column: st.column_config.TextColumn(help=_NUMBERS.get(column, (AMOUNT, None))[1], alignment="right")
            for column in self._exact
        }
        if "status" not in self.places.extra:
            config["status"] = st.column_config.SelectboxColumn(options=STATUSES, default="candidate")
        self._now = st.data_editor(
            self._given, key=self.key, num_rows="dynamic", hide_index=True, column_config=config, placeholder=""
        )

    def table(self) -> Table:
        """The table with its numbers read."""
        frame = self._now.astype(object).where(self._now.notna(), None)
        cells = {column: frame[column].tolist() for column in frame.columns}
        for column, exact in self._exact.items():
            quantity = _NUMBERS.get(column, (AMOUNT, None))[0]
            for row, cell in enumerate(cells[column]):
                text = "" if cell is None else str(cell).strip()
                try:
                    cells[column][row] = None if not text else exact[text] if text in exact else quantity.read(text)
                except InputError as refusal:
                    raise self._as_table({"id": cells["id"]}).error(row, f"in '{column}': {refusal}") from None
        return self._as_table(cells)

    def _as_table(self, cells: dict[str, list[Cell]]) -> Table:
        table = table_of(self.name, cells)
        return _Edited(self.name, table.columns, table.rows)


@dataclass
class _Sheets:
    """The sheets of each opened study, by name."""

    of: dict[tuple[Opened, str], _Sheet] = field(default_factory=dict)
    made: int = 0

    def sheet(self, work: Workspace, name: str, places: Places) -> _Sheet:
        """A sheet follows the study, unless it holds edits."""
        sheet = self.of.get((work.current, name))
        if sheet is None or (sheet.places is not places and not sheet.changed):
            sheet = self.of[work.current, name] = _Sheet(name, places, work.study.geographic, self.made)
            self.made += 1
        return sheet

    def discard(self, work: Workspace) -> None:
        """Drop the edits to the present study."""
        self.of = {key: sheet for key, sheet in self.of.items() if key[0] is not work.current}


@st.fragment
def show_editors(work: Workspace) -> None:
    """Both tables. Edits count once they are applied, and are checked as a file's rows are."""
    study, sheets = work.study, work.state(_Sheets)
    tables: dict[str, Places] = {"Sites": study.sites, "Demand": study.demand}
    sites, demand = both = [sheets.sheet(work, name, places) for name, places in tables.items()]
    st.caption("Double-click a cell to change it. Nothing counts until you press **Apply edits**, below the table.")
    for tab, sheet in zip(st.tabs(list(tables)), both, strict=True):
        with tab:
            sheet.draw()
    if study.settings.distance == "table":
        st.caption("Distances come from the study's table, so a row with a new id has none and cannot be reached.")
    if any(sheet.places is not tables[sheet.name] for sheet in both):
        st.warning("The study's table has changed since you began these edits. Applying them takes that change back.")
    with st.container(horizontal=True, vertical_alignment="center"):
        applied = st.button("Apply edits", icon=":material/check:")
        if sites.changed or demand.changed:
            st.button("Discard edits", type="tertiary", on_click=sheets.discard, args=(work,))
            st.markdown(":orange-badge[Not applied yet]")
    confirmed = st.session_state.get("apply-strays")
    if applied or confirmed:
        with input_errors():
            edited: Study = with_tables(study, demand.table(), sites.table())
            if not confirmed and (question := stray_question(study, edited)):
                st.warning(plain(question), icon=":material/wrong_location:")
                st.button("Yes, apply the edits", key="apply-strays")
                return
            work.edit(edited, "edit the tables")
            sheets.discard(work)
            st.toast("The tables are changed.", icon=":material/check:")
            st.rerun()
