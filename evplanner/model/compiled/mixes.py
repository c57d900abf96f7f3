"""Each site's short list of charger mixes. With it, solvers need not know of places or power."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from evplanner.model import limits
from evplanner.model.arrays import Floats, Ints, offsets
from evplanner.model.settings import Level
from evplanner.model.study import Study
from evplanner.model.tolerances import SLACK


@dataclass(frozen=True, eq=False)
class Allowance:
    """For each site: the places and power left for new chargers, what is installed, and its cost."""

    places: Floats
    kw: Floats
    installed_capacity: Floats
    site_cost: Floats


@dataclass(frozen=True, eq=False)
class Mixes:
    """The undominated mixes of site `j` are rows `start[j]:start[j + 1]`, by rising cost and capacity.

    `cost` includes the site's own cost. `capacity` includes installed chargers, and is at most
    the study's whole demand. A site that can hold no charger has no rows.
    """

    start: Ints
    cost: Floats
    capacity: Ints
    level2: Ints
    level3: Ints

    def cheapest(self, sites: Ints, loads: Ints) -> Ints:
        """The row of the cheapest mix that carries each load, or of the largest where none does."""
        row, last = self.start[sites], self.start[sites + 1] - 1
        while (short := (self.capacity[row] < loads) & (row < last)).any():
            row = row + short
        return row


def allowance(study: Study) -> Allowance:
    """Apply the defaults for blanks, and take off what existing stations already use."""
    sites, settings = study.sites, study.settings
    existing = sites.having("existing")
    two, three = sites.installed_level2 * existing, sites.installed_level3 * existing
    frozen = existing & (np.isnan(sites.places) | np.isnan(sites.power_kw))
    places = np.nan_to_num(sites.places, nan=settings.default_places) - two - three
    kw = np.nan_to_num(sites.power_kw, nan=settings.default_power_kw)
    kw = kw - two * settings.level2.kw - three * settings.level3.kw
    return Allowance(
        places=np.where(frozen, 0.0, np.maximum(places, 0.0)),
        kw=np.where(frozen, 0.0, np.maximum(kw, 0.0)),
        installed_capacity=two * settings.level2.vehicles_per_day + three * settings.level3.vehicles_per_day,
        site_cost=np.where(existing, 0.0, np.nan_to_num(sites.site_cost, nan=settings.site_cost)),
    )


def compile_mixes(study: Study) -> Mixes:
    """List every site's undominated mixes."""
    settings, room = study.settings, allowance(study)
    demand = int(study.demand.vehicles.sum())
    levels = (settings.level2, settings.level3, settings.max_per_level)
    lists = [
        _undominated(*levels, places, kw, installed, status != "existing", demand)
        for places, kw, installed, status in zip(
            room.places.tolist(), room.kw.tolist(), room.installed_capacity.tolist(), study.sites.status, strict=True
        )
    ]
    counts = np.array([len(mixes) for mixes in lists], dtype=np.int64)
    rows = np.array([mix for mixes in lists for mix in mixes], dtype=np.float64).reshape(-1, 4)
    capacity, level2, level3 = (rows[:, column].astype(np.int64) for column in (1, 2, 3))
    return Mixes(offsets(counts), rows[:, 0] + np.repeat(room.site_cost, counts), capacity, level2, level3)


@lru_cache(maxsize=4096)
def _undominated(
    slow: Level, fast: Level, most: int, places: float, kw: float, installed: float, new: bool, demand: int
) -> tuple[tuple[float, int, int, int], ...]:
    most_slow, most_fast = (
        math.floor(min(most, places + SLACK, (kw + SLACK) / level.kw, demand / level.vehicles_per_day + 1))
        for level in (slow, fast)
    )
    what, advice = "chargers of one level that a site could use", "Lower max_per_level."
    limits.refuse_above(limits.CHARGERS_PER_LEVEL, max(most_slow, most_fast), what, advice)
    fitting = []
    for three in range(most_fast + 1):
        twos = min(most_slow, places + SLACK - three, (kw + SLACK - three * fast.kw) / slow.kw)
        for two in range(int(new and three == 0), math.floor(twos) + 1):
            capacity = installed + two * slow.vehicles_per_day + three * fast.vehicles_per_day
            price = two * slow.cost + three * fast.cost
            fitting.append((price, -min(math.floor(capacity + SLACK), demand), two + three, two, three))
    kept: list[tuple[float, int, int, int]] = []
    for price, negated, _, two, three in sorted(fitting):
        if not kept or -negated > kept[-1][1]:
            kept.append((price, -negated, two, three))
    return tuple(kept)


def price_step(prices: Floats) -> float:
    """The largest amount of which every price is a multiple; 0 if there is none of up to 11 digits, or no price."""
    top = float(np.abs(prices).max(initial=0.0))
    if top > 0:
        for power in range(math.floor(math.log10(top)), math.floor(math.log10(top)) - 11, -1):
            multiples = prices / 10.0**power
            if np.abs(multiples - np.rint(multiples)).max() <= 1e-14 * top / 10.0**power:
                return float(f"{np.gcd.reduce(np.rint(multiples).astype(np.int64))}e{power}")
    return 0.0
