"""A few neighbouring stations as a problem of their own, with the rest of a solution left as it is."""

import math
from dataclasses import replace

import numpy as np

from evplanner.model.arrays import Bools, Floats, Ints, offsets, spans, totals
from evplanner.model.compiled.mixes import Mixes
from evplanner.model.compiled.pairs import Pairs
from evplanner.model.compiled.problem import Problem, Solution
from evplanner.model.compiled.spacing import Conflicts

_NEAR_SITES = 4
"""Closed sites are on offer if a point passes them on the way to its station, or they are among the next few."""
_LOOKED_AT = 150
"""A point's sites beyond this many are left out, but for its present ones."""


class Subproblem:
    """The stations `inside` may move and change. Those around them lend the room that they have to spare."""

    def __init__(
        self, whole: Problem, old: Solution, inside: Bools, appeal: Floats, sites_each: int, pairs_each: int
    ) -> None:
        """Of the closed sites, `sites_each` for each station take part, by `appeal`. A point keeps `pairs_each`."""
        self._whole, self._old, self._inside = whole, old, inside
        self._freed, waiting = self._free_vehicles()
        self._stays = old.open & ~inside
        spare, budget = self._left_by_the_others()
        points, present = np.flatnonzero(waiting), old.pair[self._freed]
        self._pair = self._choose_pairs(points, waiting, spare, appeal, sites_each, pairs_each)
        self._sites = np.union1d(whole.pairs.site[self._pair], np.flatnonzero(inside))
        self.problem = self._restricted(points, waiting, spare, budget)
        self.present = Solution(old.open[self._sites], np.searchsorted(self._pair, present), old.vehicles[self._freed])

    def merged(self, new: Solution, latest: Solution) -> Solution | None:
        """`latest` with the neighbourhood as `new` has it; None if it has changed there since, or breaks a rule."""
        old, freed = self._old, self._freed
        opened = latest.open & ~self._inside
        opened[self._sites[new.open & ~self._stays[self._sites]]] = True
        rows, at = np.unique(np.concatenate((latest.pair, old.pair[freed], self._pair[new.pair])), return_inverse=True)
        vehicles = totals(at, np.concatenate((latest.vehicles, -old.vehicles[freed], new.vehicles)), len(rows))
        merged = Solution(opened, rows[vehicles > 0], vehicles[vehicles > 0])
        return merged if vehicles.min(initial=0) >= 0 and self._whole.admits(merged) else None

    def _free_vehicles(self) -> tuple[Bools, Ints]:
        """The trips to the neighbourhood, and at each point the vehicles to place: theirs, and the unserved nearby."""
        whole, old, pairs, real = self._whole, self._old, self._whole.pairs, len(self._whole.study.sites)
        site, point, unserved = pairs.site[old.pair], pairs.demand_of(old.pair), whole.unserved(old)
        waived = site >= real
        left = np.union1d(np.flatnonzero((unserved > 0) & (pairs.counts > 0)), point[waived])
        stations = np.flatnonzero(old.open[:real])
        xy, home = whole.site_xy[stations], whole.site_xy[pairs.site[pairs.start[left]]]
        nearest = stations[((xy**2).sum(axis=1) - 2 * home @ xy.T).argmin(axis=1)]
        nearby = np.zeros(whole.n_points, dtype=bool)
        nearby[left[self._inside[nearest]]] = True
        freed = self._inside[site] | (waived & nearby[point])
        return freed, totals(point[freed], old.vehicles[freed], whole.n_points) + np.where(nearby, unserved, 0)

    def _left_by_the_others(self) -> tuple[Ints, float]:
        """The room at each station outside, and the money. Where that is no object, they may grow."""
        whole, old, outside = self._whole, self._old, np.flatnonzero(self._stays)
        mix = whole.mixes.cheapest(outside, whole.loads(old)[outside])
        room = whole.mixes.capacity[mix] if math.isfinite(whole.budget) else whole.most_capacity[outside]
        kept = Solution(self._stays, old.pair[~self._freed], old.vehicles[~self._freed])
        spare = np.zeros(whole.n_sites, dtype=np.int64)
        spare[outside] = room - whole.loads(kept)[outside]
        return spare, max(whole.budget - float(whole.mixes.cost[mix].sum()), 0.0)

    def _choose_pairs(
        self, points: Ints, waiting: Ints, spare: Ints, appeal: Floats, sites_each: int, pairs_each: int
    ) -> Ints:
        whole, pairs, present = self._whole, self._whole.pairs, self._old.pair[self._freed]
        counts = np.minimum(pairs.counts[points], _LOOKED_AT)
        rows, point = spans(pairs.start[points], counts), np.repeat(points, counts)
        site, last = pairs.site[rows], pairs.start[:-1].copy()
        last[pairs.demand_of(present)] = present
        closed = np.unique(site[rows < last[point] + _NEAR_SITES])
        closed = closed[(whole.free & ~self._old.open & ~whole.conflicts.blocked_by(self._stays))[closed]]
        may_open = self._inside.copy()
        may_open[closed[np.argsort(-appeal[closed])[: sites_each * int(self._inside.sum())]]] = True
        usable = may_open[site] | (spare[site] >= (1 if whole.split else waiting[point]))
        running = np.cumsum(usable)
        rank = running - np.repeat(np.append(0, running)[offsets(counts)[:-1]], counts)
        return np.union1d(rows[usable & (rank <= pairs_each)], present)

    def _restricted(self, points: Ints, waiting: Ints, spare: Ints, budget: float) -> Problem:
        whole, pairs, mixes, sites, pair = self._whole, self._whole.pairs, self._whole.mixes, self._sites, self._pair
        stays = self._stays[sites]
        counts = np.where(stays, 1, np.diff(mixes.start)[sites])
        mix, fixed = spans(mixes.start[sites], counts), np.repeat(stays, counts)
        capacity = np.where(fixed, np.repeat(spare[sites], counts), mixes.capacity[mix])
        conflicts = whole.conflicts.among(np.isin(np.arange(whole.n_sites), sites))
        start = np.searchsorted(pair, np.append(pairs.start[points], len(pairs)))
        return replace(
            whole,
            vehicles=waiting[points],
            unit_weight=whole.unit_weight[points],
            usable=np.ones(len(sites), dtype=bool),
            forced=whole.forced[sites] | stays,
            new=whole.new[sites] & ~stays,
            site_xy=whole.site_xy[sites],
            mixes=Mixes(offsets(counts), mixes.cost[mix] * ~fixed, capacity, mixes.level2[mix], mixes.level3[mix]),
            pairs=Pairs(start, np.searchsorted(sites, pairs.site[pair]).astype(np.int32), pairs.km[pair]),
            conflicts=Conflicts(offsets(np.diff(conflicts.start)[sites]), np.searchsorted(sites, conflicts.other)),
            stations=None if whole.stations is None else int((self._inside & whole.new).sum()),
            budget=budget,
            trip_km=whole.trip_km[pair],
        )
