"""Which column of a planner's table means what."""

import math
import re
from collections.abc import Mapping

from evplanner.files.importing.columns import concepts, states
from evplanner.files.importing.columns.cells import (
    PART_OF_NAME,
    WHOLE_NAME,
    Unclaimed,
    amounts,
    are_answers,
    by_name,
    cells_under,
    is_key,
    parts_of,
    share,
)
from evplanner.files.importing.columns.census import people_by_name, people_by_values
from evplanner.files.importing.columns.districts import guess_districts
from evplanner.files.importing.columns.headroom import guess_substations
from evplanner.files.importing.columns.meanings import AMOUNTS, COUNTS, MEANINGS, is_joinable
from evplanner.files.importing.columns.merits import BY_VALUES, LAST_RESORT, power_merit, state_merit
from evplanner.files.importing.columns.nested import listed_text
from evplanner.files.importing.columns.places import guess_places
from evplanner.files.importing.columns.position import guess_position
from evplanner.files.importing.columns.register import guess_register
from evplanner.files.importing.columns.terms import Terms
from evplanner.files.importing.grid_cells import is_cell_id
from evplanner.files.tabular import numbers
from evplanner.files.tabular.column_names import rank, squashed, whole_rank
from evplanner.files.tabular.tables import Table
from evplanner.model.errors import InputError, unknown

_DEAREST_TICKET = 50
_MOST_STATUSES = 12
_STATE = concepts.STATUS | Terms("state")
_EXISTS = states.SITE_STATUSES["existing"]
_CODE = re.compile(r"[A-Za-z_-]*\d[\w./-]*")


def guess_columns(kind: str, table: Table, chosen: Mapping[str, str]) -> dict[str, str]:
    """The header for each meaning that the table has: as `chosen`, or else by its name and its cells."""
    columns = {meaning: _chosen_header(kind, table, meaning, header) for meaning, header in chosen.items()}
    if kind == "districts":
        guess_districts(Unclaimed(table, columns))
        return {meaning: columns[meaning] for meaning in MEANINGS[kind] if columns.get(meaning)}
    if kind != "distances":
        columns = guess_position(table, {m: header for m, header in columns.items() if m != "key"}) | columns
    key = columns.pop("key", "")
    if kind == "substations":
        guess_substations(Unclaimed(table, columns), chosen)
    elif kind not in ("distances", "shapes"):
        free = Unclaimed(table, columns)
        {"demand": _guess_demand, "sites": _guess_sites, "existing": guess_register}[kind](free)
        # The column that tells bicycle racks from car parks may be that of the names.
        vehicle = columns.pop("vehicle", "")
        _guess_labels(free, chosen)
        columns["vehicle"] = vehicle
    return {meaning: header for meaning in MEANINGS[kind] if (header := (columns | {"key": key}).get(meaning))}


def _chosen_header(kind: str, table: Table, meaning: str, header: str) -> str:
    if meaning not in MEANINGS[kind]:
        raise InputError(f"For {kind}: {unknown('meaning', meaning, MEANINGS[kind])}")
    joins = is_joinable(kind, meaning)
    if not header or header in table.columns or (joins and "+".join(parts_of(table, header)) == header):
        return header
    found = []
    for part in header.split("+") if joins else [header]:
        same = [name for name in table.columns if squashed(name) == squashed(part)]
        if not same:
            raise InputError.at(table.file, table.header_row, unknown("column", part, table.columns))
        found.append(same[0])
    return "+".join(found)


def _give_by_name(free: Unclaimed, meaning: str, also: Terms | None = None) -> None:
    """One number is enough in a column of numbers, so that its dirty cells are reported."""

    def merit(header: str, cells: list[str]) -> float:
        if meaning in AMOUNTS and not any(re.search(r"\d", cell) for cell in cells):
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
    for meaning in ("installed_level2", "installed_level3", "substation"):
        _give_by_name(free, meaning)
    if "places" not in free.columns and (header := guess_places(free)):
        free.columns["places"] = header
    free.give("power_kw", lambda header, cells: (merit := power_merit(header, cells)) > BY_VALUES and merit)
    free.give("site_cost", _site_cost_merit)
    free.give("status", _site_status_merit)
    free.give("vehicle", _site_vehicle_merit)


def _site_vehicle_merit(header: str, cells: list[str]) -> float:
    """A yes for bicycles is an amenity, but `Bicycle parking` as its kind, or beside `Parking`, is no site."""
    kinds = set(cells)
    if are_answers(cells):
        return 0
    is_kind = concepts.KIND(header) or any(map(states.FILLER.are_all_of, kinds))
    racks = any(states.asks(kind, concepts.TWO_WHEELS) for kind in kinds) and not concepts.CLOSED_TO_SOME(header)
    return state_merit("vehicle", header, cells) or LAST_RESORT * (is_kind and racks and len(kinds) > 1)


def _site_cost_merit(header: str, cells: list[str]) -> float:
    """A car park's `cost` is mostly what a driver pays there."""
    found = whole_rank(header, "site_cost")
    values = amounts([numbers.bare(cell, "[^\\d]+") for cell in cells])
    return by_name(found) if found == 0 or (len(values) and values.max() > _DEAREST_TICKET) else 0


def _site_status_merit(header: str, cells: list[str]) -> float:
    """`Open` and `closed` give a status only under such a header. Elsewhere they are of Sundays, or of the roof."""
    statuses = states.site_statuses_under(header, cells)
    usual = by_name(rank(header, "status"))
    if len(statuses) > _MOST_STATUSES:
        return usual / 10
    named = usual or _STATE(header) or states.asks(header, states.OPEN_OR_SHUT)
    worded = [cell for cell in statuses if len(cell) < 30 and (named or not states.OPEN_OR_SHUT(cell) or _EXISTS(cell))]
    known = share(cells, lambda cell: cell in worded and statuses[cell])
    return (known if known >= 0.6 else 0) + (usual / 10 if known or len(statuses) > 1 else 0)


def _is_text(cell: str) -> bool:
    return math.isnan(numbers.value(cell)) and not cell.startswith(("[", "{"))


def _name_merit(header: str, cells: list[str]) -> float:
    """A name tells the rows apart, which that of an operator, a data provider or a state does not."""
    merit = by_name(rank(header, "name"))
    if not share(list(map(listed_text, cells)), _is_text) and not (merit == WHOLE_NAME and len(set(cells)) > 1):
        return 0
    if not merit and concepts.NAME(header) and not concepts.ID(header) and not concepts.KIND(header):
        merit = PART_OF_NAME
    if concepts.OWNER(header):
        merit /= 4
    # A register may have several rows for each name.
    distinct = len(set(cells)) / len(cells)
    return merit * (min(distinct * 5, 1) + distinct / 4)


def _guess_labels(free: Unclaimed, chosen: Mapping[str, str]) -> None:
    """The id, the district and the name, which change no figure."""
    table = free.table
    columns = free.columns
    _give_by_name(free, "id")
    _give_by_name(free, "district", concepts.DISTRICT)

    free.give("name", lambda header, cells: _name_merit(header, cells) * share(table.columns[header], bool) ** 0.5)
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
