"""Which columns of a register mean what. `merits.py` weighs each column alone."""

import re
from collections import defaultdict
from functools import partial
from itertools import islice

from evplanner.files.importing.columns import concepts, states
from evplanner.files.importing.columns.cells import Unclaimed, amounts, are_answers, are_counts, by_name, sample, share
from evplanner.files.importing.columns.merits import (
    BY_VALUES,
    MOST_AT_A_STATION,
    count_merit,
    is_other_number,
    level_merit,
    outlet_named,
    plugs_merit,
    power_merit,
    state_merit,
)
from evplanner.files.importing.columns.outlets import Outlet, beside
from evplanner.files.importing.columns.position import WHERE
from evplanner.files.importing.columns.terms import Terms
from evplanner.files.tabular.column_names import rank
from evplanner.files.tabular.tables import Table

_MOST_AC_KW = 22.5
_EVSE_ID = re.compile(r"[A-Z]{2}\*?[A-Z\d]{3}\*?E[A-Z\d*]{2,31}")
EVSE = Terms("evse*, pdc, ladepunkt*, laadpunt*")


def guess_register(free: Unclaimed) -> None:
    """Fill in the meanings that only a register has."""
    if not {"power_kw", "plugs"} & free.columns.keys():
        free.set_aside |= numbered_headers(free.table)
    free.give("station", _station_merit)
    free.give("point", _point_merit)
    _guess_tallies(free)
    free.give("chargers", partial(_chargers_merit, free))
    free.give("power_kw", power_merit)
    free.give("plugs", plugs_merit)
    free.give("current", level_merit)
    _guess_flags(free)
    # Beside a column for cars, a yes for bicycles does not mean that cars are barred.
    for_cars = [header for header in free() if states.vehicle_in(header) == "cars"]
    free.give("vehicle", lambda header, cells: header in for_cars and state_merit("vehicle", header, cells))
    for meaning in ("status", "access", "vehicle"):
        free.give(meaning, partial(state_merit, meaning))
    free.give("fuel", lambda header, _: by_name(rank(header, "fuel")))


def _own_name(header: str) -> str:
    """A field deep in a record is named by its last two steps, and not by all that it lies within."""
    return ".".join(header.rstrip(".").split(".")[-2:]) if " " not in header else header


def _station_merit(header: str, cells: list[str]) -> float:
    if share(cells, lambda cell: cell.startswith(("[", "{"))) > 0.5:
        return 0
    header = _own_name(header)
    spelt_out = concepts.ID(header) and concepts.STATION(header) and not concepts.KIND(header)
    return by_name(rank(header, "station")) or spelt_out


def _point_merit(header: str, cells: list[str]) -> float:
    header = _own_name(header)
    named = concepts.ID(header) and (EVSE(header) or concepts.POINT(header) or concepts.UNIT(header))
    if any(terms(header) for terms in (concepts.STATUS, concepts.KIND, concepts.OWNER)) or header[-1:].isdigit():
        return 0
    return by_name(rank(header, "point")) or (share(cells, _EVSE_ID.fullmatch) > 0.8) + named * (1 + EVSE(header))


def _chargers_merit(free: Unclaimed, header: str, cells: list[str]) -> float:
    """None if the column numbers the rows at each position 1, 2, 3, as `Connector no` does."""
    if not (merit := count_merit(header, cells)):
        return 0
    where = [free.table.texts(free.columns[axis]) for axis in WHERE if axis in free.columns]
    at_spot = defaultdict(list)
    for number, *spot in islice(zip(free.table.columns[header], *where, strict=True), 5_000):
        at_spot[tuple(spot)].append(number)
    shared = [set(cells) for cells in at_spot.values() if len(cells) > 1]
    in_turn = sum(len(cells) > BY_VALUES and cells == {str(n + 1) for n in range(len(cells))} for cells in shared)
    return merit if in_turn < 2 or in_turn < 0.8 * len(shared) else 0


def _tallies(free: Unclaimed, flags: bool) -> dict[str, Outlet]:
    """The columns that count the outlets of one sort each, or else the `flags` that say whether there are any."""
    found = {}
    for header, cells in free().items():
        outlet = outlet_named(header)
        if outlet is None or is_other_number(header) or (concepts.POWER(header) and not outlet.kw):
            continue
        if are_answers(cells) if flags else are_counts(amounts(cells), MOST_AT_A_STATION):
            found[header] = outlet
    return found


def _guess_tallies(free: Unclaimed) -> None:
    tallies = _tallies(free, flags=False)
    ones = all(set(amounts(free.table.columns[header])) <= {0, 1} for header in tallies)
    if ones and not any(concepts.NUMBER(header) or concepts.POINT(header) for header in tallies):
        others = {header: cells for header, cells in free().items() if header not in tallies}
        if any(
            count_merit(header, cells) > BY_VALUES or power_merit(header, cells) for header, cells in others.items()
        ):
            return
    speeds = {outlet.speed for outlet in tallies.values()}
    by_level: dict[int, dict[str, Outlet]] = defaultdict(dict)
    for header, outlet in tallies.items():
        level = beside(outlet, speeds).level or 2
        if outlet.kw:
            level = 3 if outlet.kw > _MOST_AC_KW else 2
        by_level[level][header] = outlet
    for level, meaning in ((1, "level1"), (2, "installed_level2"), (3, "installed_level3")):
        if by_level[level] and meaning not in free.columns:
            free.columns[meaning] = "+".join(_without_overlap(free.table, by_level[level]))
    free.set_aside |= tallies.keys()
    if tallies:
        # Their total shows up a sort of charger whose column was not recognised.
        free.give("chargers", _total_merit)


def _total_merit(header: str, cells: list[str]) -> float:
    return concepts.WHOLE.are_all_of(header) and are_counts(amounts(cells), MOST_AT_A_STATION)


def _without_overlap(table: Table, tallies: dict[str, Outlet]) -> list[str]:
    """A register may count the same chargers by current, by speed, by power and by plug. One way is enough."""
    ways: dict[int, dict[Outlet, str]] = defaultdict(dict)
    for header, outlet in tallies.items():
        way = 3 if outlet.plug else 2 if outlet.kw else 0 if outlet.current else 1
        ways[way].setdefault(outlet if way else Outlet(), header)
    sizes = {way: sum(amounts(sample(table.columns[h])).sum() for h in ways[way].values()) for way in ways}
    # The plainest way is taken, unless it covers only a few of them.
    return list(ways[min(way for way in ways if sizes[way] >= max(sizes.values()) / 3)].values())


def _guess_flags(free: Unclaimed) -> None:
    if "plugs" not in free.columns and (flags := _tallies(free, flags=True)):
        free.columns["plugs"] = "+".join(flags)


def numbered_groups(table: Table) -> list[dict[str, str]]:
    """For columns such as `Plug 1`, `Power 1`, `Plug 2`, `Power 2`: each outlet's header for each of its facts."""
    series: dict[str, dict[int, str]] = defaultdict(dict)
    for header in table.columns:
        if len(found := re.findall(r"\d{1,9}", header)) == 1:
            series[header.replace(found[0], "#")][int(found[0])] = header
    groups: dict[int, dict[str, str]] = defaultdict(dict)
    for pattern, headers in series.items():
        if len(headers) > 1 and min(headers) <= 1 and max(headers) - min(headers) < len(headers):
            cells = sample([cell for header in headers.values() for cell in table.columns[header]])
            if cells and (fact := _fact(pattern.replace("#", " "), cells, headers[min(headers)])):
                for number, header in headers.items():
                    groups[number].setdefault(fact, header)
    return [group for _, group in sorted(groups.items()) if group.keys() & {"power_kw", "plugs"}]


def numbered_headers(table: Table) -> set[str]:
    """Every column about a numbered outlet, such as `Plug 1 cable` beside `Plug 1 power`."""

    def start(header: str) -> str:
        found = re.match(r"\D*\d+", header)
        return found[0] if found else ""

    starts = {start(header) for group in numbered_groups(table) for header in group.values()}
    return {header for header in table.columns if start(header) in starts}


def _fact(name: str, cells: list[str], first: str) -> str:
    if (outlet_named(first) or Outlet()).level and share(cells, str.isdecimal) > 0.5:
        return ""
    if power_merit(name, cells) > BY_VALUES and plugs_merit(name, cells) <= 2:
        return "power_kw"
    if plugs_merit(name, cells):
        return "plugs"
    if level_merit(name, cells) > BY_VALUES:
        return "current"
    if concepts.STATUS(name):
        return "status"
    if concepts.PLUG(name) and concepts.KIND(name):
        return "plugs"
    return "chargers" if concepts.NUMBER(name) and count_merit(name, cells) > BY_VALUES else ""
