"""Looking at the values of a column."""

import math
import re
from collections.abc import Callable, Sequence

import numpy as np

from evplanner.files.importing.columns import concepts
from evplanner.files.importing.columns.states import is_blank, yes_or_no
from evplanner.files.tabular import numbers
from evplanner.files.tabular.tables import Table
from evplanner.model.arrays import Floats

WHOLE_NAME = 4.0
"""The merit of a header that is the surest of a meaning's usual names. Later ones have a little less."""
PART_OF_NAME = 3.0
"""The most merit of a header that only holds such a name."""
_SAMPLE = 200


def sample(cells: Sequence[str]) -> list[str]:
    """Some of the cells that say something, from all over the column."""
    filled = [cell for cell in cells if cell]
    return [cell for cell in filled[:: max(len(filled) // _SAMPLE, 1)] if not is_blank(cell)]


def share(cells: Sequence[str], test: Callable[[str], object]) -> float:
    """The share of some cells that pass a test; 0 of none."""
    passed = {cell for cell in set(cells) if test(cell)}
    return sum(cell in passed for cell in cells) / max(len(cells), 1)


def amounts(cells: Sequence[str]) -> Floats:
    """The numbers among some cells if most are numbers, and else none. It is a glance: 1.200 is taken as 1.2."""
    values = [value for value in map(numbers.value, cells) if math.isfinite(value)]
    return np.array(values if len(values) >= 0.7 * len(cells) else [], dtype=np.float64)


def without_noun(text: str) -> str:
    """`2 sockets` as `2`."""
    number, _, noun = text.partition(" ")
    things = (concepts.POINT, concepts.PLUG, concepts.UNIT, concepts.BAY)
    return number if number.isdecimal() and noun and any(terms.are_all_of(noun) for terms in things) else text


def glance(table: Table, header: str) -> Floats:
    """The numbers of some rows, the same rows for every column, and NaN for other cells. 1.200 is taken as 1200."""
    cells = table.columns[header][:: max(len(table) // 500, 1)]
    return np.array([numbers.value(as_count(cell)) for cell in cells])


def as_count(text: str) -> str:
    """`1.200` as `1200`, since no count has three decimals."""
    return re.sub("[.,]", "", text) if numbers.is_ambiguous(text) else text


def are_counts(values: Floats, most: float) -> bool:
    """Whether there are numbers, and nearly all are whole and no larger than `most`."""
    return len(values) > 0 and bool(((values % 1 == 0) & (values >= 0) & (values <= most)).mean() >= 0.95)


def are_answers(cells: Sequence[str]) -> bool:
    """Whether nearly all of some cells say yes or no."""
    return share(cells, lambda cell: yes_or_no(cell) is not None) > 0.95


def is_serial(values: Floats) -> bool:
    """Whether some numbers merely number the rows."""
    steps = np.diff(values)
    return len(values) > 2 and bool((steps > 0).all() and np.median(steps) == steps.min() and np.ptp(steps) < 50)


def is_key(cells: Sequence[str]) -> bool:
    """Whether each row has a cell of its own."""
    return len(set(cells)) == len(cells) and "" not in cells


def parts_of(table: Table, header: str) -> list[str]:
    """The headers in `A+B`. A header may itself hold a plus."""
    if header in table.columns:
        return [header]
    parts: list[str] = []
    pending = ""
    for piece in header.split("+"):
        pending = f"{pending}+{piece}" if pending else piece
        if pending in table.columns:
            parts = [*parts, pending]
            pending = ""
    return parts


def cells_under(table: Table, header: str) -> list[str]:
    """The cells in a column, or in several joined by `+`. Codes of fixed width run together, as a GEOID does."""
    parts = [table.columns[part] for part in parts_of(table, header)]
    if len(parts) < 2:
        return parts[0] if parts else table.texts(header)
    glue = "" if all(len(set(map(len, cells))) == 1 for cells in parts) else "-"
    return [glue.join(cells) for cells in zip(*parts, strict=True)]


class Unclaimed:
    """The columns of a table that have no meaning yet, with a sample of each."""

    def __init__(self, table: Table, columns: dict[str, str]) -> None:
        self.table = table
        self.columns = columns
        self.set_aside: set[str] = set()
        self._samples = {header: sample(cells) for header, cells in table.columns.items()}

    def __call__(self) -> dict[str, list[str]]:
        """The sample under each header that is free, and has any cells."""
        taken = self.set_aside | {part for header in self.columns.values() for part in parts_of(self.table, header)}
        return {header: cells for header, cells in self._samples.items() if cells and header not in taken}

    def give(self, meaning: str, merit: Callable[[str, list[str]], float]) -> None:
        """Give a meaning that is still open to the column with the most merit above 0; of equals, the first."""
        if meaning not in self.columns:
            merits = {header: merit(header, cells) for header, cells in self().items()}
            best = max(merits, key=merits.__getitem__, default="")
            if best and merits[best] > 0:
                self.columns[meaning] = best


def by_name(found: int | None) -> float:
    """The merit of a usual name, from its rank."""
    return 0.0 if found is None else WHOLE_NAME - found / 100
