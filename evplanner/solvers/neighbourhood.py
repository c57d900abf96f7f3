"""A few neighbouring sites as a problem of their own, with the rest of a solution left as it is."""

from dataclasses import dataclass, replace

import numpy as np

from evplanner.model.arrays import Bools, Ints, offsets, spans, totals
from evplanner.model.compiled.mixes import Mixes
from evplanner.model.compiled.pairs import Pairs
from evplanner.model.compiled.problem import CLOSED, Problem, Solution
from evplanner.model.compiled.spacing import Conflicts

_LOOKED_AT = 150
"""A point's sites beyond this many are left out, but for its present ones."""


@dataclass(frozen=True, eq=False)
class Freed:
    """Which of a solution's trips are undone, and the vehicles to place at each point."""

    trips: Bools
    waiting: Ints

    def nearest_pairs(self, pairs: Pairs, most: int = _LOOKED_AT) -> tuple[Ints, Ints]:
        """The first pairs of each waiting point, and the point of each."""
        points = np.flatnonzero(self.waiting)
        counts = np.minimum(pairs.counts[points], most)
        return spans(pairs.start[points], counts), np.repeat(points, counts)


def free_vehicles(whole: Problem, old: Solution, inside: Bools) -> Freed:
    """Undo the trips to the sites `inside`. The unserved nearby wait too, and so do those at a dummy station."""
    pairs = whole.pairs
    site = pairs.site[old.pair]
    point = pairs.demand_of(old.pair)
    unserved = whole.unserved(old)
    real = len(whole.study.sites)
    at_dummy = site >= real
    left = np.union1d(np.flatnonzero((unserved > 0) & (pairs.counts > 0)), point[at_dummy])
    stations = np.flatnonzero((old.open | inside)[:real])
    xy = whole.site_xy[stations]
    home = whole.site_xy[pairs.site[pairs.start[left]]]
    nearest = stations[((xy**2).sum(axis=1) - 2 * home @ xy.T).argmin(axis=1)]
    nearby = whole.is_dummy.copy()
    nearby[left[inside[nearest]]] = True
    trips = inside[site] | (at_dummy & nearby[point])
    return Freed(trips, totals(point[trips], old.vehicles[trips], whole.n_points) + np.where(nearby, unserved, 0))


class Neighbourhood:
    """The sites `inside` may open, close and change. The stations around them offer the room that they have to spare.

    In `problem`, the sites inside come first, with all their mixes.
    """

    def __init__(self, whole: Problem, old: Solution, inside: Bools, freed: Freed, pairs_each: int) -> None:
        """A point keeps its present stations, and `pairs_each` of the others."""
        self._whole = whole
        self._old = old
        self._freed = freed
        self._inside = np.flatnonzero(inside)
        stays = old.open & ~inside
        self._outside = Solution(
            np.where(stays, old.layout, CLOSED), old.pair[~freed.trips], old.vehicles[~freed.trips]
        )
        spare = -whole.loads(self._outside.pair, self._outside.vehicles)
        spare[stays] += whole.mixes.capacity[old.layout[stays]]
        self._pair = self._choose_pairs(inside, spare, pairs_each)
        self._sites = np.append(self._inside, np.setdiff1d(whole.pairs.site[self._pair], self._inside))
        self.problem = self._restricted(spare)
        layout = self.problem.mixes.start[:-1].copy()
        layout[: len(self._inside)] += old.layout[inside] - whole.mixes.start[self._inside]
        layout[~old.open[self._sites]] = CLOSED
        self.present = Solution(layout, np.searchsorted(self._pair, old.pair[freed.trips]), old.vehicles[freed.trips])

    def merged(self, new: Solution, latest: Solution) -> Solution | None:
        """`latest` with the neighbourhood as `new` has it; None if it has changed there since, or breaks a rule."""
        count = len(self._inside)
        layout = latest.layout.copy()
        shift = self._whole.mixes.start[self._inside] - self.problem.mixes.start[:count]
        layout[self._inside] = np.where(new.open[:count], new.layout[:count] + shift, CLOSED)
        undone = self._freed.trips
        pair = np.concatenate((latest.pair, self._old.pair[undone], self._pair[new.pair]))
        rows, at = np.unique(pair, return_inverse=True)
        vehicles = totals(at, np.concatenate((latest.vehicles, -self._old.vehicles[undone], new.vehicles)), len(rows))
        merged = Solution(layout, rows[vehicles > 0], vehicles[vehicles > 0])
        return merged if vehicles.min(initial=0) >= 0 and self._whole.admits(merged) else None

    def _choose_pairs(self, inside: Bools, spare: Ints, pairs_each: int) -> Ints:
        whole = self._whole
        rows, point = self._freed.nearest_pairs(whole.pairs, max(pairs_each, _LOOKED_AT))
        site = whole.pairs.site[rows]
        usable = inside[site] | (spare[site, whole.use[point]] >= whole.sourcing_size[point])
        rows = rows[usable]
        point = point[usable]
        rank = np.arange(len(rows)) - np.searchsorted(point, point)
        # A dummy station may lie far down a point's list, and is never left out.
        to_dummy = whole.pairs.site[rows] >= len(whole.study.sites)
        return np.union1d(rows[(rank < pairs_each) | to_dummy], self._old.pair[self._freed.trips])

    def _restricted(self, spare: Ints) -> Problem:
        whole = self._whole
        pairs = whole.pairs
        sites = self._sites
        around = sites[len(self._inside) :]
        is_inside = np.arange(len(sites)) < len(self._inside)
        number = np.zeros(whole.n_sites, dtype=np.int32)
        number[sites] = np.arange(len(sites))
        nothing = np.zeros(len(around))
        offered = Mixes(
            np.arange(len(around) + 1), nothing, spare[around], np.zeros((len(around), 2), np.int64), nothing
        )
        conflicts = whole.conflicts.among(np.isin(np.arange(whole.n_sites), self._inside))
        points = np.flatnonzero(self._freed.waiting)
        left_out = whole.unserved(self._outside) - self._freed.waiting
        quotas = (
            replace(
                quota,
                points=np.flatnonzero(np.isin(points, quota.points)),
                most_unserved=quota.most_unserved - int(left_out[quota.points].sum()),
            )
            for quota in whole.quotas
        )
        # An upgrade that the stations outside need is paid for. Any other is the neighbourhood's to buy.
        power = whole.power
        drawn = whole.drawn(self._outside.layout)
        paid = drawn > power.headroom_kw
        return replace(
            whole,
            vehicles=self._freed.waiting[points],
            use=whole.use[points],
            unit_weight=whole.unit_weight[points],
            unserved_km=whole.unserved_km[points],
            is_dummy=whole.is_dummy[points],
            quotas=tuple(quota for quota in quotas if len(quota.points)),
            pairs=Pairs(
                np.searchsorted(self._pair, np.append(pairs.start[points], len(pairs))),
                number[pairs.site[self._pair]],
                pairs.km[self._pair],
            ),
            trip_km=whole.trip_km[self._pair],
            usable=np.ones(len(sites), dtype=bool),
            forced=whole.forced[sites] | ~is_inside,
            new=whole.new[sites] & is_inside,
            site_xy=whole.site_xy[sites],
            mixes=whole.mixes.at(self._inside).then(offered),
            conflicts=Conflicts(offsets(np.diff(conflicts.start)[sites]), number[conflicts.other].astype(np.int64)),
            stations=None if whole.stations is None else int((self._old.open & whole.new)[self._inside].sum()),
            budget=max(whole.budget - whole.cost(self._outside), 0.0),
            power=replace(
                power,
                of_site=np.where(is_inside, power.of_site[sites], -1),
                headroom_kw=np.where(paid, power.most_kw, power.headroom_kw) - drawn,
                upgrade_kw=power.upgrade_kw * ~paid,
            ),
        )
