"""Trips counted by their length, for the dashboard's histogram and the report's."""

import math
from typing import NamedTuple

import numpy as np

from evplanner.model.plan import CheckedPlan
from evplanner.model.wording import number

_MOST_BANDS = 10


class Band(NamedTuple):
    """The demand, in the study's unit, whose trip is longer than `from_km`, up to and including `to_km`."""

    from_km: float
    to_km: float
    vehicles: float

    @property
    def label(self) -> str:
        """`0.5 to 1 km`."""
        return f"{number(self.from_km)} to {number(self.to_km)} km"


def trip_bands(plan: CheckedPlan) -> list[Band]:
    """Bands of one round width, from 0 to the longest trip."""
    if not len(plan.trip_km):
        return []
    longest = max(float(plan.trip_km.max()), 0.1)
    power = 10.0 ** math.floor(math.log10(longest / _MOST_BANDS))
    width = next(power * step for step in (1, 2, 2.5, 5, 10) if power * step * _MOST_BANDS >= longest)
    band = np.maximum(np.ceil(plan.trip_km / width - 1e-9).astype(np.int64) - 1, 0)
    totals = np.bincount(band, weights=plan.trip_counts)
    return [Band(at * width, (at + 1) * width, round(float(total), 6)) for at, total in enumerate(totals)]
