"""Linear models as plain arrays, which either backend can load."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from evplanner.model.arrays import Bools, Floats, Indices, Ints, offsets

_USUAL_SIZES = 1.0, 2.0**22
"""Solvers' tolerances are near 1e-7 and absolute, so they suit numbers in this range, which are left as they are."""
_SCALED_SIZE = 2.0**8
_LARGEST_COST = 1e14
_SOLVER_ERROR = 1e-5
"""How far a solver's bound may be too high, in the units that it was given."""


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
    unit: float = 1.0
    """What one unit of this objective is worth in the problem's own."""

    def minimising(self, columns: Ints, values: Floats) -> "LinearModel":
        """The model with this objective. A column may be named more than once."""
        return replace(self, cost=np.bincount(columns, values, len(self.cost)).astype(np.float64))

    def scaled(self, typical: float | None = None) -> "LinearModel":
        """The model with numbers that suit a solver's absolute tolerances. Powers of two lose no digit.

        `typical` is the size of the objective that matters; by default that of the median cost. Capping
        a cost far above it gives a relaxation, so bounds still hold.
        """
        if typical is None:
            typical = float(np.median(np.abs(self.cost[self.cost != 0]))) if self.cost.any() else 1.0
        unit = float(_unit_for(np.array(typical)))
        counts = np.diff(self.start)
        largest = np.ones(len(counts))
        if len(self.value):
            largest[counts > 0] = np.maximum.reduceat(np.abs(self.value), self.start[:-1][counts > 0])
        row_unit = _unit_for(largest)
        return replace(
            self,
            cost=np.minimum(self.cost / unit, _LARGEST_COST),
            offset=self.offset / unit,
            unit=self.unit * unit,
            value=self.value / np.repeat(row_unit, counts),
            row_lower=self.row_lower / row_unit,
            row_upper=self.row_upper / row_unit,
        )

    def bound_from(self, reported: float) -> float:
        """A solver's bound in the problem's units. One near the solver's tolerances is lowered by them."""
        return self.unit * (reported if reported >= _USUAL_SIZES[0] else reported - _SOLVER_ERROR)


def _unit_for(sizes: Floats) -> Floats:
    usual = (sizes >= _USUAL_SIZES[0]) & (sizes <= _USUAL_SIZES[1])
    return np.where(usual, 1.0, np.exp2(np.round(np.log2(sizes / _SCALED_SIZE))))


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

    def at_most(self, smaller: Ints, larger: Ints, factor: ArrayLike = 1.0) -> None:
        """Keep each of some columns at or below a multiple of another."""
        rows = self.rows(len(smaller), upper=0.0)
        self.put(rows, smaller)
        self.put(rows, larger, np.negative(factor))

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
