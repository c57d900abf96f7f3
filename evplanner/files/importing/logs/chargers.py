"""Where each session of a log was, how much energy it took, and whether its charger is a fast one."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from evplanner.files.importing.columns import concepts
from evplanner.files.importing.columns.cells import amounts, is_key, sample, share
from evplanner.files.importing.columns.merits import is_prose, level_in, level_merit, plugs_merit, power_merit
from evplanner.files.importing.columns.outlets import Outlet, beside, in_kw, outlets_in
from evplanner.files.importing.findings import Findings
from evplanner.files.importing.logs import words
from evplanner.files.importing.options import Assumptions
from evplanner.files.importing.registers.counting import is_fast
from evplanner.files.tabular import numbers
from evplanner.files.tabular.tables import Table
from evplanner.model.arrays import Bools, Floats, Ints

_LEVEL2_MAX_KW = Assumptions().level2_max_kw
_SURELY_FAST_KW = 1.1 * _LEVEL2_MAX_KW
"""A measured power may be a little over the rated one."""
_MOST_KWH = 500
_MOST_RATINGS = 30
_MANY_ROWS = 200


def label_columns(table: Table, chosen: Mapping[str, str]) -> list[str]:
    """The headers of the ids and names of stations, and after them of chargers."""
    if "station" in chosen:
        return list(filter(None, [chosen["station"]]))
    found = []
    for header, cells in table.columns.items():
        is_named = words.PLACE(header) or words.CHARGER(header) or concepts.NAME.are_all_of(header)
        is_repeated = len(cells) < _MANY_ROWS or not is_key(cells)
        if is_named and is_repeated and any(cells) and not words.NO_LABEL(header):
            found.append(header)
    return sorted(found, key=lambda header: not words.PLACE(header))


def read_energy(table: Table, chosen: Mapping[str, str]) -> tuple[Floats, str]:
    """Each row's kWh, NaN where it has none, and their header."""

    def merit(header: str, cells: list[str]) -> float:
        if not words.ENERGY(header) or words.NOT_DELIVERED(header):
            return 0
        has_unit = words.KILOWATT_HOURS(header) or words.WATT_HOURS(header)
        return (1 + has_unit) * bool(amounts([numbers.bare(cell, "k?wh") for cell in cells]).any())

    header = chosen.get("energy", _best(table, merit))
    if not header:
        return np.full(len(table), np.nan), ""
    cells = [numbers.bare(cell, "k?wh") for cell in table.columns[header]]
    values = replace(table, columns={header: cells}).values(header, high=_MOST_KWH)
    is_wh = words.WATT_HOURS(header) and not words.KILOWATT_HOURS(header)
    if is_wh:
        # Among watt-hours, 3,270 has no decimals.
        values[[numbers.is_ambiguous(cell) and "," in cell for cell in cells]] *= 1000
    middle = np.median(values[values > 0]) if (values > 0).any() else 0
    if middle > _MOST_KWH:
        values = values / 1000
    return np.where((values >= 0) & (values <= _MOST_KWH), values, np.nan), header


def read_levels(
    table: Table, chosen: Mapping[str, str], mean_kw: Floats, labels: list[str], findings: Findings
) -> tuple[Bools, list[str]]:
    """Whether each row's charger is Level 3, and the headers that told. `mean_kw` is a row's energy over its stay."""
    if "level" in chosen:
        headers = [chosen["level"]]
    else:
        power = _best(table, power_merit)
        headers = [_best(table, level_merit), _best(table, plugs_merit), _best(table, _model_merit)]
        # A rated power decides. A measured one may be low at a fast charger, and so comes after any word.
        is_rated = len(set(table.texts(power))) <= _MOST_RATINGS
        headers.insert(0 if is_rated else len(headers), power)
    level = np.zeros(len(table), dtype=np.int64)
    used = []
    for header in dict.fromkeys(filter(None, headers)):
        stated = _levels_under(table, header, mean_kw)
        if stated[level == 0].any():
            used.append(header)
            level = np.where(level == 0, stated, level)
    is_unknown = (level == 0) & np.isfinite(mean_kw)
    by_power = is_unknown & _fast_by_power(table, mean_kw, labels)
    if by_power.any():
        findings.notes.append(
            f"{by_power.sum():,} rows state no level, and count as fast since their chargers deliver over "
            f"{_LEVEL2_MAX_KW:g} kW."
        )
    elif not used and np.isfinite(mean_kw).any():
        findings.notes.append(f"No level is stated, and no charger delivers over {_LEVEL2_MAX_KW:g} kW: none is fast.")
    elif not used:
        findings.notes.append("The log gives no level, power or energy, so no session counts as fast.")
    return (level == 3) | by_power, used


def _best(table: Table, merit: Callable[[str, list[str]], float]) -> str:
    merits = {header: merit(header, cells) for header in table.columns if (cells := sample(table.columns[header]))}
    return max((header for header in merits if merits[header] > 0), key=merits.__getitem__, default="")


def _model_merit(header: str, cells: list[str]) -> float:
    """The names of models give a power for some, and a word such as `rapid` for others."""
    telling = share(cells, lambda cell: any(outlet.kw or outlet.level for outlet in outlets_in(cell)))
    return telling * (telling > 0.5 and not is_prose(header))


def _levels_under(table: Table, header: str, mean_kw: Floats) -> Ints:
    """2 or 3 for each row, and 0 where its cell does not say."""
    cells = table.columns[header]
    if power_merit(header, sample(cells)) and len(amounts(sample(cells))):
        kw = np.array([in_kw(value, header) for value in table.values(header, high=999).tolist()])
        return np.select([kw > _SURELY_FAST_KW, kw > 0], [3, 2], 0)
    outlets = {cell: level_in(header, cell) or outlets_in(cell, concepts.POWER(header)) for cell in set(cells)}
    speeds = {outlet.speed for listed in outlets.values() for outlet in listed}
    # Where hardly a session is fast by its energy, `fast` has its British sense of 7 to 22 kW.
    known = mean_kw[np.isfinite(mean_kw)]
    if len(known) and (known > _SURELY_FAST_KW).mean() < 0.001:
        speeds.add("rapid")

    def level(listed: tuple[Outlet, ...]) -> int:
        telling = [beside(outlet, speeds) for outlet in listed if outlet.kw or outlet.level]
        if not telling:
            return 0
        return 2 + any(is_fast(outlet, _LEVEL2_MAX_KW) for outlet in telling)

    levels = {cell: level(listed) for cell, listed in outlets.items()}
    return np.array([levels[cell] for cell in cells])


def _fast_by_power(table: Table, mean_kw: Floats, labels: list[str]) -> Bools:
    """A charger is fast if many of its sessions could not have been at Level 2. A few such are faults of the log."""
    is_over = mean_kw > _SURELY_FAST_KW
    if not labels:
        return is_over
    numbered: dict[tuple[str, ...], int] = {}
    keys = zip(*(table.columns[header] for header in labels), strict=True)
    charger = np.array([numbered.setdefault(key, len(numbered)) for key in keys])
    known = np.maximum(np.bincount(charger, np.isfinite(mean_kw)), 1)
    over = (np.bincount(charger, is_over) / known)[charger]
    # A station may have both levels, so there a slow session is taken at its word for longer.
    names_chargers = any(words.CHARGER(header) for header in labels)
    return (over >= (0.25 if names_chargers else 0.5)) | (is_over & (over >= 0.05))
