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

    def mean(self, values: Floats, amounts: Floats) -> Floats:
        """The mean in each cell of a value of the points, weighted by their amounts."""
        return np.bincount(self.of_point, values * amounts) / self.amount
