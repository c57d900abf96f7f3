"""Tables of text cells that remember where they came from, so that errors can name the row."""

import csv
import io
import math
import re
from array import array
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

import numpy as np

from evplanner.files.tabular import layout, numbers
from evplanner.files.tabular.text import count_lines, decode_noting, tidy
from evplanner.model import limits
from evplanner.model.arrays import Floats, Ints
from evplanner.model.errors import Advice, InputError

Cell = str | int | float | None

# A spreadsheet runs a cell that starts like this. An apostrophe in front keeps it text.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_SIMPLE = re.compile(r"[0-9.+\-e]*")
_UNITS = {"power_kw": "kw", "site_cost": "[€$£]|eur|usd|gbp|chf", "km": "km"}
_BLOCK_ROWS = 500
_MOST_SHARED = 600_000


@dataclass(frozen=True)
class Table:
    """Columns of text by their headers. `rows` holds each row's number in the file."""

    file: str
    columns: dict[str, list[str]]
    rows: Sequence[int]
    header_row: int = 1
    separator: str = ","
    decimal: str = ""
    """The decimal mark, where the user has stated it."""
    notes: tuple[str, ...] = ()
    """What had to be guessed in reading the table."""

    def __len__(self) -> int:
        return len(self.rows)

    def error(self, index: int, cause: str) -> InputError:
        """An error in the row at this index."""
        return InputError.at(self.file, self.rows[index], cause)

    def require(self, *names: str) -> None:
        """Refuse a table that lacks one of these columns."""
        for name in names:
            if name not in self.columns:
                found = ", ".join(header[:40] for header in list(self.columns)[:12])
                cause = f"the column '{name}' is missing. The columns are: {found}."
                raise InputError.at(self.file, self.header_row, cause)

    def texts(self, name: str) -> list[str]:
        """A column's cells, all blank if there is no such column."""
        return self.columns.get(name) or [""] * len(self)

    def numbers(
        self, name: str, blank: float | None = None, low: float = 0, high: float = limits.LARGEST_NUMBER
    ) -> Floats:
        """A column of numbers from `low` to `high`. A blank is an error unless `blank` stands for it."""
        return self._checked(name, self.values(name, high, signed=low < 0), blank, low, high)

    def whole_numbers(self, name: str, blank: float | None = None) -> Floats:
        """A column of whole numbers, 0 or more, in which a blank may stand for NaN."""
        values = self._checked(name, self.values(name, counted=True), blank, 0, limits.LARGEST_NUMBER)
        for index in np.flatnonzero(np.floor(values) < values).tolist():
            raise self.error(index, f"'{name}' must be a whole number, not {self.columns[name][index]}.")
        return values

    def counts(self, name: str, blank: int | None = None) -> Ints:
        """A column of whole numbers, 0 or more."""
        return self.whole_numbers(name, blank).astype(np.int64)

    def _checked(self, name: str, values: Floats, blank: float | None, low: float, high: float) -> Floats:
        texts = self.texts(name)
        faulty = ~((low <= values) & (values <= high))
        for index in np.flatnonzero(faulty).tolist():
            text = texts[index][:60]
            if not text and blank is not None:
                continue
            if not text:
                raise self.error(index, f"'{name}' is blank.")
            if math.isnan(values[index]):
                raise self.error(index, f"'{name}' must be a number, not '{text}'.")
            if low == 0 and values[index] < 0:
                raise self.error(index, f"'{name}' cannot be negative, and is {text}.")
            raise self.error(index, f"'{name}' must be from {low:g} to {high:g}, not {text}.")
        return values if blank is None else np.where(faulty, blank, values)

    def values(
        self, name: str, high: float = math.inf, *, signed: bool = False, counted: bool = False, meaning: str = ""
    ) -> Floats:
        """A column's numbers, NaN where a cell holds none. Only a number with two readings is an error.

        That the numbers are at most `high`, `signed` as positions are, or `counted` helps to tell which is meant.
        """
        texts = self.texts(name)
        joined = "".join(texts)
        if _SIMPLE.fullmatch(joined) and (
            "." not in joined or numbers.marks_in(texts[:20]) == {"."} or not any(map(numbers.is_ambiguous, texts))
        ):
            with suppress(ValueError):
                return np.array([text or "nan" for text in texts], dtype=np.float64)
        texts = [numbers.bare(text, _UNITS.get(meaning or name, "")) for text in texts]
        values = np.array([numbers.value(text) for text in texts], dtype=np.float64)
        for sign in ".,":
            doubtful = [index for index, text in enumerate(texts) if sign in text and numbers.is_ambiguous(text)]
            if doubtful:
                mark = self._mark(texts, [texts[index] for index in doubtful], high, signed, counted)
                if mark is None:
                    raise self._ambiguity(name, doubtful[0], texts[doubtful[0]])
                values[doubtful] = [numbers.parse(texts[index], mark) for index in doubtful]
        return values

    def _mark(self, texts: list[str], doubtful: list[str], high: float, signed: bool, counted: bool) -> str | None:
        """The decimal mark by which to read cells such as 1.234, if the column or the table settles it."""
        sign = doubtful[0][-4]
        own = numbers.marks_in(texts)
        if high < 1000 or (own == {sign}):
            return sign
        if self.decimal or own:
            return self.decimal or (own.pop() if len(own) == 1 else None)
        other = "," if sign == "." else "."
        usual = sign == "." and self.separator != ";"
        if self._marks == {other} and not (usual and self.separator == ","):
            return other
        all_alike = len(doubtful) == sum(map(bool, texts))
        if counted and not (all_alike and all(text.endswith("000") for text in doubtful)):
            return None
        if usual:
            return None if self._marks == {other} else sign
        # A spreadsheet that writes 900 beside 1.200 means thousands, even if its positions have decimal points.
        return sign if self._marks == {sign} and (signed or all_alike or sign == ",") else None

    @cached_property
    def _marks(self) -> set[str]:
        columns = (cells for header, cells in self.columns.items() if header.lower() not in ("id", "name"))
        return numbers.marks_in(text for cells in columns for text in cells[:500])

    def _ambiguity(self, name: str, index: int, text: str) -> InputError:
        small = text.replace(",", ".")
        large = re.sub("[.,]", "", text)
        return self.error(
            index,
            Advice(
                f"'{name}' is {text}, which may mean {float(small):g} or {large}. Write it without a thousands "
                f"separator ({large}), or with a fourth decimal ({text}0). An import can be told the decimal mark.",
                "--decimal",
            ),
        )


def read_csv(data: bytes, file: str, max_rows: int = limits.ROWS, encoding: str = "") -> Table:
    """Read delimited text, whatever its encoding and separator and whatever stands above its header."""
    limits.refuse_above(max_rows, count_lines(data) - 1, f"rows in {file}")
    limits.refuse_above(limits.CELLS, max(data.count(mark.encode()) for mark in layout.SEPARATORS), f"cells in {file}")
    text, notes = decode_noting(data, file, encoding)
    separator = layout.separator_of(text)
    table = from_records(file, layout.records(text, separator, file), escaped="'" in text)
    return replace(table, separator=separator, notes=notes)


def from_records(file: str, records: Iterator[layout.Record], escaped: bool = False, width: int = 0) -> Table:
    """The table in some numbered rows of cells, none of them blank.

    `escaped` cells are those of `write_csv`. Cells past both the header and `width` are an error.
    """
    top = list(islice(records, layout.TOP_ROWS))
    if not top:
        raise InputError.at(file, None, "the file is empty.")
    at, names = layout.header_of([cells for _, cells in top])
    names += [""] * (width - len(names))
    columns: list[list[str]] = [[] for _ in names]
    # A table of distances repeats each id thousands of times. Equal cells share one string.
    seen: list[dict[str, str]] = [{} for _ in names]
    rows = array("q")
    block = top[at + 1 :] + list(islice(records, _BLOCK_ROWS))
    while block:
        for number, cells in block:
            if len(cells) != len(names):
                if any(cells[len(names) :]):
                    raise InputError.at(
                        file, number, f"the row has {len(cells)} cells, and the header has {len(names)}."
                    )
                cells[len(names) :] = []
                cells += [""] * (len(names) - len(cells))
        rows.extend(number for number, _ in block)
        limits.refuse_above(limits.CELLS, len(rows) * len(names), f"cells in {file}")
        for column, known, part in zip(columns, seen, zip(*(cells for _, cells in block), strict=True), strict=True):
            if len(known) * len(names) > _MOST_SHARED:
                known.clear()
            column += map(known.setdefault, part, map(_unescape, part) if escaped else part)
        block = list(islice(records, _BLOCK_ROWS))
    named: dict[str, list[str]] = {}
    for number, (name, column) in enumerate(zip(map(_unescape, names), columns, strict=True), 1):
        if name or any(column):
            named[layout.repeated(name, number) if name in named else name or f"column {number}"] = column
    return Table(file, named, rows, header_row=top[at][0])


def table_of(file: str, columns: Mapping[str, Sequence[Cell]]) -> Table:
    """A table of values already in memory, such as those of an editor."""
    texts = {name: [stored_text(cell) for cell in cells] for name, cells in columns.items()}
    return Table(file, texts, range(1, len(next(iter(texts.values()), ())) + 1))


def stored_text(cell: Cell) -> str:
    """The text of a cell that has a type, as those of spreadsheets and editors do."""
    text = cell_text(cell)
    if isinstance(cell, float):
        return numbers.Exact(text) if numbers.is_ambiguous(text) else text
    return tidy(text).strip()


def write_csv(columns: dict[str, Sequence[Cell]]) -> bytes:
    """CSV that Excel opens as UTF-8, and in which no text is run as a formula."""
    return csv_rows([list(columns), *zip(*columns.values(), strict=True)]).encode("utf-8-sig", "replace")


def csv_rows(rows: Iterable[Sequence[Cell]]) -> str:
    """Lines of CSV in which no text is run as a formula."""
    out = io.StringIO(newline="")
    csv.writer(out).writerows(
        [f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell_text(cell) for cell in row]
        for row in rows
    )
    return out.getvalue()


def cell_text(cell: Cell) -> str:
    """A value as text: nothing for None or NaN, and no `.0` on whole numbers."""
    if cell is None or (isinstance(cell, float) and math.isnan(cell)):
        return ""
    return str(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)


def _unescape(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
