"""The headers of a study's own tables. One that was meant as ours is understood or refused, never passed over."""

from collections.abc import Sequence
from dataclasses import replace
from difflib import SequenceMatcher

from evplanner.files.tabular.column_names import has_word, rank, split_unit, squashed, whole_rank
from evplanner.files.tabular.tables import Table
from evplanner.model.errors import InputError
from evplanner.model.places import SITE_LIMITS

PLACE_COLUMNS = ("id", "name", "lat", "lon", "x", "y")

_OUR_UNITS = "kw, km, eur, usd, gbp, day, deg, degrees, wgs84, count, number, optional"
_COUNTS = ("population", "cars", "electric_cars", "households")
_HARMLESS = ("id", "name", "lat", "lon", "x", "y", "demand", "site")
"""Columns whose absence cannot pass unnoticed, or does not change a plan."""


def with_known_headers(table: Table, names: Sequence[str]) -> Table:
    """Give our columns their own names, whatever their case and language. Each translation is noted."""
    known = list(dict.fromkeys((*names, *PLACE_COLUMNS)))
    ours: dict[str, str] = {}
    for header in table.columns:
        bare, unit = split_unit(header)
        name = next((name for name in known if squashed(name) == squashed(bare)), None)
        if name in ours.values() and (not unit or unit.startswith("column ")):
            raise InputError.at(table.file, table.header_row, f"the column '{name}' appears twice.")
        if name is not None and not unit:
            ours[header] = name
    notes = []
    # The limits of a site are rare, so no other header is taken to be a try at them.
    for name in (name for name in known if name not in SITE_LIMITS):
        placed = any(pair <= {*ours.values()} for pair in ({"lat", "lon"}, {"x", "y"}))
        if name in ours.values() or (name in PLACE_COLUMNS[2:] and placed) or (name == "id" and "site" in names):
            continue
        if other := _stand_in(table, name, [header for header in table.columns if header not in ours]):
            ours[other] = name
            notes.append(f"In {table.file}, the column '{other}' was read as '{name}'.")
    columns = {ours.get(header, header): cells for header, cells in table.columns.items()}
    return replace(table, columns=columns, notes=(*table.notes, *notes))


def _stand_in(table: Table, name: str, headers: list[str]) -> str | None:
    """The one header that is another name for an absent column."""
    sure = [header for header in headers if _is_synonym(header, name)]
    if len(sure) == 1:
        return sure[0]
    if name in _HARMLESS:
        return None
    for header in headers:
        given = squashed(split_unit(header)[0])
        meant = squashed(name)
        near = SequenceMatcher(None, given, meant).ratio() >= 0.85 or sorted(given) == sorted(meant)
        if near or rank(header, name) is not None or has_word(header, name):
            advice = f"Rename it to '{name}' if that is what it holds, in our units. If not, add a blank '{name}'."
            raise _doubt(table, name, header, advice)
        if name == "vehicles" and any(whole_rank(header, count) is not None for count in _COUNTS):
            raise _doubt(table, name, header, "Import the table to turn it into vehicles a day, or add the column.")
    return None


def _is_synonym(header: str, name: str) -> bool:
    unit = split_unit(header)[1]
    if squashed(unit) and not has_word(unit, _OUR_UNITS):
        return False
    if name in ("x", "y"):  # Eastings and northings are metres, and ours are km.
        return squashed(header) in (name, f"{name}km")
    if name == "km" and has_word(header, "metres, meters, miles"):
        return False
    if name == "name":
        return whole_rank(header, name) in range(10)
    return whole_rank(header, name) is not None


def _doubt(table: Table, name: str, header: str, advice: str) -> InputError:
    return InputError.at(
        table.file, table.header_row, f"there is no column '{name}', but there is '{header}'. {advice}"
    )
