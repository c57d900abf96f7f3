"""A study's tables as an editor holds them, and back. Numbers are text there, as number cells read 2,5 as 25."""

from typing import NamedTuple

import pandas as pd

from evplanner.files.study.study_tables import Columns, parse_places, place_columns
from evplanner.files.study.substations_file import parse_substations, refuse_unknown_substations, substation_columns
from evplanner.files.tabular.tables import Cell, Table, table_of
from evplanner.model.errors import InputError
from evplanner.model.places import Demand, Places, Sites
from evplanner.model.progress import Progress
from evplanner.model.substations import Substations
from evplanner.model.typical_uses import HOUSEHOLDS_COLUMN
from evplanner.ui.widgets.typed_numbers import AMOUNT, AXES, COUNT, Quantity, typed_form

_INSTALLED = "Chargers that an existing station has now."
_MOST = "The most chargers of this level to buy here. Blank: no limit but that of the settings."
NUMBERS: dict[str, tuple[Quantity, str | None]] = {
    "vehicles": (COUNT, "Vehicles a day that need a charge."),
    "weight": (AMOUNT, "How much the point's trips count. Blank: as much as its vehicles."),
    "places": (COUNT, "Room for this many chargers. Blank: assumed from the settings."),
    "power_kw": (Quantity(unit="kW"), "The grid connection. Blank: assumed, or for an existing station no more."),
    "site_cost": (Quantity(money=True), "Blank: the site cost of the settings."),
    "installed_level2": (COUNT, _INSTALLED),
    "installed_level3": (COUNT, _INSTALLED),
    "max_level2": (COUNT, _MOST),
    "max_level3": (COUNT, _MOST),
    "headroom_kw": (Quantity(unit="kW"), "What it can give to new chargers. Blank: unknown, and so no limit."),
    "upgrade_kw": (Quantity(unit="kW"), "What its one upgrade adds. Blank: there is none."),
    "upgrade_cost": (Quantity(money=True), "What that upgrade costs."),
    **{axis: (quantity, None) for axis, quantity in AXES.items()},
}
_PEOPLE = ("population", "households", HOUSEHOLDS_COLUMN)
"""A study keeps these as text, but the share of people near a station is worked out from them."""


class _Edited(Table):
    """An editor shows no row numbers, so its errors give the row's id too."""

    def error(self, index: int, cause: str) -> InputError:
        id_ = self.columns["id"][index]
        if not id_:
            return super().error(index, cause)
        return InputError.at(f"{self.file}, row {self.rows[index]} (id '{id_}')", None, cause)


class Edits(NamedTuple):
    """A table by its name, the places that it first showed, and its cells now."""

    name: str
    places: Places | Substations
    frame: pd.DataFrame


def _columns(places: Places | Substations, geographic: bool) -> Columns:
    if isinstance(places, Substations):
        return substation_columns(places, geographic)
    return place_columns(places, geographic)


def _numbers(places: Places | Substations, geographic: bool) -> dict[str, list[float]]:
    return {
        column: [cell for cell in cells if isinstance(cell, int | float)]
        for column, cells in _columns(places, geographic).items()
        if column in NUMBERS and column not in places.extra
    }


def as_text(places: Places | Substations, geographic: bool, progress: Progress) -> pd.DataFrame:
    """The table to edit."""
    columns = _columns(places, geographic)
    numbers = _numbers(places, geographic)
    for done, (column, cells) in enumerate(numbers.items()):
        progress("Setting out the table", done / len(numbers))
        columns[column] = list(map(typed_form, cells))
    return pd.DataFrame({column: list(cells) for column, cells in columns.items()})


def read_edits(demand: Edits, sites: Edits, geographic: bool, progress: Progress) -> tuple[Demand, Sites, bool]:
    """Both tables, checked as a file's rows are."""
    tables = [_table(edits, geographic, progress) for edits in (demand, sites)]
    progress("Checking the rows", None)
    return parse_places(*tables)


def read_substations(edits: Edits, sites: Edits, geographic: bool, progress: Progress) -> Substations:
    """Their table, which must have each one that a site names, unless it has none at all."""
    substations = parse_substations(_table(edits, geographic, progress), geographic)
    if len(substations):
        refuse_unknown_substations(_table(sites, geographic, progress), substations)
    return substations


def _table(edits: Edits, geographic: bool, progress: Progress) -> Table:
    frame = edits.frame.astype(object).where(edits.frame.notna(), None)
    numbers = _numbers(edits.places, geographic)
    cells = {column: frame[column].tolist() for column in frame.columns}
    # A text that was not typed stands for the very value that it was made from.
    untyped: dict[str, dict[str, Cell]] = {
        column: {typed_form(number): number for number in before} for column, before in numbers.items()
    }
    for column, texts in edits.places.extra.items():
        if column.casefold() in _PEOPLE:
            untyped[column] = {text: text for text in texts}
    for done, (column, before) in enumerate(untyped.items()):
        progress(f"Reading the edits to {edits.name}", done / len(untyped))
        exact = before | {"": None}
        quantity = NUMBERS[column][0] if column in numbers else AMOUNT
        for row, cell in enumerate(cells[column]):
            text = "" if cell is None else str(cell).strip()
            try:
                cells[column][row] = exact[text] if text in exact else quantity.read(text)
            except InputError as refusal:
                raise _as_table(edits.name, {"id": cells["id"]}).error(row, f"in '{column}': {refusal}") from None
    return _as_table(edits.name, cells)


def _as_table(name: str, cells: dict[str, list[Cell]]) -> Table:
    table = table_of(name, cells)
    return _Edited(name, table.columns, table.rows)
