"""Which column of a planner's table means what."""

import math
import re
from collections.abc import Callable, Mapping

from evplanner.files.importing import coordinates
from evplanner.files.tabular import numbers
from evplanner.files.tabular.column_names import rank, squashed
from evplanner.files.tabular.tables import Table
from evplanner.model.errors import InputError, unknown

_WHERE = ("lat", "lon", "x", "y", "position")
COUNTS = ("vehicles", "electric_cars", "cars", "population", "households")
"""What demand may be counted in, the most direct first."""

MEANINGS = {
    "demand": (*_WHERE, *COUNTS, "weight", "id", "district", "name"),
    "sites": (
        *(*_WHERE, "installed_level2", "installed_level3", "places", "power_kw", "site_cost"),
        *("status", "id", "district", "name"),
    ),
    "existing": (
        *(*_WHERE, "station", "point", "installed_level2", "installed_level3", "level1", "chargers", "power_kw"),
        *("current", "status", "access", "fuel", "id", "district", "name"),
    ),
    "distances": ("demand", "site", "km"),
}
"""For each kind of table, what its columns can mean, in the order in which they are looked for."""

_NUMERIC = (
    *COUNTS,
    "weight",
    "places",
    "site_cost",
    "installed_level2",
    "installed_level3",
    "level1",
    "chargers",
    "km",
)
_SAMPLE = 200
_CODE = re.compile(r"[A-Za-z_-]*\d[\w./-]*")
_DEGREES = re.compile(r"(?<![\d.,])\d{1,3}([.,]\d{3}|°)")


def guess_columns(kind: str, table: Table, chosen: Mapping[str, str]) -> dict[str, str]:
    """The header for each meaning that the table has: as `chosen`, or else by its name and its cells."""
    columns = {meaning: _chosen_header(kind, table, meaning, header) for meaning, header in chosen.items()}
    if kind != "distances":
        columns = _guess_position(table, columns) | columns
    for meaning in MEANINGS[kind]:
        counted = meaning in COUNTS and any(columns.get(count) for count in COUNTS)
        if meaning not in columns and meaning not in _WHERE and not counted:
            columns[meaning] = _best(table, meaning, columns, _fits(meaning))
    if "name" in MEANINGS[kind] and "name" not in chosen and not _mostly(bool)(table.texts(columns["name"])):
        sparse = {header: header for header, cells in table.columns.items() if not _mostly(bool, 0.9)(cells)}
        columns["name"] = _best(table, "name", sparse | columns, _fits("name")) or columns["name"]
    if "id" in MEANINGS[kind] and "id" not in chosen and not _is_key(table.texts(columns["id"])):
        columns["id"] = _code_columns(table, columns) or columns["id"]
    return {meaning: columns[meaning] for meaning in MEANINGS[kind] if columns.get(meaning)}


def _chosen_header(kind: str, table: Table, meaning: str, header: str) -> str:
    if meaning not in MEANINGS[kind]:
        raise InputError(f"For {kind}: {unknown('meaning', meaning, MEANINGS[kind])}")
    if not header or header in table.columns:
        return header
    found = []
    for part in header.split("+") if meaning == "id" else [header]:
        same = [name for name in table.columns if squashed(name) == squashed(part)]
        if not same:
            raise InputError.at(table.file, table.header_row, unknown("column", part, table.columns))
        found.append(same[0])
    return "+".join(found)


def _sample(cells: list[str]) -> list[str]:
    filled = [cell for cell in cells if cell]
    return filled[:: max(len(filled) // _SAMPLE, 1)]


def _mostly(test: Callable[[str], object], share: float = 0.5) -> Callable[[list[str]], bool]:
    return lambda cells: sum(bool(test(cell)) for cell in cells) >= share * len(cells)


def _fits(meaning: str) -> Callable[[list[str]], bool]:
    """Whether some cells could have a meaning. One number is enough, so that dirty cells are reported."""
    if meaning in _NUMERIC or meaning == "power_kw":
        return _mostly(lambda cell: re.search(r"\d", cell), 1e-9)
    if meaning == "name":
        return _mostly(lambda cell: math.isnan(numbers.value(cell)), 1e-9)
    return bool


def _best(table: Table, meaning: str, taken: Mapping[str, str], fits: Callable[[list[str]], bool]) -> str:
    ranks = {header: rank(header, meaning) for header in table.columns if header not in taken.values()}
    for _, _, header in sorted(
        (found, at, name) for at, (name, found) in enumerate(ranks.items()) if found is not None
    ):
        cells = _sample(table.columns[header])
        if cells and fits(cells):
            return header
    return ""


def _guess_position(table: Table, chosen: Mapping[str, str]) -> dict[str, str]:
    """Of the ways in which a table gives positions, the first that is in degrees, or else the first."""
    is_number = _mostly(lambda cell: re.search(r"\d", cell))
    is_position = _mostly(coordinates.read_cell)
    cell = _best(table, "position", chosen, is_position)
    ways = [
        {meaning: chosen.get(meaning, _best(table, meaning, chosen, is_number)) for meaning in pair}
        for pair in (("lat", "lon"), ("x", "y"))
    ]
    ways.insert(0 if cell == "geometry" else 1, {"position": chosen.get("position", cell)})
    asked = [way for way in ways if any(chosen.get(meaning) for meaning in way)]
    ways = asked or [way for way in ways if all(way.values()) and len(set(way.values())) == len(way)]
    if not ways and "position" not in chosen:
        telling = _mostly(lambda text: coordinates.read_cell(text) and len(re.findall(r"[.,]\d{3}", text)) > 1)
        samples = ((header, _sample(cells)) for header, cells in table.columns.items())
        return next(({"position": header} for header, cells in samples if cells and telling(cells)), {})

    def in_degrees(way: dict[str, str]) -> bool:
        cells = [cell for header in way.values() for cell in _sample(table.texts(header))]
        return "geometry" in way.values() or _mostly(_DEGREES.search)(cells)

    return next((way for way in ways if in_degrees(way)), ways[0] if ways else {})


def _is_key(cells: list[str]) -> bool:
    return len(set(cells)) == len(cells) and "" not in cells


def _code_columns(table: Table, taken: Mapping[str, str]) -> str:
    """The leading columns of codes that tell the rows apart only together, as in a census, joined by `+`."""
    used = {header for meaning, header in taken.items() if meaning not in ("id", "district")}
    leading: list[str] = []
    for header, cells in table.columns.items():
        if header in used or not _mostly(_CODE.fullmatch, 0.6)(cells):
            break
        leading.append(header)
    if not leading or (taken["id"] and (taken["id"] not in leading or len(leading) == 1)):
        return ""
    if len(leading) > 1 and _is_key(table.columns[leading[0]]) and len(table) > 1:
        return leading[0]
    joined = "+".join(leading)
    return joined if _is_key(cells_under(table, joined)) else ""


def cells_under(table: Table, header: str) -> list[str]:
    """The cells in a column, or in several joined by `+`. Codes of fixed width run together, as a GEOID does."""
    if header in table.columns:
        return table.columns[header]
    parts = [table.texts(part) for part in header.split("+")]
    glue = "" if all(len(set(map(len, cells))) == 1 for cells in parts) else "-"
    return [glue.join(cells) for cells in zip(*parts, strict=True)]
