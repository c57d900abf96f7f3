"""A substation's headroom and upgrade in kW, from figures in any of the usual units."""

from dataclasses import replace

import numpy as np

from evplanner.files.importing.columns.headroom import FEEDING_IN, HEADROOM, headroom_merit, unit_in
from evplanner.files.importing.columns.meanings import NO_HEADROOM, UNKNOWN_HEADROOM
from evplanner.files.importing.columns.states import is_blank
from evplanner.files.importing.findings import some
from evplanner.files.importing.options import HEADROOM_UNITS
from evplanner.files.importing.rows import Rows
from evplanner.files.importing.sheets import Sheet
from evplanner.files.tabular import numbers
from evplanner.model import limits
from evplanner.model.arrays import Floats
from evplanner.model.errors import Advice, InputError, unknown

_MOST_MW = 150
"""Figures with no unit are kW if the largest few are above this, and otherwise MW."""


def require_headroom(sheet: Sheet) -> None:
    """Refuse a table that does not say what its substations can give."""
    if "headroom" in sheet.columns or {"capacity", "peak_load"} <= sheet.columns.keys():
        return
    table = sheet.table
    cause = f"no column of headroom for demand was found among {some(table.columns)}."
    if others := [header for header in table.columns if HEADROOM(header) and FEEDING_IN(header)]:
        cause = f"'{others[0]}' is headroom for generators, and none was found for demand."
    advice = f"{cause} Choose its column, or those of the capacity and the peak load."
    raise InputError.at(table.file, table.header_row, Advice(advice, "--column substations.headroom=NAME"))


class Figures:
    """Reads the powers of one table. `unit` is the planner's word on them, if any."""

    def __init__(self, rows: Rows, unit: str) -> None:
        self.rows = rows
        self.unit = next((known for known in HEADROOM_UNITS if known.lower() == unit.lower()), "")
        if unit and not self.unit:
            raise InputError(unknown("unit of headroom", unit, HEADROOM_UNITS))
        columns = rows.sheet.columns
        self.meanings = ("headroom",) if "headroom" in columns else ("capacity", "peak_load")
        self.source = " less ".join(f"'{columns[meaning]}'" for meaning in self.meanings)
        self.units: set[str] = set()
        first, *less = (self._kw(meaning) for meaning in self.meanings)
        self.signed_kw: Floats = first - sum(less)
        """The headroom as the file has it, which is negative where a substation is overloaded."""

    def _kw(self, meaning: str) -> Floats:
        sheet = self.rows.sheet
        header = sheet.columns[meaning]
        texts = sheet.texts(meaning)
        bare = ["0" if text == NO_HEADROOM else numbers.bare(text, "[km](?:w|va)") for text in texts]
        table = replace(sheet.table, columns=sheet.table.columns | {header: bare})
        stated = self.unit or unit_in(header)
        # No substation has a thousand MW to spare, so there 1,250 is one and a quarter.
        values = table.values(header, high=999 if stated.startswith("M") else np.inf, signed=True)
        values[np.abs(values) > limits.LARGEST_NUMBER / 1000] = np.nan
        units = [unit_in(text) for text in texts]
        if not stated and np.nan_to_num(values[np.array(units) == ""]).any():
            stated = self._likely_unit(header, values, units)
        units = [unit or stated for unit in units]
        self.units |= set(units) - {""}
        return (values * [1000 if unit.startswith("M") else 1 for unit in units]).round(6)

    def _likely_unit(self, header: str, values: Floats, in_cells: list[str]) -> str:
        """That of the other cells, of a column of units or of the other headers; or else by the size of the figures."""
        table = self.rows.sheet.table
        beside = {cells[0] for cells in table.columns.values() if cells[0] in HEADROOM_UNITS and len(set(cells)) == 1}
        for units in (set(in_cells), beside, set(map(unit_in, table.columns))):
            if len({unit[0] for unit in units if unit}) == 1:
                unit = max(units)
                break
        else:
            unit = "kW" if np.nanquantile(np.abs(values), 0.9) > _MOST_MW else "MW"
        doubt = f"{self.rows.file}: '{header}' names no unit, and is read as {unit}. If that is wrong, state the unit."
        self.rows.findings.warnings.append(Advice(doubt, "--headroom-unit"))
        return unit

    def headroom_kw(self) -> Floats:
        """The headroom of each row, with a word on every kept one that is not simply a figure."""
        rows = self.rows
        missing = np.flatnonzero(np.isnan(self.signed_kw)).tolist()
        if header := rows.sheet.columns.get("headroom"):
            texts = rows.sheet.texts("headroom")
            senses = {row: UNKNOWN_HEADROOM if is_blank(texts[row]) else "" for row in missing}
            senses |= {row: text for row, text in enumerate(texts) if text == NO_HEADROOM}
            rows.show("headroom", header, senses, "the headroom is not understood", UNKNOWN_HEADROOM)
            self._hint_at_rivals(header)
        else:
            rows.findings.warnings.append(f"{rows.file} gives no headroom, so it is taken to be {self.source}.")
        rows.warn(missing, "the headroom is unknown, and is left blank. A plan is held to no limit there.")
        rows.warn(np.flatnonzero(self.signed_kw < 0).tolist(), "the headroom is negative, and is taken as 0.")
        return np.maximum(self.signed_kw, 0.0)

    def _hint_at_rivals(self, header: str) -> None:
        rivals = [other for other, cells in self.rows.unused()().items() if headroom_merit(other, cells)]
        self.rows.hint("headroom", rivals, f"may be the headroom that counts, in place of '{header}'")

    def upgrades(self) -> tuple[Floats, Floats]:
        """The size and the price of each row's upgrade. One that lacks either is left out."""
        rows = self.rows
        kw = np.zeros(len(rows.keep))
        if "upgrade_kw" in rows.sheet.columns:
            kw = np.maximum(np.nan_to_num(self._kw("upgrade_kw")), 0.0)
        cost = rows.optional("upgrade_cost")
        whole = (kw > 0) & ~np.isnan(cost)
        halves = np.flatnonzero(~whole & ((kw > 0) | (cost > 0)))
        rows.warn(halves.tolist(), "an upgrade needs both a size and a price, so this one is left out.")
        return np.where(whole, kw, 0.0), np.where(whole, cost, 0.0)

    @property
    def sentence(self) -> str:
        """Where the headroom comes from."""
        sentence = f"the headroom is {self.source} in {self.rows.file}"
        if self.units:
            sentence += f", read as {' or '.join(sorted(self.units))}"
        if any("VA" in unit for unit in self.units):
            sentence += ". A kVA counts as a kW, since chargers draw at a power factor near 1"
        return f"{sentence}."
