"""Tables of text cells that remember where they came from, so that errors can name the row."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from evplanner.files.text import decode
from evplanner.model import limits
from evplanner.model.arrays import Floats, Ints
from evplanner.model.errors import InputError

Cell = str | int | float | None

# A spreadsheet runs a cell that starts like this. An apostrophe in front keeps it text.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


@dataclass(frozen=True)
class Table:
    """Columns of text by their headers. `rows` holds each row's number in the file."""

    file: str
    columns: dict[str, list[str]]
    rows: Sequence[int]

    def __len__(self) -> int:
        return len(self.rows)

    def error(self, index: int, cause: str) -> InputError:
        """An error in the row at this index."""
        return InputError.at(self.file, self.rows[index], cause)

    def require(self, *names: str) -> None:
        """Refuse a table that lacks one of these columns."""
        for name in names:
            if name not in self.columns:
                found = ", ".join(list(self.columns)[:12])
                raise InputError.at(self.file, 1, f"the column '{name}' is missing. The columns are: {found}.")

    def texts(self, name: str) -> list[str]:
        """A column's cells, all blank if there is no such column."""
        return self.columns.get(name) or [""] * len(self)

    def numbers(
        self, name: str, blank: float | None = None, low: float = 0, high: float = limits.LARGEST_NUMBER
    ) -> Floats:
        """A column of numbers from `low` to `high`. A blank is an error unless `blank` stands for it."""
        values = np.empty(len(self))
        for index, text in enumerate(self.texts(name)):
            if not text:
                if blank is None:
                    raise self.error(index, f"'{name}' is blank.")
                values[index] = blank
                continue
            try:
                values[index] = value = float(text)
            except ValueError:
                raise self.error(index, f"'{name}' must be a number, not '{text}'.") from None
            if low == 0 and value < 0:
                raise self.error(index, f"'{name}' cannot be negative, and is {text}.")
            if not low <= value <= high:
                raise self.error(index, f"'{name}' must be from {low:g} to {high:g}, not {text}.")
        return values

    def whole_numbers(self, name: str, blank: float | None = None) -> Floats:
        """A column of whole numbers, 0 or more, in which a blank may stand for NaN."""
        values = self.numbers(name, blank)
        for index in np.flatnonzero(np.floor(values) < values).tolist():
            raise self.error(index, f"'{name}' must be a whole number, not {self.columns[name][index]}.")
        return values

    def counts(self, name: str, blank: int | None = None) -> Ints:
        """A column of whole numbers, 0 or more."""
        return self.whole_numbers(name, blank).astype(np.int64)


def read_csv(data: bytes, file: str, max_rows: int = limits.ROWS) -> Table:
    """Read a delimited text file whose first row is its header."""
    text = decode(data, file)
    limits.refuse_above(max_rows, text.count("\n") - 1, f"rows in {file}")
    first = text.lstrip().partition("\n")[0]
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=max(",;\t", key=first.count))
    try:
        records = [(number, cells) for number, cells in enumerate(reader, 1) if any(cell.strip() for cell in cells)]
    except csv.Error as error:
        raise InputError.at(file, reader.line_num, f"this is not a CSV file ({error}).") from None
    if not records:
        raise InputError.at(file, None, "the file is empty.")
    (header_row, header), body = records[0], records[1:]
    names = [_unescape(name) for name in header]
    for name in names:
        if name and names.count(name) > 1:
            raise InputError.at(file, header_row, f"the column '{name}' appears twice.")
    for number, cells in body:
        if any(cell.strip() for cell in cells[len(names) :]):
            raise InputError.at(file, number, f"the row has {len(cells)} cells, and the header has {len(names)}.")
        cells += [""] * (len(names) - len(cells))
    columns = {name: [_unescape(cells[at]) for _, cells in body] for at, name in enumerate(names) if name}
    return Table(file, columns, [number for number, _ in body])


def table_of(file: str, columns: dict[str, Sequence[Cell]]) -> Table:
    """A table of values already in memory, such as those of an editor."""
    texts = {name: [cell_text(cell).strip() for cell in cells] for name, cells in columns.items()}
    return Table(file, texts, range(1, len(next(iter(texts.values()), ())) + 1))


def write_csv(columns: dict[str, Sequence[Cell]]) -> bytes:
    """CSV that Excel opens as UTF-8, and in which no text is run as a formula."""
    return csv_rows([list(columns), *zip(*columns.values(), strict=True)]).encode("utf-8-sig")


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
    text = text.strip()
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
