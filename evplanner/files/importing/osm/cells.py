"""Amounts gathered in square cells."""

from typing import NamedTuple

import numpy as np

from evplanner.files.importing.osm.area import KM_A_DEGREE
from evplanner.model.arrays import Floats, Ints


class Cells(NamedTuple):
    """The cell of each point, and for each cell its amount and the middle of that."""

    of_point: Ints
    amount: Floats
    xy: Floats

    @classmethod
    def of(cls, xy: Floats, amounts: Floats, side_m: float, apart: Ints | int = 0) -> "Cells":
        """Gather amounts above 0. Points that differ in `apart`, such as by their district, share no cell."""
        shrink = np.cos(np.radians(np.median(xy[:, 1]))) if len(xy) else 1
        squares = np.floor(xy * (shrink, 1) * (1000 * KM_A_DEGREE / side_m))
        keys = np.column_stack((squares, np.broadcast_to(apart, len(xy))))
        cell = np.unique(keys, axis=0, return_inverse=True)[1].ravel()
        totals = np.bincount(cell, amounts).astype(float)
        middles = np.column_stack([np.bincount(cell, amounts * axis) / totals for axis in xy.T])
        return cls(cell, totals, middles.round(6))

    def shared(self, values: Ints) -> Ints:
        """For each cell, a value that all its points have."""
        of_cell = np.empty(len(self.xy), dtype=np.int64)
        of_cell[self.of_point] = values
        return of_cell

    def mean(self, values: Floats, amounts: Floats) -> Floats:
        """The mean in each cell of a value of the points, weighted by their amounts."""
        return np.bincount(self.of_point, values * amounts) / self.amount


def around(xy: Floats, others: Floats, amounts: Floats, metres: float) -> Floats:
    """The sum of the amounts in a square that reaches about `metres` each way from each position."""
    if not len(xy) or not len(others):
        return np.zeros(len(xy))
    side = metres / 2.5
    scale = 1000 * KM_A_DEGREE / side * np.array([np.cos(np.radians(np.median(xy[:, 1]))), 1])
    row = 2**24
    cells, of_other = np.unique(np.floor(others * scale).astype(np.int64) @ (row, 1), return_inverse=True)
    totals = np.bincount(of_other, amounts)
    wanted, of_position = np.unique(np.floor(xy * scale).astype(np.int64) @ (row, 1), return_inverse=True)
    sums = np.zeros(len(wanted))
    for east, north in np.ndindex(5, 5):
        beside = wanted + (east - 2) * row + north - 2
        at = np.minimum(np.searchsorted(cells, beside), len(cells) - 1)
        sums += totals[at] * (cells[at] == beside)
    return sums[of_position]
