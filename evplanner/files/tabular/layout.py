"""How a table lies in its file: the separator, the rows, and the header among the titles."""

import csv
import io
import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice, zip_longest

from evplanner.files.tabular import numbers
from evplanner.files.tabular.column_names import is_usual
from evplanner.model import limits
from evplanner.model.errors import InputError

Record = tuple[int, list[str]]
"""A row's number in its file, and its cells."""

SEPARATORS = ",;\t|"
TOP_ROWS = 60
"""The header is looked for in this many rows that are not blank."""

# The outline of a district, written out in one cell, is longer than the default allows.
csv.field_size_limit(max(csv.field_size_limit(), 2**26))


def separator_of(text: str) -> str:
    """The separator under which the top of a file looks most like a table."""
    if stated := re.match(r'"?sep=([,;\t|])', text):
        return stated[1]
    top = text[:300_000]

    def merit(separator: str) -> tuple[int, float, int]:
        rows: list[list[str]] = []
        with suppress(csv.Error):
            rows += islice(filter(any, _reader(top, separator, strict=False)), TOP_ROWS)
        width, count = max(Counter(map(len, rows)).items(), key=lambda item: item[::-1], default=(0, 0))
        return max(map(usual_names, rows), default=0), count / len(rows) if width > 1 else 0, width

    return max((separator for separator in SEPARATORS if separator in top), key=merit, default=",")


def _reader(text: str, separator: str, strict: bool) -> Iterator[list[str]]:
    lines = io.TextIOWrapper(io.BytesIO(text.encode(errors="replace")), encoding="utf-8", newline="")
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def records(text: str, separator: str, file: str) -> Iterator[Record]:
    """The rows that are not blank. A stray quote or a cut-off end is refused, since either loses data."""
    spanning = False
    cells: list[str] = []
    widths: Counter[int] = Counter()
    try:
        for number, raw in enumerate(_reader(text, separator, strict=False), 1):
            joined = "".join(raw)
            if not spanning and ("\n" in joined or "\r" in joined):
                spanning = True
                _refuse_stray_quotes(text, separator, file, number)
            if joined.strip():
                cells = [cell.strip() for cell in raw]
                widths[len(cells)] += 1
                yield number, cells
    except csv.Error as error:
        raise InputError.at(file, None, f"this is not a CSV file ({error}).") from None
    ends_short = len(widths) == 2 and widths[len(cells)] == 1 and 1 < len(cells) < max(widths)
    if ends_short and widths[max(widths)] > 2 and not text.endswith(("\n", "\r")):
        raise InputError.at(file, number, f"the row ends after {len(cells)} cells. The file may be truncated.")


def _refuse_stray_quotes(text: str, separator: str, file: str, row: int) -> None:
    try:
        for _ in _reader(text, separator, strict=True):
            pass
    except csv.Error:
        cause = 'a quotation mark (") in this row or below is not closed, so that rows run together.'
        raise InputError.at(file, row, cause) from None


def usual_names(cells: Sequence[str]) -> int:
    """How many cells of a row are usual names of columns; 0 for only one, and for a row of data."""
    filled = [cell.strip() for cell in cells[:300] if cell]
    if any("." in cell.replace(",", ".") and not math.isnan(numbers.value(cell)) for cell in filled):
        return 0
    count = sum(map(is_usual, set(filled)))
    return count if count > 1 else 0


def header_of(top: Sequence[Sequence[str]]) -> tuple[int, list[str]]:
    """Which of a table's top rows is its header, and the names in it."""
    limits.refuse_above(limits.COLUMNS, max(map(len, top)), "columns in a table")
    usual = [usual_names(cells) for cells in top]
    filled = [sum(map(bool, cells)) for cells in top]
    wide = next(at for at, count in enumerate(filled) if count > 0.6 * max(filled))
    at = usual.index(max(usual)) if any(usual[: wide + 3]) else wide
    # Values such as `Count` and `Persons` are usual names too, but they come again in the rows below.
    below = top[at + 1] if at + 1 < len(top) else ()
    if at > wide and sum(is_usual(cell) and cell == lower for cell, lower in zip(top[at], below, strict=False)) > 1:
        return wide, _names(top[wide], ())
    if usual[at + 1 : at + 2] > [0] and not any(cell[:1].isdigit() for cell in top[at + 1]):
        at += 1
    # In a header of two rows, a name that spans both stands in the upper one.
    return at, _names(top[at], top[at - 1] if at and usual[at - 1] else ())


def _names(cells: Sequence[str], above: Sequence[str]) -> list[str]:
    names = [" ".join((name or upper).split()) for name, upper in zip_longest(cells, above, fillvalue="")]
    while not names[-1]:
        names.pop()
    return names


def repeated(name: str, column: int) -> str:
    """What a column is called whose name an earlier one has."""
    return f"{name} (column {column})"
