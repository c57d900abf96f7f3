"""A first budget for a study, sized by a quick greedy plan under the study's own prices, levels and radius."""

import heapq
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from evplanner.model.arrays import Indices, Ints, offsets
from evplanner.model.compiled.mixes import compile_mixes
from evplanner.model.compiled.pairs import compile_pairs
from evplanner.model.compiled.spacing import compile_conflicts
from evplanner.model.progress import Progress, silent
from evplanner.model.study import Study, share_of

SPARE = 0.1
"""Money beyond the cheapest way to serve the demand. It lets stations stand where the drivers are."""
UNSERVED_RADII = 3
"""An unserved vehicle counts as this many times the longest trip allowed."""
_SIZING = "Sizing a first budget"


@dataclass(frozen=True)
class FirstBudget:
    """A round amount, and the vehicles a day that it is known to be enough for."""

    amount: float
    served: int


def first_budget(study: Study, share: float = 1.0, spare: float = SPARE, progress: Progress = silent) -> FirstBudget:
    """Enough to serve `share` of the vehicles that the sites can serve, with any number of stations.

    The study's budget, number of stations and goal play no part.
    """
    study.route(progress)
    progress(_SIZING, None)
    steps = _Greedy(study).steps(progress)
    wanted = share_of(share, steps[-1][1])
    cost, served = next(step for step in steps if step[1] >= wanted)
    if cost <= 0:
        return FirstBudget(0.0, served)
    power = math.floor(math.log10(cost * (1 + spare))) - 1
    return FirstBudget(float(f"{math.ceil(cost * (1 + spare) / 10.0**power - 1e-12)}e{power}"), served)


def matching_limits(study: Study, progress: Progress = silent) -> dict[str, Any]:
    """The changes of settings by which a first budget decides the number of stations.

    Where the sites may not be enough for everyone, vehicles are allowed to go unserved, so that a plan exists.
    """
    settings, budget = study.settings, first_budget(study, progress=progress)
    changes: dict[str, Any] = {"budget": budget.amount, "stations": "any"}
    if budget.served < study.demand.vehicles.sum() and study.goal.prices_unserved and settings.serves_all:
        changes["unserved_km"] = UNSERVED_RADII * min(settings.radius_km, 100)
    return changes


class _Greedy:
    """Opens or enlarges, again and again, the station that serves further vehicles at the least cost for each."""

    def __init__(self, study: Study) -> None:
        self.study, self.mixes = study, compile_mixes(study)
        self.usable = (np.diff(self.mixes.start) > 0) & ~study.sites.having("excluded")
        pairs = compile_pairs(study, self.usable)
        # A station takes first the points that have the fewest others in reach.
        self.points = pairs.demand[np.lexsort((pairs.counts[pairs.demand], pairs.site))]
        self.start = offsets(np.bincount(pairs.site, minlength=len(study.sites)))
        self.waiting = study.demand.vehicles.copy()
        self.mix = np.full(len(study.sites), -1)
        self.load = np.zeros(len(study.sites), dtype=np.int64)
        self.cost = 0.0

    def steps(self, progress: Progress) -> list[tuple[float, int]]:
        """The cost and the vehicles served, with the stations that must open and then after each purchase."""
        for site in np.flatnonzero(self.usable & self.study.sites.having("existing", "required")).tolist():
            self._build(site, int(self.mixes.start[site]))
        conflicts = compile_conflicts(self.study, self.usable)
        blocked = conflicts.blocked_by(self.mix >= 0)
        steps = [(self.cost, int(self.load.sum()))]
        vehicles = int(self.study.demand.vehicles.sum())
        queue = [(0.0, site) for site in np.flatnonzero(self.usable).tolist()]
        # An offer only worsens as others are taken, so it is priced again only when it comes to the top.
        while queue:
            quoted, site = heapq.heappop(queue)
            price, mix = self._offer(site)
            if math.isinf(price) or (blocked[site] and self.mix[site] < 0):
                continue
            if price <= quoted:
                self._build(site, mix)
                blocked = conflicts.blocked_by(self.mix >= 0)
                steps.append((self.cost, int(self.load.sum())))
                progress(_SIZING, steps[-1][1] / vehicles)
            heapq.heappush(queue, (0.0 if price <= quoted else price, site))
        return steps

    def _offer(self, site: int) -> tuple[float, int]:
        """The least cost for each further vehicle at a site, and the mix that gives it."""
        rows = np.arange(max(self.mixes.start[site], self.mix[site] + 1), self.mixes.start[site + 1])
        room, waiting = self.mixes.capacity[rows, 0] - self.load[site], self.waiting[self._reach(site)]
        if self.study.settings.split:
            gain = np.minimum(room, waiting.sum())
        else:
            gain = np.array([self._taken(waiting, free).sum() for free in room.tolist()])
        if not gain.any():
            return math.inf, -1
        prices = np.where(gain > 0, (self.mixes.cost[rows] - self._paid(site)) / np.maximum(gain, 1), np.inf)
        return float(prices.min()), int(rows[prices.argmin()])

    def _build(self, site: int, mix: int) -> None:
        points = self._reach(site)
        taken = self._taken(self.waiting[points], int(self.mixes.capacity[mix, 0] - self.load[site]))
        self.cost += float(self.mixes.cost[mix]) - self._paid(site)
        self.waiting[points] -= taken
        self.load[site] += taken.sum()
        self.mix[site] = mix

    def _taken(self, waiting: Ints, room: int) -> Ints:
        """How many of each point's waiting vehicles fit, taking the points in order."""
        if self.study.settings.split:
            return np.diff(np.minimum(np.cumsum(waiting), room), prepend=0)
        fitting = np.where(waiting <= room, waiting, 0)
        return np.where(np.cumsum(fitting) <= room, fitting, 0)

    def _reach(self, site: int) -> Indices:
        return self.points[self.start[site] : self.start[site + 1]]

    def _paid(self, site: int) -> float:
        return float(self.mixes.cost[self.mix[site]]) if self.mix[site] >= 0 else 0.0
