"""A first budget for a study, sized by a quick greedy plan under the study's own prices, levels and radius."""

import heapq
import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from evplanner.model.arrays import Floats, Indices, Ints, offsets, totals
from evplanner.model.compiled.mixes import compile_mixes
from evplanner.model.compiled.pairs import compile_pairs
from evplanner.model.compiled.power import compile_power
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
    """A round amount, and the demand that it is known to be enough for."""

    amount: float
    served: int
    """In the study's unit."""
    by_use: tuple[int, ...]
    """The vehicles of each use."""
    chargers: tuple[int, int]
    """The Level 2 and Level 3 chargers that the quick plan buys."""


class _Step(NamedTuple):
    cost: float
    served: Ints
    chargers: tuple[int, int]


def first_budget(study: Study, share: float = 1.0, spare: float = SPARE, progress: Progress = silent) -> FirstBudget:
    """Enough to serve `share` of what the sites can serve of each use, and its least share, with any stations.

    The study's budget, number of stations and goal play no part.
    """
    study.route(progress)
    progress(_SIZING, None)
    greedy = _Greedy(study)
    steps = greedy.steps(greedy.demand, progress)
    most = steps[-1].served
    least = [share_of(use.least_share, count) for use, count in zip(study.uses, greedy.demand.tolist(), strict=True)]
    wanted = np.clip(least, [share_of(share, count) for count in most.tolist()], most)
    if study.has_uses and (wanted < most).any():
        # That plan went on buying for the cheap uses while a dear one was still short of its share.
        steps += greedy.steps(wanted, progress)
    cost, served, chargers = min((step for step in steps if (step.served >= wanted).all()), key=lambda step: step.cost)
    total = sum(count * use.visits_per_day for use, count in zip(study.uses, served.tolist(), strict=True))
    return FirstBudget(
        _rounded_up(cost * (1 + spare)), round(total / study.unit.visits_per_day), tuple(served.tolist()), chargers
    )


def _rounded_up(amount: float) -> float:
    """To two digits."""
    if amount <= 0:
        return 0.0
    power = math.floor(math.log10(amount)) - 1
    return float(f"{math.ceil(amount / 10.0**power - 1e-12)}e{power}")


def matching_limits(study: Study, progress: Progress = silent) -> dict[str, Any]:
    """The changes of settings by which a first budget decides the number of stations.

    Where the sites may not be enough for all of a use, its vehicles are allowed to go unserved, so that a plan exists.
    """
    budget = first_budget(study, progress=progress)
    changes: dict[str, Any] = {"budget": budget.amount, "stations": "any"}
    for use, served in zip(study.uses, budget.by_use, strict=True):
        settings = use.study.settings
        if served < use.study.demand.vehicles.sum() and study.goal.prices_unserved and settings.serves_all:
            changes[use.key("unserved_km")] = round(UNSERVED_RADII * min(settings.radius_km, 100), 9)
    return changes


class _Greedy:
    """Opens or enlarges, again and again, the station that serves a further share of a use at the least cost."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.mixes = compile_mixes(study)
        self.power = compile_power(study)
        self.usable = (self.mixes.counts > 0) & ~study.sites.having("excluded")
        self.conflicts = compile_conflicts(study, self.usable)
        self.demand = totals(study.use_of_point, study.demand.vehicles, len(study.uses))
        pairs = compile_pairs(study, self.usable)
        group = pairs.site.astype(np.int64) * len(self.demand) + study.use_of_point[pairs.demand]
        # A station takes first the points that have the fewest others in reach.
        self.points = pairs.demand[np.lexsort((pairs.counts[pairs.demand], group))]
        self.start = offsets(np.bincount(group, minlength=len(study.sites) * len(self.demand)))

    def steps(self, wanted: Ints, progress: Progress) -> list[_Step]:
        """The stations that must open, and then each purchase. Nothing is bought for a use that has what is wanted."""
        self.waiting = self.study.demand.vehicles.copy()
        self.mix = np.full(len(self.usable), -1)
        self.load = np.zeros((len(self.usable), len(self.demand)), dtype=np.int64)
        self.served = np.zeros_like(self.demand)
        self.drawn = np.zeros(len(self.power) + 1)
        self.cost = 0.0
        for site in np.flatnonzero(self.usable & self.study.sites.having("existing", "required")).tolist():
            self._build(site, int(self.mixes.start[site]))
        blocked = self.conflicts.blocked_by(self.mix >= 0)
        steps = [self._step()]
        queue = [(0.0, site) for site in np.flatnonzero(self.usable).tolist()]
        worth = self.demand.max() / np.maximum(self.demand, 1)
        # An offer seldom improves as others are taken, so it is priced again only when it comes to the top.
        while queue:
            quoted, site = heapq.heappop(queue)
            price, mix = self._offer(site, worth * (self.served < wanted))
            if math.isinf(price) or (blocked[site] and self.mix[site] < 0):
                continue
            if price <= quoted:
                self._build(site, mix)
                blocked = self.conflicts.blocked_by(self.mix >= 0)
                steps.append(self._step())
                progress(_SIZING, float(self.served.sum() / self.demand.sum()))
            heapq.heappush(queue, (0.0 if price <= quoted else price, site))
        return steps

    def _step(self) -> _Step:
        slow, fast = self.mixes.chargers[self.mix[self.mix >= 0]].sum(axis=0).tolist()
        return _Step(self.cost, self.served.copy(), (slow, fast))

    def _offer(self, site: int, worth: Floats) -> tuple[float, int]:
        """The least cost for each further vehicle at a site, given the worth of one of each use, and its mix."""
        rows = np.arange(max(self.mixes.start[site], self.mix[site] + 1), self.mixes.start[site + 1])
        room = self.mixes.capacity[rows] - self.load[site]
        gain = np.zeros(len(rows))
        for use in np.flatnonzero(worth).tolist():
            waiting = self.waiting[self._reach(site, use)]
            if self.study.settings.split:
                gain += worth[use] * np.minimum(room[:, use], waiting.sum())
            else:
                gain += worth[use] * np.array([self._taken(waiting, free).sum() for free in room[:, use].tolist()])
        useful = (gain > 0) & (room >= 0).all(axis=1)
        if not useful.any():
            return math.inf, -1
        rows = rows[useful]
        prices = self._outlay(site, rows) / gain[useful]
        return float(prices.min()), int(rows[prices.argmin()])

    def _outlay(self, site: int, rows: Ints) -> Floats:
        """What each of these mixes adds to the cost, with any upgrade; `inf` if the substation cannot feed it."""
        cost = self.mixes.cost[rows] - self._present(self.mixes.cost, site)
        substation = self.power.of_site[[site]]
        if substation[0] < 0:
            return cost
        drawn = self.drawn[substation]
        paid = np.minimum(self.power.price(drawn, substation), self.power.upgrade_cost[substation])
        wanted = drawn + self.mixes.draw[rows] - self._present(self.mixes.draw, site)
        return cost + self.power.price(wanted, substation) - paid

    def _build(self, site: int, mix: int) -> None:
        outlay = float(self._outlay(site, np.array([mix]))[0])
        # A required site may overdraw its substation. No budget mends that, and solving the study says why.
        self.cost += outlay if math.isfinite(outlay) else float(self.mixes.cost[mix])
        self.drawn[self.power.of_site[site]] += self.mixes.draw[mix] - self._present(self.mixes.draw, site)
        self.mix[site] = mix
        for use, room in enumerate((self.mixes.capacity[mix] - self.load[site]).tolist()):
            points = self._reach(site, use)
            taken = self._taken(self.waiting[points], room)
            self.waiting[points] -= taken
            self.load[site, use] += taken.sum()
            self.served[use] += taken.sum()

    def _taken(self, waiting: Ints, room: int) -> Ints:
        """How many of each point's waiting vehicles fit, taking the points in order."""
        if self.study.settings.split:
            return np.diff(np.minimum(np.cumsum(waiting), room), prepend=0)
        fitting = np.where(waiting <= room, waiting, 0)
        return np.where(np.cumsum(fitting) <= room, fitting, 0)

    def _reach(self, site: int, use: int) -> Indices:
        group = site * len(self.demand) + use
        return self.points[self.start[group] : self.start[group + 1]]

    def _present(self, of_mix: Floats, site: int) -> float:
        return float(of_mix[self.mix[site]]) if self.mix[site] >= 0 else 0.0
