"""Every mix that fits each site. A mix that is dominated alone may be the right one in a chain of phases."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from evplanner.model.arrays import Floats, Ints, offsets
from evplanner.model.compiled.mixes import Mixes, allowance, carried
from evplanner.model.settings import LEVELS, Settings
from evplanner.model.study import Study
from evplanner.model.tolerances import SLACK, money_tolerance

Mix = tuple[int, int]
_ANY = 2**31


@dataclass(frozen=True, eq=False)
class MixTable:
    """One kind of site. The tables have a row for each count of Level 2 to buy, and a column for each of Level 3."""

    price: Floats
    """Of the chargers alone; `inf` where they do not fit."""
    capacity: Ints

    def holds(self, two: int, three: int) -> bool:
        """Whether this mix fits."""
        return two < self.price.shape[0] and three < self.price.shape[1] and math.isfinite(self.price[two, three])

    def thriftiest(self, loads: Ints, chain: Ints) -> list[Mix]:
        """The mixes, never falling, that carry these loads for the least money so far, summed over the phases.

        None is dearer than that of `chain`, so every budget still holds. Among equals it has the fewest chargers.
        """
        counts = np.add.outer(*map(np.arange, self.price.shape))
        nudge = 1e-9 * (self.price[np.isfinite(self.price)].max() or 1.0)
        totals, before = [], np.zeros(self.price.shape)
        for load, (two, three) in zip(loads, chain, strict=True):
            paid = self.price[two, three]
            allowed = (self.capacity >= load) & (self.price <= paid + money_tolerance(paid) / 1000)
            allowed[two, three] = True
            totals.append(np.where(allowed, self.price + nudge * counts, np.inf) + before)
            before = np.minimum.accumulate(np.minimum.accumulate(totals[-1], axis=0), axis=1)
        mixes, two, three = [], _ANY, _ANY
        for total in reversed(totals):
            within = total[: two + 1, : three + 1]
            two, three = divmod(int(within.argmin()), within.shape[1])
            mixes.append((two, three))
        return mixes[::-1]


class Chargers:
    """The mix tables of a study's sites, as far as its largest `demand` can use them."""

    def __init__(self, study: Study, demand: int) -> None:
        room, tables = allowance(study), cache(_table)
        installed = zip(room.installed_level2.tolist(), room.installed_level3.tolist(), strict=True)
        sites = zip(
            room.places.tolist(),
            room.kw.tolist(),
            installed,
            map(tuple, room.most.tolist()),
            study.sites.status,
            strict=True,
        )
        self.room = room
        self.tables = [tables(study.settings, demand, *site, status != "existing") for *site, status in sites]
        self._undominated = cache(_undominated)

    def between(self, least: Ints | None, most: Ints | None, demand: int) -> Mixes:
        """Each site's undominated mixes among those from `least` to `most`, which have a row a site."""
        lows = [(0, 0)] * len(self.tables) if least is None else map(tuple, least.tolist())
        highs = [(_ANY, _ANY)] * len(self.tables) if most is None else map(tuple, most.tolist())
        lists = [self._undominated(*site, demand) for site in zip(self.tables, lows, highs, strict=True)]
        counts = np.array([len(rows) for rows in lists], dtype=np.int64)
        rows = np.concatenate([np.empty((0, 4)), *lists])
        capacity, level2, level3 = (rows[:, column].astype(np.int64) for column in (1, 2, 3))
        return Mixes(offsets(counts), rows[:, 0] + np.repeat(self.room.site_cost, counts), capacity, level2, level3)


def _table(settings: Settings, demand: int, places: float, kw: float, installed: Mix, most: Mix, new: bool) -> MixTable:
    ladders = []
    for level, had, limit in zip(LEVELS, installed, most, strict=True):
        fitting = min(limit, places + SLACK, (kw + SLACK) / getattr(settings, level).kw)
        steps = [carried(settings, level, had)]
        while len(steps) <= fitting * settings.uses(level) and (len(steps) == 1 or steps[-1] < demand):
            steps.append(carried(settings, level, had + len(steps)))
        ladders.append(np.minimum(steps, demand))
    two, three = np.arange(len(ladders[0]))[:, None], np.arange(len(ladders[1]))
    fit = (two + three <= places + SLACK) & (two * settings.level2.kw + three * settings.level3.kw <= kw + SLACK)
    price = np.where(fit & (two + three >= new), two * settings.level2.cost + three * settings.level3.cost, np.inf)
    return MixTable(price, np.floor(np.add.outer(*ladders) + SLACK).astype(np.int64))


def _undominated(table: MixTable, least: Mix, most: Mix, demand: int) -> Floats:
    """Rows of price, capacity, Level 2 and Level 3."""
    two, three = np.nonzero(np.isfinite(table.price[least[0] : most[0] + 1, least[1] : most[1] + 1]))
    two, three = two + least[0], three + least[1]
    price, capacity = table.price[two, three], np.minimum(table.capacity[two, three], demand)
    rows: Floats = np.column_stack((price, capacity, two, three)).astype(np.float64)[
        np.lexsort((two + three, -capacity, price))
    ]
    return rows[np.diff(np.maximum.accumulate(rows[:, 1]), prepend=-1) > 0]
