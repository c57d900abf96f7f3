"""How surely a column counts chargers, or gives their power, plugs, level or state.

Each meaning goes to the free column with the most merit, and to none at 0. A merit starts from the kind of evidence,
below. To that are added the shares, each 0 to 1, of the cells that bear it out, and a tenth of `by_name` to break ties.
"""

import numpy as np

from evplanner.files.importing.columns import concepts
from evplanner.files.importing.columns.cells import (
    PART_OF_NAME,
    amounts,
    are_answers,
    are_counts,
    by_name,
    is_serial,
    share,
    without_noun,
)
from evplanner.files.importing.columns.nested import outlets_under
from evplanner.files.importing.columns.outlets import Outlet, in_kw, outlets_in
from evplanner.files.importing.columns.states import STATES, asks, decoded, states_under, status_in
from evplanner.files.importing.columns.terms import Terms
from evplanner.files.tabular.column_names import rank, words

LAST_RESORT = 0.5
"""A column that is taken only for want of any other."""
BY_VALUES = 1.0
"""The most for a column whose header says nothing."""
_BY_HEADER = 2.0
"""The least for a column whose header names the meaning, so that it beats every column that does not."""
_THINGS = ((10, concepts.OUTLET), (8, concepts.CHARGER), (7, concepts.PLUG), (6, concepts.BAY), (5, concepts.UNIT))
"""The merit of a count by what it counts. A charge point serves one car; beside those, a charger is the post."""
_MOST_CELLS = 0.6
"""The share of its cells that must be understood, for a column to be taken by its values alone."""
_SOME_CELLS = 0.2
"""The same where its header is about charging."""

MOST_AT_A_STATION = 500
_FEW_VALUES = 12
_MOST_KINDS = 30
_LONGEST_STATE = 80
_TELLING_KW = (3.6, 3.7, 7.2, 7.4, 11, 22, 22.1, 43)
"""The powers of AC chargers, which few other columns hold. Those of fast chargers are round numbers."""
_USUAL_KW = (*_TELLING_KW, 2.3, 3, 3.5, 6.6, 7, 18, 24, 25, 75, *range(20, 401, 10))
_ADDRESS_OR_NOTE = Terms("""address*, adres*, straße, direcci*, indirizzo, city, town, comment*, note*, remark*,
    observ*, url, link, web*, horaires, pricing, direction*, province, country, 주소, 地址""")
_PROSE = concepts.NAME | concepts.OWNER | concepts.NO_AMOUNT | _ADDRESS_OR_NOTE
_AMPS = Terms("current, corriente, corrente, courant, stromstärke")
_CHARGING = Terms("charg*, *charge, carga, recarga, ricarica, càrrega, lade*, laad*, ladd*, 충전, 充電, 充电")
_DESCRIBES = concepts.PLUG | concepts.POINT | concepts.SPEED | concepts.POWER | _CHARGING


def is_other_number(header: str) -> bool:
    """Whether a header says that its numbers are no count of chargers."""
    other = concepts.NO_AMOUNT(header) or concepts.NOT_INSTALLED(header) or concepts.RATE(header)
    amps = _AMPS(header) and not concepts.NUMBER(header) and outlet_named(header) is None
    return other or amps or "id" in words(header)


def count_merit(header: str, cells: list[str]) -> float:
    """How surely a column counts a row's chargers."""
    values = amounts(list(map(without_noun, cells)))
    usual = by_name(rank(header, "chargers"))
    if not are_counts(values, MOST_AT_A_STATION) or not values.any():
        return usual / 10 if usual > PART_OF_NAME and share(cells, lambda cell: cell[:1].isdigit()) else 0
    if is_other_number(header) or concepts.POWER(header) or concepts.KIND(header) or concepts.STATUS(header):
        return 0
    counted = concepts.NUMBER(header) or "#" in header
    # A column that is mostly 0 counts a rare sort of plug, and one of 0 and 1 is a yes or a no.
    if usual < PART_OF_NAME and ((values > 0).mean() < 0.5 or (set(values) == {0, 1} and not counted)):
        return 0
    if is_serial(values) and len(values) > 8:
        return 0
    for merit, things in _THINGS:
        if things.nearly(header):
            # Of two counts of one thing, a stated number comes first, and then the shorter header.
            return merit + counted / 2 + usual / 10 - len(words(header)) / 100
    if usual or (counted and (_CHARGING(header) or concepts.STATION(header) or status_in(header) == "working")):
        return usual or _BY_HEADER
    # Posts mostly have two sockets, so counts of chargers are ones and even numbers.
    typical = ((values % 2 == 0) | (values == 1)).mean() >= 0.85 and np.median(values) in (1, 2, 3, 4)
    return LAST_RESORT * bool(typical and values.min() >= 1 and {2, 4} <= set(values) and len(values) >= 5)


def power_merit(header: str, cells: list[str]) -> float:
    """How surely a column gives the power, as a number or in words."""
    values = amounts(cells)
    if concepts.NO_AMOUNT(header) or concepts.RATE(header) or "id" in words(header):
        return by_name(rank(header, "power_kw")) if "kwh" in header.lower() and concepts.POWER(header) else 0
    if _AMPS(header) and not {"kw", "power"} & set(words(header)):
        return 0
    kw = [round(in_kw(value, ""), 1) for value in values.tolist()]
    usual = float(np.isin(kw, _USUAL_KW).mean()) if kw else 0.0
    worded = share(cells, lambda cell: len(cell) < 24 and any(outlet.kw for outlet in outlets_in(cell)))
    if concepts.POWER.nearly(header) or rank(header, "power_kw") is not None:
        reviews = "rating" in words(header) and len(values) and values.max() <= 5
        has_digits = share(cells, lambda cell: any(outlet.kw for outlet in outlets_in(cell, True)))
        if reviews or not has_digits or (concepts.KIND(header) and not worded and usual < 0.5):
            return 0
        # A station's total and a least power say less of each charger.
        lesser = concepts.WHOLE(header) or "min" in words(header)
        return _BY_HEADER + (not lesser) + usual + worded + by_name(rank(header, "power_kw")) / 10
    telling = len(kw) >= 3 and np.isin(kw, _TELLING_KW).mean() >= _SOME_CELLS and len(set(kw)) > 1
    if concepts.SPEED(header):
        telling = usual > 0.5 and values.max() > 4
    if telling and usual >= 0.7:
        return usual
    return worded if worded >= 0.5 else 0


def is_prose(header: str) -> bool:
    """A place called `Rapid City`, or a network called Tesla, says nothing of a charger."""
    return (_PROSE(header) and not (concepts.KIND(header) and _DESCRIBES(header))) or concepts.STATUS(header)


def plugs_merit(header: str, cells: list[str]) -> float:
    """How much a column says of the outlets: their plugs, and at best their powers, which count double, and numbers."""
    if is_prose(header) and not concepts.PLUG(header):
        return 0

    def saying(field: str) -> float:
        return share(cells, lambda cell: any(getattr(outlet, field) for outlet in outlets_under(header, cell)))

    nested = share(cells, lambda cell: cell.startswith(("[", "{")) and outlets_under(header, cell))
    least = _SOME_CELLS if _DESCRIBES(header) else 0.5
    if max(saying("plug"), saying("kw"), nested) < (0.01 if concepts.PLUG(header) else least):
        return 0
    return saying("plug") + 2 * saying("kw") + saying("number") + nested


def level_merit(header: str, cells: list[str]) -> float:
    """How surely a column tells slow chargers from fast ones."""
    if is_prose(header):
        return 0
    known = share(cells, lambda cell: any(outlet.level for outlet in level_in(header, cell)))
    usual = by_name(rank(header, "current"))
    named = concepts.SPEED(header) or (concepts.KIND(header) and _DESCRIBES(header))
    if known >= (_SOME_CELLS if named or usual else _MOST_CELLS):
        return BY_VALUES + known + named / 2 + usual / 10
    # A column that is plainly about the kind of charger is taken with values unknown, so that they are asked about.
    few = len(set(cells)) <= _MOST_KINDS and not are_answers(cells)
    return LAST_RESORT * bool(few and (usual > PART_OF_NAME or (named and _CHARGING(header))))


def state_merit(meaning: str, header: str, cells: list[str]) -> float:
    """How surely a column gives one of the `STATES`."""
    state = STATES[meaning]
    usual = by_name(rank(header, meaning))
    # OCPI has no field for access, and marks a private charger as not to be published.
    if meaning == "access" and header == "publish":
        return LAST_RESORT
    if _PROSE(header) and usual <= PART_OF_NAME:
        return 0
    named = bool(usual) or state.headers.nearly(header)
    worded = [decoded(header, cell) for cell in cells]
    if are_answers(worded):
        # `Restricted` may mean opening hours or a barrier, so it is only hinted at.
        is_asked = asks(header, state.values) and not concepts.CLOSED_TO_SOME(header)
        return _BY_HEADER + usual / 10 if is_asked or usual or (named and meaning == "status") else 0
    senses = states_under(meaning, header, cells)
    known = share(worded, lambda cell: len(cell) < _LONGEST_STATE and state.in_words(cell))
    if meaning == "vehicle" and (state.barred not in senses.values() or concepts.CLOSED_TO_SOME(header)):
        return 0
    if named or (meaning == "access" and concepts.CLOSED_TO_SOME(header) and known >= _MOST_CELLS):
        is_asked = (usual or meaning == "status") and len(senses) <= _MOST_KINDS
        return _BY_HEADER + known + share(cells, senses.get) + usual / 10 if known or is_asked else 0
    # Where no row is said to be public, `private` is as likely to be about who paid for it.
    both = {state.usable, state.barred} <= set(map(state.in_words, set(worded)))
    other = any(rival.headers(header) for rival in STATES.values())
    return known if both and known >= _MOST_CELLS and len(senses) <= _FEW_VALUES and not other else 0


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
