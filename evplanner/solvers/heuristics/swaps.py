"""Swap evaluation: the value of a set of open sites, and of every set one move away, at nearest assignment.

A set may break rules. Its `violation` counts pairs of stations too close together, points out of
reach, and how far it is short of money and of capacity. Searches weigh that with a penalty.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from evplanner.model.arrays import Bools, Floats, Ints, offsets, spans
from evplanner.model.compiled.problem import Problem
from evplanner.model.limits import refuse_above

_MOST_MOVES = 10_000_000


@dataclass(frozen=True, eq=False)
class SiteSet:
    """A set of open sites, measured."""

    opened: Bools
    missing: int
    """How many more stations the study asks for."""
    travel: float
    violation: float
    nearest_travel: float
    nearest_violation: float
    """The same two figures as they would be if no station were ever full."""
    first: Ints
    second: Ints
    """Each point's nearest two choices, as rows of the evaluation."""

    @property
    def feasible(self) -> bool:
        """Whether it keeps every rule."""
        return self.violation == 0 and self.missing == 0

    def value(self, penalty: float) -> float:
        """Its travel, and `penalty` for each violation."""
        return self.travel + penalty * self.violation


@dataclass(frozen=True, eq=False)
class Moves:
    """`value[r, j]` is a lower bound on the value once `leaving[r]` closes and site `j` opens; `inf` if barred.

    The last row closes nothing, and the last column opens nothing.
    """

    opened: Bools
    leaving: Ints
    value: Floats

    def apply(self, move: int) -> Bools:
        """The open sites after a move, given by its place in the flattened `value`."""
        row, site = divmod(move, self.value.shape[1])
        opened = np.append(self.opened, False)
        opened[self.leaving[row]] = False
        opened[site] = True
        return opened[:-1]


class SwapEvaluation:
    """Each point's choices, nearest first. All end with two rows for "nowhere", a site that is always open."""

    def __init__(self, problem: Problem) -> None:
        pairs = problem.pairs
        nowhere = problem.n_sites
        self.problem = problem
        self.free = problem.free
        self.miss_km = float(pairs.km.max(initial=0.0)) if problem.must_serve else float(problem.unserved_km.min())
        self.demand = int(problem.vehicles.sum())
        self.point_size = max(self.demand / max(int(np.count_nonzero(problem.vehicles)), 1), 1.0)

        kept = np.flatnonzero(problem.worth_serving)
        counts = np.bincount(pairs.demand[kept], minlength=problem.n_points)
        self._start = offsets(counts + 2)[:-1]
        self._point = np.repeat(np.arange(problem.n_points), counts + 2)
        rows = spans(self._start, counts)
        self.site = np.full(len(self._point), nowhere)
        km = np.full(len(self._point), self.miss_km)
        self.site[rows] = pairs.site[kept]
        km[rows] = pairs.km[kept]
        self._cost = km * (problem.unit_weight * problem.vehicles)[self._point]
        self._lost = 1.0 * ((self.site == nowhere) & (problem.vehicles[self._point] > 0) & problem.must_serve)

        self._price = np.append(np.where(problem.usable, problem.least_cost, 0.0), 0.0)
        self._capacity = np.append(problem.most_capacity[:, 0], 0).astype(np.float64)
        prices = self._price[:-1][self.free]
        capacities = self._capacity[:-1][self.free]
        self._cheapest = float(prices.min()) if len(prices) else 0.0
        self._largest = float(capacities.max(initial=0))
        self._usual_price = max(float(prices.mean()) if len(prices) else 0.0, 1.0)
        self._limits_bind = self._can_bind(np.sort(prices), np.sort(capacities))
        affordable = np.count_nonzero(np.cumsum(np.sort(prices)) <= problem.spending_limit)
        most = affordable if problem.stations is None else problem.stations
        refuse_above(_MOST_MOVES, int(most) * nowhere, "ways to move a station", "Use the algorithm 'auto'.")

    def measure(self, opened: Bools) -> SiteSet:
        """Measure a set as if no station were ever full."""
        problem = self.problem
        rows = np.flatnonzero(np.append(opened, True)[self.site])
        at = rows.searchsorted(self._start)
        first = rows[at]
        missing = 0 if problem.stations is None else problem.stations - int(np.count_nonzero(opened & problem.new))
        violation = self._lost[first].sum() + np.count_nonzero(opened[self._near(np.flatnonzero(opened))[1]]) / 2
        if self._limits_bind:
            violation += self._shortage(self._price[:-1] @ opened, self._capacity[:-1] @ opened, missing)
        figures = float(self._cost[first].sum()), float(violation)
        return SiteSet(opened, missing, *figures, *figures, first, rows[at + 1])

    def moves(self, layout: SiteSet, penalty: float) -> Moves:
        """Value every move at once. While the number of stations is wrong, only moves that repair it are allowed."""
        opened = layout.opened
        width = len(self._price)
        leaving = np.append(np.flatnonzero(opened & self.free), width - 1)
        height = len(leaving)
        # Sites that cannot close share a spare row, which is dropped.
        row_of = np.full(width, height)
        row_of[leaving[:-1]] = np.arange(height - 1)
        near = self._cost[layout.first] + penalty * self._lost[layout.first]
        next_near = self._cost[layout.second] + penalty * self._lost[layout.second]
        home = row_of[self.site[layout.first]]

        # Only a site nearer than a point's second choice can change anything for that point.
        rows = spans(self._start, layout.second - self._start)
        point = self._point[rows]
        site = self.site[rows]
        cost = self._cost[rows]
        gain = np.bincount(site, np.maximum(near[point] - cost, 0.0), width)
        loss = np.bincount(home, next_near - near, height + 1)
        regained = next_near[point] - np.maximum(cost, near[point])
        stations, others = self._near(np.flatnonzero(opened))
        clashes = penalty * np.bincount(others, minlength=width)
        cells = np.concatenate((home[point] * width + site, row_of[stations] * width + others))
        saved = np.bincount(cells, np.concatenate((regained, np.full(len(others), penalty))), (height + 1) * width)
        saved = saved.reshape(-1, width)[:-1]
        saved[:, -1] = gain[-1] = 0

        entering = np.where(np.append(self.free & ~opened, True), clashes - gain, np.inf)
        base = layout.nearest_travel + penalty * layout.nearest_violation
        value = (base + loss[:-1] - clashes[leaving])[:, None] + entering - saved
        if self._limits_bind:
            value += penalty * self._change_in_shortage(layout, leaving)
        if layout.missing > 0:
            value[:-1] = np.inf
        elif layout.missing < 0:
            value[:, :-1] = np.inf
        elif self.problem.stations is not None:
            value[-1] = value[:, -1] = np.inf
        value[-1, -1] = np.inf
        return Moves(opened, leaving, value)

    def _near(self, sites: Ints) -> tuple[Ints, Ints]:
        """Each of `sites` beside each site that is too close to it."""
        conflicts = self.problem.conflicts
        start = conflicts.start[sites]
        counts = conflicts.start[sites + 1] - start
        return sites.repeat(counts), conflicts.other[spans(start, counts)]

    def _can_bind(self, prices: Floats, capacities: Floats) -> bool:
        """Whether any set of the right size is short of money or capacity. The arguments are sorted."""
        problem = self.problem
        if problem.picks is None:
            return True
        count = problem.picks
        price = self._price[:-1] @ problem.forced + prices[::-1][:count].sum()
        return bool(self._shortage(price, self._capacity[:-1] @ problem.forced + capacities[:count].sum(), 0))

    def _shortage(self, price: Any, capacity: Any, missing: int) -> Any:
        """Stations yet to open count as the cheapest and the largest that there are."""
        over = price + max(missing, 0) * self._cheapest - self.problem.spending_limit
        shortage = np.where(over > 0, 0.5 + over / self._usual_price, 0.0)
        if not self.problem.must_serve:
            return shortage
        return shortage + np.maximum(self.demand - capacity - max(missing, 0) * self._largest, 0) / self.point_size

    def _change_in_shortage(self, layout: SiteSet, leaving: Ints) -> Any:
        price = self._price[:-1] @ layout.opened
        capacity = self._capacity[:-1] @ layout.opened
        after = self._shortage(
            price + self._price - self._price[leaving, None],
            capacity + self._capacity - self._capacity[leaving, None],
            layout.missing - 1,
        )
        return after - self._shortage(price, capacity, layout.missing)
