"""Which column of a planner's table means what."""

import math
import re
from collections.abc import Mapping

from evplanner.files.importing.columns import concepts, states
from evplanner.files.importing.columns.cells import (
    Unclaimed,
    amounts,
    are_counts,
    by_name,
    cells_under,
    is_key,
    parts_of,
    share,
)
from evplanner.files.importing.columns.census import people_by_name, people_by_values
from evplanner.files.importing.columns.meanings import AMOUNTS, COUNTS, JOINABLE, MEANINGS
from evplanner.files.importing.columns.position import guess_position
from evplanner.files.importing.columns.register import guess_register
from evplanner.files.importing.grid_cells import is_cell_id
from evplanner.files.tabular import numbers
from evplanner.files.tabular.column_names import rank, squashed, whole_rank
from evplanner.files.tabular.tables import Table
from evplanner.model.errors import InputError, unknown

_CODE = re.compile(r"[A-Za-z_-]*\d[\w./-]*")


def guess_columns(kind: str, table: Table, chosen: Mapping[str, str]) -> dict[str, str]:
    """The header for each meaning that the table has: as `chosen`, or else by its name and its cells."""
    columns = {meaning: _chosen_header(kind, table, meaning, header) for meaning, header in chosen.items()}
    if kind != "distances":
        columns = guess_position(table, {m: header for m, header in columns.items() if m != "key"}) | columns
    key = columns.pop("key", "")
    if kind not in ("distances", "shapes"):
        free = Unclaimed(table, columns)
        {"demand": _guess_demand, "sites": _guess_sites, "existing": guess_register}[kind](free)
        _guess_labels(free, chosen)
    return {meaning: header for meaning in MEANINGS[kind] if (header := (columns | {"key": key}).get(meaning))}


def _chosen_header(kind: str, table: Table, meaning: str, header: str) -> str:
    if meaning not in MEANINGS[kind]:
        raise InputError(f"For {kind}: {unknown('meaning', meaning, MEANINGS[kind])}")
    joins = meaning in JOINABLE and (kind != "sites" or meaning == "id")
    if not header or header in table.columns or (joins and "+".join(parts_of(table, header)) == header):
        return header
    found = []
    for part in header.split("+") if joins else [header]:
        same = [name for name in table.columns if squashed(name) == squashed(part)]
        if not same:
            raise InputError.at(table.file, table.header_row, unknown("column", part, table.columns))
        found.append(same[0])
    return "+".join(found)


def _give_by_name(free: Unclaimed, meaning: str, also: concepts.Terms | None = None) -> None:
    """One number is enough in a column of numbers, so that its dirty cells are reported."""

    def merit(header: str, cells: list[str]) -> float:
        if (meaning in AMOUNTS or meaning == "power_kw") and not any(re.search(r"\d", cell) for cell in cells):
            return 0
        spoilt = concepts.RATE(header) or concepts.KIND(header)
        return by_name(rank(header, meaning)) or bool(also and also(header) and not spoilt)

    free.give(meaning, merit)


def _guess_demand(free: Unclaimed) -> None:
    def is_open(meaning: str) -> bool:
        return meaning not in free.columns and not any(free.columns.get(count) for count in COUNTS)

    for meaning in COUNTS:
        if is_open(meaning) and meaning == "population" and (header := people_by_name(free)):
            free.columns[meaning] = header
        elif is_open(meaning) and meaning != "population":
            _give_by_name(free, meaning, concepts.HOUSEHOLDS if meaning == "households" else None)
    _give_by_name(free, "weight")
    if is_open("population") and (header := people_by_values(free)):
        free.columns["population"] = header


def _guess_sites(free: Unclaimed) -> None:
    for meaning in ("installed_level2", "installed_level3"):
        _give_by_name(free, meaning)
    # Half a usual name, as in `spaces_women`, may count only a few of the places.
    if all(whole_rank(header, "places") is None for header in free()):
        free.give("places", places_merit)
    _give_by_name(free, "places")
    _give_by_name(free, "power_kw", concepts.POWER)
    _give_by_name(free, "site_cost")
    free.give("status", _site_status_merit)


def places_merit(header: str, cells: list[str]) -> float:
    """How surely a column that has none of the usual names counts a car park's places. The largest is the total."""
    values = amounts(cells)
    other = (concepts.NOT_INSTALLED, concepts.NO_AMOUNT, concepts.RATE, concepts.KIND, concepts.PART_OF_PEOPLE)
    named = concepts.BAY.nearly(header) or rank(header, "places") is not None
    if not named or any(terms(header) for terms in other) or not are_counts(values, 20_000):
        return 0
    return float(values.mean())


def _site_status_merit(header: str, cells: list[str]) -> float:
    if concepts.NAME.are_all_of(header) or len(set(cells)) > 12:
        return by_name(rank(header, "status")) / 10
    known = share(cells, lambda cell: len(cell) < 30 and states.site_status_under(header, cell))
    return (known if known >= 0.6 else 0) + by_name(rank(header, "status")) / 10


def _is_text(cell: str) -> bool:
    return math.isnan(numbers.value(cell)) and not cell.startswith(("[", "{"))


def _guess_labels(free: Unclaimed, chosen: Mapping[str, str]) -> None:
    """The id, the district and the name, which change no figure."""
    table, columns = free.table, free.columns
    _give_by_name(free, "id")
    _give_by_name(free, "district", concepts.DISTRICT)

    def name_merit(header: str, cells: list[str]) -> float:
        usual = by_name(rank(header, "name"))
        if not share(cells, _is_text) and not (usual == 4 and len(set(cells)) > 1):
            return 0
        filled, varied = share(table.columns[header], bool), len(set(cells)) > min(len(cells) / 10, len(cells) - 1)
        merit = usual or 2.5 * bool(concepts.NAME(header) and not concepts.ID(header) and not concepts.KIND(header))
        return merit * (1 if filled >= 0.5 else 0.1) * (1 if varied or usual > 3 else 0.5)

    free.give("name", name_merit)
    if "id" not in chosen and not is_key(table.texts(columns.get("id", ""))):
        cell = columns.get("position", "")
        own = cell if cell and is_cell_id(table.columns[cell][0]) else ""
        columns["id"] = own or _code_columns(table, columns) or columns.get("id", "")


def _code_columns(table: Table, taken: Mapping[str, str]) -> str:
    """The leading columns of codes that tell the rows apart only together, as in a census, joined by `+`."""
    used = {header for meaning, header in taken.items() if meaning not in ("id", "district")}
    leading: list[str] = []
    for header, cells in table.columns.items():
        if header in used or share(cells[:2000], _CODE.fullmatch) < 0.6:
            break
        leading.append(header)
    if not leading or (taken.get("id") and (taken["id"] not in leading or len(leading) == 1)):
        return ""
    if len(leading) > 1 and is_key(table.columns[leading[0]]) and len(table) > 1:
        return leading[0]
    joined = "+".join(leading)
    return joined if is_key(cells_under(table, joined)) else ""
