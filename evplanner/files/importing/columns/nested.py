"""Records inside records: their fields, and the outlets or places in a cell that holds a list of them."""

import ast
import json
import math
import warnings
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from evplanner.files.importing.columns import concepts
from evplanner.files.importing.columns.outlets import Outlet, in_kw, outlets_in
from evplanner.files.importing.columns.states import STATES, asks, decoded, states_under, vehicle_in, yes_or_no
from evplanner.files.importing.columns.terms import Terms
from evplanner.files.tabular import numbers
from evplanner.files.tabular.column_names import squashed, whole_rank

SHAPES = ("Point", "MultiPoint", "LineString", "MultiLineString", "Polygon", "MultiPolygon", "GeometryCollection")
_POINTS = Terms("evse*, *charge point*, *charging point*, refill point*, points, ladepunkt*, laadpunt*")
_WRAPPERS = Terms("items, item, data, list, values, results, edges, nodes")
_VOLTS = Terms("volt*")
_AMPS = Terms("amps, amperage, ampere*")
_QUANTITY = Terms("quantity, qty, count, anzahl, aantal, antal, cantidad, total")
"""Not `number`: `connectorNumber` numbers the plugs of a unit."""
_PROSE = Terms("comment*, url, href, name, tarif*, price*, *image*, direction*, reference")
_DEEPEST = 6
_LONGEST_NAME = 60
"""The name of an inner record is repeated in that of each of its fields."""
_LONGEST_LITERAL = 100_000


def fields_of(record: dict[Any, Any], prefix: str = "", depth: int = 0) -> Iterator[tuple[str, Any]]:
    """The fields of a record. Those of an inner one are named after it, as in `AddressInfo.Town`."""
    for name, cell in record.items():
        # NGSI wraps each value in a record that gives its type.
        if isinstance(cell, dict) and {"type", "value"} <= cell.keys() <= {"type", "value", "metadata"}:
            cell = cell["value"]
        if isinstance(cell, dict) and cell.get("type") not in SHAPES and depth < _DEEPEST:
            yield from fields_of(cell, f"{prefix}{str(name)[:_LONGEST_NAME]}.", depth + 1)
        else:
            yield f"{prefix}{name}", cell


def listed_places(text: str) -> str:
    """From a car park's places by kind, those for cars: the most of any kind, since the others may be among them."""
    listed = _parsed(text) if text.startswith("[{") else None
    counts = []
    for record in listed if isinstance(listed, list) else ():
        fields = {name: str(cell) for name, cell in fields_of(record)} if isinstance(record, dict) else {}
        if "not-cars" not in map(vehicle_in, fields.values()):
            counts += [cell for name, cell in fields.items() if cell.isdecimal() and _counts_places(name)]
    return max(counts, key=float, default=text)


def _counts_places(name: str) -> bool:
    counts = _QUANTITY(name) or concepts.BAY(name) or concepts.VALUE.are_all_of(name)
    return counts and not concepts.NOT_INSTALLED(name) and not concepts.ID(name)


def listed_text(text: str) -> str:
    """The first text of a cell that holds a list, as that of a name in several languages does."""
    listed = _parsed(text) if text.startswith(('[{"', '["')) else None
    if not isinstance(listed, list):
        return text
    first = listed[0] if isinstance(listed[0], dict) else {"name": listed[0]}
    return str(next((cell for name, cell in fields_of(first) if concepts.NAME(name) or name == "value"), text))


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
    facts: dict[str, str] = {}
    inner: list[Outlet] = []
    for name, cell in fields_of(record):
        if cell is None or _PROSE.are_all_of(name.rpartition(".")[2]):
            continue
        if not isinstance(cell, list):
            facts[name] = str(cell)
        elif concepts.PLUG(of := _list_name(name)) or concepts.POINT(of):
            inner += _outlets(of, cell, False, depth + 1)
        elif concepts.CLOSED_TO_SOME(name):
            facts[name] = "; ".join(map(str, cell))
    own = _described(facts)
    if _POINTS(key) and not any(outlet.is_point for outlet in inner):
        best = max(inner, key=lambda outlet: (not outlet.barred, outlet.kw, outlet.level), default=own)
        yield best.filled_from(own)._replace(number=1 if inner else own.number or 1, is_point=True)
    elif inner:
        yield from (outlet._replace(barred=outlet.barred | own.barred) for outlet in inner)
    elif own.kw or own.level or concepts.PLUG(key):
        yield own


def _list_name(path: str) -> str:
    """What a list is of. The prices inside a `chargingPoint` are no charge points."""
    return next((name for name in reversed(path.split(".")) if not _WRAPPERS.are_all_of(name)), "")


@lru_cache(maxsize=4096)
def _barred_by(name: str, text: str) -> frozenset[str]:
    """The `STATES` in which a field keeps a driver away. OCPI's restrictions name both people and vehicles."""
    meanings = set()
    for meaning, state in STATES.items():
        if yes_or_no(decoded(name, text)) is not None:
            about = asks(name, state.values)
        elif meaning == "status":
            about = state.headers(name)
        else:
            about = concepts.CLOSED_TO_SOME(name) or whole_rank(name, meaning) is not None
        if about and states_under(meaning, name, [text])[text] == state.barred:
            meanings.add(meaning)
    return frozenset(meanings)


def _described(fields: dict[str, str]) -> Outlet:
    """One outlet from the fields of its record. A stated power counts before one in words, or volts and amps."""
    stated = Outlet(barred=frozenset().union(*(_barred_by(name, cell) for name, cell in fields.items())))
    worded = Outlet()
    volts = amps = 0.0
    for name, cell in fields.items():
        text = decoded(name, cell)
        amount = numbers.value(text)
        if math.isnan(amount):
            if not (concepts.STATUS(name) or concepts.ID.are_all_of(name)):
                worded = worded.filled_from(next(iter(outlets_in(text)), Outlet()))
        elif not 0 < amount < math.inf:
            continue
        elif _VOLTS(name):
            volts = amount
        elif _AMPS(name):
            amps = amount
        elif (concepts.POWER(name) or squashed(name).endswith("speed")) and not concepts.KIND(name):
            stated = stated._replace(kw=max(stated.kw, in_kw(amount, name)))
        elif _QUANTITY.are_all_of(name) and amount < 1000:
            stated = stated._replace(number=int(amount))
    outlet = stated.filled_from(worded._replace(number=0))
    if not stated.kw and volts and amps:
        three = any("3" in text and "phase" in text.lower() for text in fields.values())
        # Three phases are given as 230 V to neutral, or as 400 V between them.
        outlet = outlet._replace(kw=(3 * min(volts, 230) if three else volts) * amps / 1000)
    return outlet
