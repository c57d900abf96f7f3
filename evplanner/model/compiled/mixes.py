"""Each site's list of charger mixes. With it, solvers need not know of places, power or the peak hour."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from evplanner.model import limits
from evplanner.model.arrays import Bools, Floats, Ints, offsets, spans
from evplanner.model.compiled.allowance import allowance, capacities, carried
from evplanner.model.compiled.power import compile_power
from evplanner.model.settings import LEVELS, LevelName
from evplanner.model.study import Study
from evplanner.model.tolerances import SLACK


@dataclass(frozen=True, eq=False)
class Mixes:
    """The mixes of site `j` are rows `start[j]:start[j + 1]`, by rising cost. One that can hold no charger has none."""

    start: Ints
    cost: Floats
    """With the site's own cost."""
    capacity: Ints
    """A column a use. It counts installed chargers, and is at most the use's whole demand."""
    chargers: Ints
    """A column a level."""
    draw: Floats
    """The kW that count against the site's substation; 0 where none limits it."""

    def __len__(self) -> int:
        return len(self.cost)

    @cached_property
    def counts(self) -> Ints:
        """How many mixes each site has."""
        return np.diff(self.start)

    @cached_property
    def site(self) -> Ints:
        """The site of each mix."""
        return np.repeat(np.arange(len(self.counts)), self.counts)

    def rows_at(self, sites: Ints) -> Ints:
        """The mixes of some sites, laid end to end."""
        return spans(self.start[sites], self.counts[sites])

    def _taken(self, counts: Ints, rows: Ints) -> "Mixes":
        return Mixes(offsets(counts), self.cost[rows], self.capacity[rows], self.chargers[rows], self.draw[rows])

    def where(self, keep: Bools) -> "Mixes":
        """Only some of the mixes, of the same sites."""
        return self._taken(np.bincount(self.site[keep], minlength=len(self.counts)), np.flatnonzero(keep))

    def at(self, sites: Ints) -> "Mixes":
        """The mixes of some sites, which are numbered anew."""
        return self._taken(self.counts[sites], self.rows_at(sites))

    def then(self, more: "Mixes") -> "Mixes":
        """With some more sites behind these."""
        return Mixes(
            np.append(self.start, self.start[-1] + more.start[1:]),
            np.append(self.cost, more.cost),
            np.vstack((self.capacity, more.capacity)),
            np.vstack((self.chargers, more.chargers)),
            np.append(self.draw, more.draw),
        )

    def cheapest(self, sites: Ints, loads: Ints, most_draw: Floats | float = math.inf) -> Ints:
        """The cheapest mix that carries each site's row of loads, or its dearest where none does."""
        row = self.start[sites]
        last = self.start[sites + 1] - 1
        while True:
            fails = (self.capacity[row] < loads).any(axis=1) | (self.draw[row] > most_draw)
            fails &= row < last
            if not fails.any():
                return row
            row = row + fails

    def undominated(self, by_cost: bool = True) -> Bools:
        """The mixes that no other of their site matches in every capacity, in draw and, unless told not to, in cost."""
        cost = self.cost if by_cost else np.zeros(len(self))
        # In this order no mix is dominated by a later one, so the first that is left at each site is kept.
        left = np.lexsort((self.cost, self.draw, -self.capacity.sum(axis=1), cost, self.site))
        keep = np.zeros(len(self), dtype=bool)
        while len(left):
            is_first = np.diff(self.site[left], prepend=-1) != 0
            keep[left[is_first]] = True
            first = left[is_first][np.cumsum(is_first) - 1]
            larger = (self.capacity[left] > self.capacity[first]).any(axis=1)
            left = left[larger | (self.draw[left] < self.draw[first])]
        return keep


def compile_mixes(study: Study, dominated_too: bool = False) -> Mixes:
    """The mixes that fit each site. One that is dominated alone may be the right one in a chain of phases."""
    settings = study.settings
    room = allowance(study)
    power = compile_power(study)
    level_kw = np.array([settings.level2.kw, settings.level3.kw])
    most = np.minimum(room.most, np.minimum(room.places[:, None] + SLACK, (room.kw[:, None] + SLACK) / level_kw))
    most = np.floor(most)
    # Sites that agree in all of this have the same mixes, which are worked out once.
    traits = (
        most,
        room.installed,
        np.minimum(room.places, most.sum(axis=1)),
        np.minimum(room.kw, most @ level_kw),
        ~study.sites.having("existing"),
        power.most_kw[power.of_site],
    )
    kinds, kind_of_site = np.unique(np.column_stack(traits), axis=0, return_inverse=True)
    mixes = _fitting(study, kinds)
    if not dominated_too:
        mixes = mixes.where(mixes.undominated())
    mixes = mixes.at(kind_of_site.ravel())
    return replace(mixes, cost=mixes.cost + room.site_cost[mixes.site])


def _fitting(study: Study, kinds: Floats) -> Mixes:
    """Every mix that fits each kind of site, without the site's own cost."""
    levels = (study.settings.level2, study.settings.level3)
    installed = kinds[:, 2:4].astype(np.int64)
    places, kw, is_new, most_draw = kinds[:, 4:].T
    twos, threes = (_worth_buying(study, level, kinds[:, at]) + 1 for at, level in enumerate(LEVELS))
    kind = np.repeat(np.arange(len(kinds)), twos * threes)
    chargers = np.column_stack(np.divmod(spans(np.zeros_like(twos), twos * threes), threes[kind]))
    count = chargers.sum(axis=1)
    draw = chargers @ [level.kw * level.simultaneity for level in levels]
    fits = (is_new[kind] <= count) & (count <= places[kind] + SLACK)
    fits &= chargers @ [level.kw for level in levels] <= kw[kind] + SLACK
    fits &= draw <= most_draw[kind]
    cost = chargers @ [float(level.cost) for level in levels]
    rows = np.flatnonzero(fits)
    rows = rows[np.lexsort((count[rows], cost[rows], kind[rows]))]
    standing = chargers[rows] + installed[kind[rows]]
    capacity = [
        np.floor(np.minimum(capacities(use.study.settings, *standing.T), use.study.demand.vehicles.sum()) + SLACK)
        for use in study.uses
    ]
    return Mixes(
        start=offsets(np.bincount(kind[rows], minlength=len(kinds))),
        cost=cost[rows],
        capacity=np.column_stack(capacity).astype(np.int64),
        chargers=chargers[rows],
        draw=np.where(np.isfinite(most_draw[kind]), draw, 0.0)[rows],
    )


def _worth_buying(study: Study, level: LevelName, most: Floats) -> Ints:
    """No site needs more chargers of a level than would carry the whole of each use that they serve."""
    served = [use.study for use in study.uses if use.study.settings.allows(level)]
    demands = [(own.settings, int(own.demand.vehicles.sum())) for own in served]
    fitting = int(most.max(initial=0))
    enough = 1
    while enough < fitting and any(carried(settings, level, enough) < demand for settings, demand in demands):
        if enough >= limits.CHARGERS_PER_LEVEL:
            short = max(demand / max(carried(settings, level, enough), SLACK) for settings, demand in demands)
            useful = min(fitting, math.ceil((enough + 1) * short))
            what = "chargers of one level that a site could use"
            limits.refuse_above(limits.CHARGERS_PER_LEVEL, useful, what, "Lower max_per_level.")
        enough += 1
    return np.minimum(most, enough).astype(np.int64)


def price_step(prices: Floats) -> float:
    """The largest amount of which every price is a multiple; 0 if there is none of up to 11 digits, or no price."""
    top = float(np.abs(prices).max(initial=0.0))
    if top > 0:
        for power in range(math.floor(math.log10(top)), math.floor(math.log10(top)) - 11, -1):
            multiples = prices / 10.0**power
            if np.abs(multiples - np.rint(multiples)).max() <= 1e-14 * top / 10.0**power:
                return float(f"{np.gcd.reduce(np.rint(multiples).astype(np.int64))}e{power}")
    return 0.0
