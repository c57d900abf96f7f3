"""Linear models as plain arrays, which either backend can load."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from evplanner.model.arrays import Bools, Floats, Indices, Ints, offsets


@dataclass(frozen=True, eq=False)
class LinearModel:
    """Minimise `cost . x + offset` with `row_lower <= A x <= row_upper` and `lower <= x <= upper`.

    Row `r` of A has `value[start[r]:start[r + 1]]` in the columns `index[start[r]:start[r + 1]]`.
    """

    cost: Floats
    lower: Floats
    upper: Floats
    whole: Bools
    row_lower: Floats
    row_upper: Floats
    start: Indices
    index: Indices
    value: Floats
    offset: float = 0.0


class ModelBuilder:
    """Collects columns, rows and coefficients, a whole array at a time."""

    def __init__(self) -> None:
        self.offset = 0.0
        self.n_columns = 0
        self.n_rows = 0
        self._columns: list[list[Any]] = [[], [], [], []]
        self._rows: list[list[Any]] = [[], []]
        self._entries: list[list[Any]] = [[], [], []]

    def columns(
        self,
        count: int,
        cost: ArrayLike = 0.0,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = 1.0,
        whole: ArrayLike = False,
    ) -> Ints:
        """Add variables, and return their numbers."""
        for parts, values in zip(self._columns, (cost, lower, upper, whole), strict=True):
            parts.append(np.full(count, values))
        self.n_columns += count
        return np.arange(self.n_columns - count, self.n_columns)

    def rows(self, count: int, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> Ints:
        """Add empty constraints, and return their numbers."""
        for parts, values in zip(self._rows, (lower, upper), strict=True):
            parts.append(np.full(count, values))
        self.n_rows += count
        return np.arange(self.n_rows - count, self.n_rows)

    def put(self, rows: ArrayLike, columns: Ints, values: ArrayLike = 1.0) -> None:
        """Set coefficients, one for each of `columns`. No place may be set twice."""
        for parts, items in zip(self._entries, (rows, columns, values), strict=True):
            parts.append(np.full(len(columns), items))

    def build(self) -> LinearModel:
        """The finished model."""
        cost, lower, upper, whole = (_join(parts) for parts in self._columns)
        row_lower, row_upper = (_join(parts) for parts in self._rows)
        rows, columns, values = (_join(parts) for parts in self._entries)
        order = np.flatnonzero(values)
        order = order[np.argsort(rows[order], kind="stable")]
        start = offsets(np.bincount(rows[order].astype(np.int64), minlength=self.n_rows)).astype(np.int32)
        index = columns[order].astype(np.int32)
        return LinearModel(
            cost, lower, upper, whole.astype(bool), row_lower, row_upper, start, index, values[order], self.offset
        )


def _join(parts: list[Any]) -> Floats:
    return np.concatenate([np.empty(0), *parts], dtype=np.float64)
