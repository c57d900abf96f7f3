"""Which columns of a register count chargers, and which tell their level, their status and who may use them."""

import re
from collections import defaultdict
from itertools import islice

import numpy as np

from evplanner.files.importing.columns import concepts, states
from evplanner.files.importing.columns.cells import (
    Unclaimed,
    amounts,
    are_counts,
    by_name,
    is_serial,
    sample,
    share,
    without_noun,
)
from evplanner.files.importing.columns.nested import decoded, outlets_under
from evplanner.files.importing.columns.outlets import Outlet, outlets_in
from evplanner.files.importing.columns.position import WHERE
from evplanner.files.importing.columns.terms import Terms
from evplanner.files.tabular.column_names import rank, words
from evplanner.files.tabular.tables import Table

_MOST_AT_A_STATION = 500
_TELLING_KW = (3.6, 3.7, 7.2, 7.4, 11, 22, 22.1, 43)
_USUAL_KW = (
    *_TELLING_KW,
    2.3,
    3,
    3.5,
    6.6,
    7,
    18,
    20,
    24,
    25,
    30,
    40,
    50,
    60,
    75,
    100,
    120,
    150,
    160,
    180,
    250,
    300,
    350,
)
_EVSE_ID = re.compile(r"[A-Z]{2}\*?[A-Z\d]{3}\*?E[A-Z\d*]{2,31}")
EVSE = Terms("evse*, pdc, ladepunkt*, laadpunt*")
_PLACE_NAME = Terms("""address*, adres*, street, straße, direcci*, indirizzo, city, town, comment*, note*, remark*,
    observ*, url, link, web*, hours, horaires, pricing, direction*, state, province, country, 주소, 地址""")
_AMPS = Terms("current, corriente, corrente, courant, stromstärke")
_CHARGING = Terms("charg*, *charge, carga, recarga, ricarica, càrrega, lade*, laad*, ladd*, 충전, 充電, 充电")


def guess_register(free: Unclaimed) -> None:
    """Fill in the meanings that only a register has."""
    if not {"power_kw", "plugs"} & free.columns.keys():
        free.set_aside |= numbered_headers(free.table)
    free.give("station", _station_merit)
    free.give("point", _point_merit)
    _guess_tallies(free)
    free.give(
        "chargers", lambda header, cells: (merit := count_merit(header, cells)) and merit * _may_count(free, header)
    )
    free.give("power_kw", power_merit)
    free.give("plugs", _plugs_merit)
    free.give("current", level_merit)
    _guess_flags(free)
    free.give("status", status_merit)
    free.give("access", access_merit)
    free.give("fuel", lambda header, _: by_name(rank(header, "fuel")))
    free.give("vehicle", lambda header, cells: concepts.VEHICLE(header) and any(map(states.is_for_two_wheels, cells)))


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


def _is_other_number(header: str) -> bool:
    other = concepts.NO_AMOUNT(header) or concepts.NOT_INSTALLED(header) or concepts.RATE(header)
    amps = _AMPS(header) and not concepts.NUMBER(header) and outlet_named(header) is None
    return other or amps or "id" in words(header)


def count_merit(header: str, cells: list[str]) -> float:
    """How surely a column counts a row's chargers. Charge points come before plugs, bays and units."""
    values = amounts(list(map(without_noun, cells)))
    usual = by_name(rank(header, "chargers"))
    if not are_counts(values, _MOST_AT_A_STATION) or not values.any():
        return usual / 10 if usual > 3 and share(cells, lambda cell: cell[:1].isdigit()) else 0
    if _is_other_number(header) or concepts.POWER(header) or concepts.KIND(header) or concepts.STATUS(header):
        return 0
    counted = concepts.NUMBER(header) or "#" in header
    # A column that is mostly 0 counts a rare sort of plug, and one of 0 and 1 is a yes or a no.
    if usual < 3 and ((values > 0).mean() < 0.5 or (set(values) == {0, 1} and not counted)):
        return 0
    if is_serial(values) and len(values) > 8:
        return 0
    for merit, things in ((8, concepts.POINT), (7, concepts.PLUG), (6, concepts.BAY), (5, concepts.UNIT)):
        if things.nearly(header):
            return merit + counted / 2 + usual / 10 - len(words(header)) / 100
    if usual or (counted and (_CHARGING(header) or concepts.STATION(header) or states.status_in(header) == "working")):
        return usual or 2
    # Posts mostly have two sockets, so counts of chargers are ones and even numbers.
    typical = ((values % 2 == 0) | (values == 1)).mean() >= 0.85 and np.median(values) in (1, 2, 3, 4)
    return 0.5 * bool(typical and values.min() >= 1 and len({2, 4} & set(values)) == 2 and len(values) >= 5)


def _may_count(free: Unclaimed, header: str) -> bool:
    """Not if the column numbers the rows at each position 1, 2, 3, as `Connector no` does."""
    where = [free.table.texts(free.columns[axis]) for axis in WHERE if axis in free.columns]
    at_spot = defaultdict(list)
    for number, *spot in islice(zip(free.table.columns[header], *where, strict=True), 5_000):
        at_spot[tuple(spot)].append(number)
    shared = [set(cells) for cells in at_spot.values() if len(cells) > 1]
    in_turn = sum(len(cells) > 1 and cells == {str(n + 1) for n in range(len(cells))} for cells in shared)
    return in_turn < 2 or in_turn < 0.8 * len(shared)


def power_merit(header: str, cells: list[str]) -> float:
    """How surely a column gives the power, as a number or in words."""
    values = amounts(cells)
    if concepts.NO_AMOUNT(header) or concepts.RATE(header) or "id" in words(header):
        return by_name(rank(header, "power_kw")) if "kwh" in header.lower() and concepts.POWER(header) else 0
    if _AMPS(header) and not {"kw", "power"} & set(words(header)):
        return 0
    in_kw = np.where(values > 2000, values / 1000, values).round(1)
    usual = float(np.isin(in_kw, _USUAL_KW).mean()) if len(values) else 0.0
    worded = share(cells, lambda cell: len(cell) < 24 and any(outlet.kw for outlet in outlets_in(cell)))
    if concepts.POWER.nearly(header) or rank(header, "power_kw") is not None:
        reviews = "rating" in words(header) and len(values) and values.max() <= 5
        has_digits = share(cells, lambda cell: any(outlet.kw for outlet in outlets_in(cell, True)))
        if reviews or not has_digits or (concepts.KIND(header) and not worded and usual < 0.5):
            return 0
        lesser = concepts.WHOLE(header) + ("min" in words(header))
        return 3 + usual + worded + by_name(rank(header, "power_kw")) / 10 - lesser
    telling = len(values) >= 3 and np.isin(in_kw, _TELLING_KW).mean() >= 0.25 and len(set(in_kw)) > 1
    if concepts.SPEED(header):
        telling = usual > 0.5 and values.max() > 4
    return usual if telling and usual >= 0.7 else worded if worded >= 0.5 else 0


def _describes(header: str) -> bool:
    return any(terms(header) for terms in (concepts.PLUG, concepts.POINT, concepts.SPEED, concepts.POWER, _CHARGING))


def _is_prose(header: str) -> bool:
    """A place called `Rapid City`, or a network called Tesla, says nothing of a charger."""
    named = concepts.NAME(header) or concepts.OWNER(header) or _PLACE_NAME(header) or concepts.NO_AMOUNT(header)
    return (named and not (concepts.KIND(header) and _describes(header))) or concepts.STATUS(header)


def _plugs_merit(header: str, cells: list[str]) -> float:
    """The column that says most of the outlets: their plugs, and at best their powers and numbers too."""
    if _is_prose(header) and not concepts.PLUG(header):
        return 0
    listed = [outlets_under(header, cell) for cell in cells]
    nested = [bool(outlets) and cell.startswith(("[", "{")) for cell, outlets in zip(cells, listed, strict=True)]
    plugs, powers, counts = (
        np.mean([any(getattr(outlet, field) for outlet in outlets) for outlets in listed])
        for field in ("plug", "kw", "number")
    )
    found = max(plugs, powers, np.mean(nested))
    least = 0.01 if concepts.PLUG(header) else 0.2 if _describes(header) else 0.5
    return float(plugs + 2 * powers + counts + np.mean(nested)) if found >= least else 0


def level_merit(header: str, cells: list[str]) -> float:
    """How surely a column tells slow chargers from fast ones."""
    if _is_prose(header):
        return 0
    known = share(cells, lambda cell: any(outlet.level for outlet in level_in(header, cell)))
    usual = by_name(rank(header, "current"))
    named = concepts.SPEED(header) or (concepts.KIND(header) and _describes(header))
    if known >= (0.2 if named or usual else 0.6):
        return 1 + known + named / 2 + usual / 10
    # A column that is plainly about the kind of charger is taken with values unknown, so that they are asked about.
    few = len(set(cells)) <= 20 and share(cells, lambda cell: states.yes_or_no(cell) is not None) < 1
    return 0.5 * bool(few and (usual > 3 or (named and _CHARGING(header))))


def level_in(header: str, text: str) -> tuple[Outlet, ...]:
    """The outlets in a cell about levels, where a bare digit may be a level or a mode."""
    if text in ("1", "2", "3", "4") and "id" not in words(header):
        if {"mode", "modo"} & set(words(header)):
            return outlets_in(f"mode {text}")
        if concepts.SPEED(header) and not {"floor", "parking"} & set(words(header)):
            return outlets_in(f"level {text}")
    if text.upper() in ("CA", "CC") and concepts.SPEED(header):
        return outlets_in("ac" if text.upper() == "CA" else "dc")
    return outlets_under(header, text)


def outlet_named(header: str) -> Outlet | None:
    """The sort of outlet that a header such as `DC fast count` or `nb_22kW` is about."""
    outlets = outlets_in(header) or tuple(one for one in outlets_in(" ".join(words(header))) if not one.kw)
    if (
        not any(outlet.kw or outlet.level or outlet.plug for outlet in outlets)
        or len({outlet.level for outlet in outlets} - {0}) > 1
    ):
        return None
    return outlets[0].filled_from(outlets[-1])._replace(number=0)


def _tallies(free: Unclaimed, flags: bool) -> dict[str, Outlet]:
    """The columns that count the outlets of one sort each, or else the `flags` that say whether there are any."""
    found = {}
    for header, cells in free().items():
        outlet = outlet_named(header)
        if outlet is None or _is_other_number(header) or (concepts.POWER(header) and not outlet.kw):
            continue
        answers = share(cells, lambda cell: states.yes_or_no(cell) is not None) > 0.95
        counts = are_counts(amounts(cells), _MOST_AT_A_STATION)
        if answers if flags else counts:
            found[header] = outlet
    return found


def _guess_tallies(free: Unclaimed) -> None:
    tallies = _tallies(free, flags=False)
    ones = all(set(amounts(free.table.columns[header])) <= {0, 1} for header in tallies)
    if ones and not any(concepts.NUMBER(header) or concepts.POINT(header) for header in tallies):
        others = {header: cells for header, cells in free().items() if header not in tallies}
        if any(count_merit(header, cells) > 1 or power_merit(header, cells) for header, cells in others.items()):
            return
    # In Britain a fast charger is one of 7 to 22 kW, and the next class is called rapid.
    british = any(outlet.speed == "rapid" for outlet in tallies.values())
    by_level: dict[int, dict[str, Outlet]] = defaultdict(dict)
    for header, outlet in tallies.items():
        level = 2 if british and outlet.speed == "fast" and not outlet.current else outlet.level
        by_level[(3 if outlet.kw > 22.5 else 2) if outlet.kw else level or 2][header] = outlet
    for level, meaning in ((1, "level1"), (2, "installed_level2"), (3, "installed_level3")):
        if by_level[level] and meaning not in free.columns:
            free.columns[meaning] = "+".join(_without_overlap(free.table, by_level[level]))
    free.set_aside |= tallies.keys()
    if tallies:
        # Their total shows up a sort of charger whose column was not recognised.
        free.give("chargers", _total_merit)


def _total_merit(header: str, cells: list[str]) -> float:
    return concepts.WHOLE.are_all_of(header) and are_counts(amounts(cells), _MOST_AT_A_STATION)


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


def status_merit(header: str, cells: list[str]) -> float:
    """How surely a column says whether a charger is in service."""
    usual = by_name(rank(header, "status"))
    if (concepts.OWNER(header) or concepts.NO_AMOUNT(header) or concepts.NAME(header)) and usual < 3:
        return 0
    named = bool(usual) or concepts.STATUS.nearly(header)
    known = share(cells, lambda cell: len(cell) < 60 and states.status_in(decoded(header, cell)))
    if named:
        coded = share(cells, lambda cell: states.status_under(header, cell))
        return 1 + known + coded + usual / 10 if len(set(cells)) <= 30 or known else 0
    if states.asks_if_closed(header) and share(cells, lambda cell: states.yes_or_no(cell) is not None) == 1:
        return 0.5
    both = {"working", "closed"} <= {states.status_in(cell) for cell in set(cells)}
    return known if known >= 0.8 and both and len(set(cells)) <= 12 and not concepts.ACCESS(header) else 0


def access_merit(header: str, cells: list[str]) -> float:
    """How surely a column says who may charge."""
    # OCPI has no field for access, and marks a private charger as not to be published.
    usual = by_name(rank(header, "access")) or 0.5 * (header == "publish")
    if (concepts.OWNER(header) or concepts.NAME(header) or _PLACE_NAME(header)) and not usual:
        return 0
    cells = [decoded(header, cell) for cell in cells]
    known = share(cells, lambda cell: len(cell) < 80 and (states.PUBLIC(cell) or states.PRIVATE(cell)))
    if share(cells, lambda cell: states.yes_or_no(cell) is not None) > 0.9 and not known:
        asks = states.PUBLIC(header) or (states.PRIVATE(header) and not concepts.CLOSED_TO_SOME(header))
        return usual or 1.5 * bool(asks or "이용자제한" in header)
    if usual or (concepts.ACCESS(header) and not concepts.NO_AMOUNT(header) and known):
        return 1 + 2 * known + usual / 10
    # Where no row is said to be public, `private` is as likely to be about who paid for it.
    return known if known >= 0.6 and len(set(cells)) <= 12 and any(map(states.PUBLIC, set(cells))) else 0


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
    if power_merit(name, cells) > 1 and _plugs_merit(name, cells) <= 2:
        return "power_kw"
    if _plugs_merit(name, cells):
        return "plugs"
    if level_merit(name, cells) > 1:
        return "current"
    if concepts.STATUS(name):
        return "status"
    if concepts.PLUG(name) and concepts.KIND(name):
        return "plugs"
    return "chargers" if concepts.NUMBER(name) and count_merit(name, cells) > 1 else ""
