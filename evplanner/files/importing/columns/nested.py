"""Outlets from a cell that holds a list of records, as in OCPI and Open Charge Map."""

import ast
import json
import math
import warnings
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from evplanner.files.importing.columns import concepts
from evplanner.files.importing.columns.outlets import MOST_CHARGER_KW, Outlet, outlets_in
from evplanner.files.importing.columns.states import status_in
from evplanner.files.importing.columns.terms import Terms
from evplanner.files.tabular import numbers
from evplanner.files.tabular.column_names import squashed

# Open Charge Map's compact replies give these numbers in place of words.
_CODES = {
    "usagetypeid": {"public": "1 4 5 7", "private": "2 3 6"},
    "statustypeid": {"operational": "10 20 50 75", "not operational": "30 100 150 200 210"},
    "levelid": {"Level 1": "1", "Level 2": "2", "Level 3": "3"},
    "currenttypeid": {"AC": "10 20", "DC": "30"},
    "connectiontypeid": {"Type 1": "1", "CHAdeMO": "2", "Type 2": "25 1036", "CCS": "32 33", "domestic": "3 28"},
}
_POINTS = Terms("""evse*, *chargepoint*, *chargingpoint*, charge point*, charging point*, refill point*, points,
    ladepunkt*, laadpunt*""")
_WRAPPERS = Terms("items, item, data, list, values, results, edges, nodes")
_VOLTS, _AMPS = Terms("volt*"), Terms("amps, amperage, ampere*")
_PROSE = Terms("comment*, url, href, name, tarif*, price*, *image*, direction*, reference")
_STEP = " > "
_DEEPEST = 6
_LONGEST_LITERAL = 100_000


def decoded(header: str, text: str) -> str:
    """The words for a code of Open Charge Map, or else the text."""
    codes = _CODES.get(squashed(header), {})
    return next((word for word, listed in codes.items() if text in listed.split()), text)


@lru_cache(maxsize=8192)
def outlets_under(header: str, text: str, bare_kw: bool = False) -> tuple[Outlet, ...]:
    """The outlets in a cell, whether it holds words, a code, JSON or Python's spelling of JSON."""
    value = _parsed(text) if text.startswith(("[", "{")) else None
    if value is None:
        return outlets_in(decoded(header, text), bare_kw)
    return tuple(_outlets(header, value, bare_kw, 0))


def _parsed(text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        try:
            with warnings.catch_warnings(action="ignore"):
                return ast.literal_eval(text) if len(text) < _LONGEST_LITERAL else None
        except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            return None


def _outlets(key: str, value: Any, bare_kw: bool, depth: int) -> Iterator[Outlet]:
    if depth > _DEEPEST:
        return
    if isinstance(value, list | tuple):
        for item in value:
            yield from _outlets(key, item, bare_kw, depth + 1)
    elif isinstance(value, dict):
        yield from _of_record(key, value, depth)
    elif value is not None:
        yield from outlets_in(str(value), bare_kw)


def _of_record(key: str, record: dict[Any, Any], depth: int) -> Iterator[Outlet]:
    fields = dict(_fields(record, "", depth))
    own = _described({name: str(cell) for name, cell in fields.items() if not isinstance(cell, list)})
    inner = [
        outlet
        for name, cell in fields.items()
        if isinstance(cell, list) and (concepts.PLUG(of := _list_name(name)) or concepts.POINT(of))
        for outlet in _outlets(of, cell, False, depth + 1)
    ]
    if _POINTS(key) and not any(outlet.is_point for outlet in inner):
        best = max(inner, key=lambda outlet: (not outlet.closed, outlet.kw, outlet.level), default=own)
        yield best.filled_from(own)._replace(number=1 if inner else own.number or 1, is_point=True)
    elif inner:
        yield from (outlet._replace(closed=outlet.closed or own.closed) for outlet in inner)
    elif own.kw or own.level or concepts.PLUG(key):
        yield own


def _list_name(path: str) -> str:
    """What a list is of. The prices inside a `chargingPoint` are no charge points."""
    return next((name for name in reversed(path.split(_STEP)) if not _WRAPPERS.are_all_of(name)), "")


def _fields(record: dict[Any, Any], prefix: str, depth: int) -> Iterator[tuple[str, Any]]:
    for name, cell in record.items():
        if isinstance(cell, dict) and depth < _DEEPEST:
            yield from _fields(cell, f"{prefix}{name}{_STEP}", depth + 1)
        elif cell is not None and not _PROSE.are_all_of(str(name)):
            yield f"{prefix}{name}", cell


def _described(fields: dict[str, str]) -> Outlet:
    """One outlet from the fields of its record. A stated power counts before one in words, or volts and amps."""
    stated, worded, volts, amps = Outlet(), Outlet(), 0.0, 0.0
    for name, cell in fields.items():
        text = decoded(name, cell)
        amount = numbers.value(text)
        if math.isnan(amount):
            if concepts.STATUS(name):
                stated = stated.filled_from(Outlet(closed=status_in(text) == "closed"))
            elif not concepts.ID.are_all_of(name):
                worded = worded.filled_from(next(iter(outlets_in(text)), Outlet()))
        elif not 0 < amount < math.inf:
            continue
        elif _VOLTS(name):
            volts = amount
        elif _AMPS(name):
            amps = amount
        elif (concepts.POWER(name) or squashed(name).endswith("speed")) and not concepts.KIND(name):
            stated = stated._replace(kw=max(stated.kw, amount / 1000 if amount > MOST_CHARGER_KW else amount))
        elif _is_quantity(name) and amount < 1000:
            stated = stated._replace(number=int(amount))
    outlet = stated.filled_from(worded._replace(number=0))
    if not stated.kw and volts and amps:
        three = any("3" in text and "phase" in text.lower() for text in fields.values())
        # Three phases are given as 230 V to neutral, or as 400 V between them.
        outlet = outlet._replace(kw=(3 * min(volts, 230) if three else volts) * amps / 1000)
    return outlet


def _is_quantity(name: str) -> bool:
    """`Quantity` is one, and `connectorNumber`, which numbers the plugs of a unit, is not."""
    return squashed(name) in map(
        squashed, ("quantity", "qty", "count", "anzahl", "aantal", "antal", "cantidad", "total")
    )
