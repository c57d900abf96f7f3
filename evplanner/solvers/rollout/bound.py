"""A bound on all phases together, which knows that nothing is removed.

"Each vehicle is served or left out" and each phase's budget are relaxed with Lagrange multipliers. Each site then
chooses its own chain of mixes by dynamic programming, and fills each mix with the most rewarding vehicles. Spacing,
floors and single sourcing are dropped. The multipliers follow the volume algorithm of F. Barahona and R. Anbil (2000).
"""

import math
from typing import NamedTuple

import numpy as np

from evplanner.model.arrays import Bools, Floats, Ints, offsets, spans
from evplanner.solvers.rollout.run import RolloutRun

_MOST_MIXES, _MOST_PAIRS = 2_000_000, 6_000_000
"""Over all sites and phases. Beyond these a pass would take too long."""
_GREEN, _YELLOW, _RED, _MISSES = 1.2, 1.02, 0.66, 25
"""The step grows after a gain along the direction, hardly after any other gain, and shrinks after so many misses."""
_FIRST_BLEND, _SLOWER_BLEND, _LEAST_BLEND, _BLEND_PASSES = 0.1, 0.7, 0.005, 150
_LEAST_REACH, _LEAST_STEP, _BUDGET_SCALE = 0.02, 1e-5, 5.0
_ROUNDING = 1e-9


class _Pass(NamedTuple):
    bound: float
    subgradient: Floats


class JointBound:
    """The multipliers are one for each phase and point, and then one for each phase's budget."""

    def __init__(self, run: RolloutRun) -> None:
        self._run, problems, tables = run, run.problems, run.chargers.tables
        self._phases, self._sites = len(problems), run.problem.n_sites
        self._vehicles = np.concatenate([problem.vehicles for problem in problems]).astype(np.float64)
        self._start = offsets(np.concatenate([problem.pairs.counts for problem in problems]))
        self._cost = np.concatenate([problem.pair_cost for problem in problems])
        self._slot = np.concatenate([problem.pairs.site + at * self._sites for at, problem in enumerate(problems)])
        self._stride = 2 * float(self._cost.max(initial=0.0)) or 1.0
        # A point's pairs are sorted by cost, so one search in these keys finds the rewarding pairs of all points.
        self._keys = np.repeat(np.arange(len(self._vehicles)) * self._stride, np.diff(self._start)) + self._cost
        self._limits = np.array([problem.spending_limit for problem in problems])
        self._spends = run.problem.goal == "cost"
        self._penalty = np.concatenate(
            [
                np.full(own.n_points, math.inf) if own.must_serve or self._spends else own.unserved_km * own.unit_weight
                for own in problems
            ]
        )
        shape = (*np.max([table.price.shape for table in tables], axis=0), self._sites)
        self._price, self._capacity = np.zeros(shape), np.zeros(shape)
        self._barred = np.full(shape, np.inf)
        for site in np.flatnonzero(run.problem.usable).tolist():
            two, three = np.nonzero(np.isfinite(tables[site].price))
            self._price[two, three, site] = tables[site].price[two, three] + run.chargers.room.site_cost[site]
            self._capacity[two, three, site], self._barred[two, three, site] = tables[site].capacity[two, three], 0.0
        self._ceiling = np.append(self._penalty, np.where(np.isfinite(self._limits), math.inf, 0.0))
        self._limits[np.isinf(self._limits)] = 0.0
        self._best, self._scale = self._first_multipliers()
        self.bound, self._direction = self._evaluate(self._best)
        self._step, self._blend, self._passes, self._misses = 0.3, _FIRST_BLEND, 0, 0

    @staticmethod
    def suits(run: RolloutRun) -> bool:
        """Whether the run has a roll-out to aim at, and is not too large."""
        mixes = np.max([table.price.shape for table in run.chargers.tables], axis=0).prod()
        small = mixes * run.problem.n_sites * len(run.problems) <= _MOST_MIXES
        return run.layouts is not None and small and sum(len(own.pairs) for own in run.problems) <= _MOST_PAIRS

    @property
    def stalled(self) -> bool:
        """Whether more passes are of no use."""
        return self._step < _LEAST_STEP

    def climb(self, until: float) -> None:
        """Raise the run's bound, until its clock shows `until`."""
        run = self._run
        while run.seconds < until and not self.stalled and not run.should_stop():
            self._ascend()
            run.raise_bound(self.bound * (1 - _ROUNDING))

    def _ascend(self) -> None:
        best, direction = self._best, self._direction
        stuck = ((direction < 0) & (best <= 0)) | ((direction > 0) & (best >= self._ceiling))
        move = self._move(direction, ~stuck)
        if (norm := float(move @ direction)) <= 0:
            self._step = 0.0
            return
        reach = max(self._run.objective - self.bound, _LEAST_REACH * self.bound)
        trial = np.clip(best + self._step * reach / norm * move, 0.0, self._ceiling)
        bound, subgradient = self._evaluate(trial)
        agreement = float(move @ subgradient)
        apart = float(self._move(direction - subgradient, ~stuck) @ (direction - subgradient))
        self._passes += 1
        if self._passes % _BLEND_PASSES == 0:
            self._blend = max(self._blend * _SLOWER_BLEND, _LEAST_BLEND)
        shortest = (norm - agreement) / apart if apart > 0 else 1.0
        blend = max(min(max(shortest, self._blend / 10), self._blend), 1 / (self._passes + 1))
        self._direction += blend * (subgradient - direction)
        if bound > self.bound:
            self.bound, self._best, self._misses = bound, trial, 0
            self._step = min(self._step * (_GREEN if agreement >= 0 else _YELLOW), 20.0)
        elif (misses := self._misses + 1) >= _MISSES:
            self._step, self._misses = self._step * _RED, 0
        else:
            self._misses = misses

    def _move(self, slope: Floats, free: Bools) -> Floats:
        """The way to go for a subgradient. Dearer money makes each vehicle worth more, so the two move together."""
        slope, count = slope * free, self._phases
        along = (self._each * slope[:-count]).reshape(count, -1).sum(axis=1)
        money = self._scale[-count:] * (slope[-count:] + along) * free[-count:]
        worth = self._scale[:-count] * slope[:-count] + self._each * np.repeat(money, self._run.problem.n_points)
        return np.append(worth * free[:-count], money)

    def _first_multipliers(self) -> tuple[Floats, Floats]:
        """A vehicle is worth its nearest trip and its share of the money, at the best of a ladder of prices.

        With them comes how far each multiplier moves for a unit of its subgradient.
        """
        run, counts = self._run, np.diff(self._start)
        assert run.rollout is not None
        nearest = np.where(counts > 0, np.append(self._cost, 0.0)[self._start[:-1]], 0.0)
        spent = np.array([max(plan.cost, run.rollout.cost / 10) or 1.0 for plan in run.rollout.plans])
        served = np.array([max(plan.trip_vehicles.sum(), 1) for plan in run.rollout.plans])
        each = self._each = np.repeat(spent / served, run.problem.n_points)
        unit = (run.objective or 1.0) / spent.sum()
        unreached = np.where((counts == 0) & np.isfinite(self._penalty), self._penalty, 0.0)

        def at(price: float) -> Floats:
            worth = np.maximum(nearest + price * each, unreached)
            return np.minimum(np.append(worth, np.full(self._phases, 0.0 if self._spends else price)), self._ceiling)

        price, reached = unit / 256, -math.inf
        while price < 16 * unit and not run.interrupted() and (bound := self._evaluate(at(2 * price)).bound) > reached:
            price, reached = 2 * price, bound
        usual = (run.objective or 1.0) / max(self._vehicles.sum(), 1)
        scale = np.append(
            np.maximum(price * each, usual / 4) / np.maximum(self._vehicles, 1), _BUDGET_SCALE * price / spent
        )
        return at(price), scale

    def _evaluate(self, multipliers: Floats) -> _Pass:
        worth, money = multipliers[: -self._phases], multipliers[-self._phases :]
        limit = np.arange(len(worth)) * self._stride + np.minimum(worth + 1e-6 * self._stride, 0.75 * self._stride)
        counts = np.searchsorted(self._keys, limit, side="right") - self._start[:-1]
        pair, point = spans(self._start[:-1], counts), np.repeat(np.arange(len(worth)), counts)
        reward = np.maximum(worth[point] - self._cost[pair], 0.0)
        order = np.argsort(self._slot[pair] - reward / (2 * reward.max(initial=0.0) or 1.0))
        slot, point, reward = self._slot[pair[order]], point[order], reward[order]

        # Each site's vehicles, the most rewarding first, lie end to end. A mix takes as many as it carries.
        amount = self._vehicles[point]
        filled, gained = np.append(0.0, np.cumsum(amount)), np.append(0.0, np.cumsum(amount * reward))
        ends = offsets(np.bincount(slot, minlength=self._phases * self._sites))
        first, last = (filled[at].reshape(self._phases, 1, 1, -1) for at in (ends[:-1], ends[1:]))
        gain = np.interp(np.minimum(first + self._capacity, last), filled, gained)
        gain -= gained[ends[:-1]].reshape(first.shape)
        values = (money + self._spends).reshape(-1, 1, 1, 1) * self._price - gain + self._barred
        total, mix = self._chains(values)

        sites, opened = np.arange(self._sites), mix >= 0
        capacity, spend = (
            table.reshape(-1, self._sites)[mix, sites] * opened for table in (self._capacity, self._price)
        )
        taken = np.clip((first.ravel() + capacity.ravel())[slot] - filled[:-1], 0.0, amount)
        wanted = self._vehicles - self._left_out(worth)
        subgradient = np.append(wanted - np.bincount(point, taken, len(worth)), spend.sum(axis=1) - self._limits)
        return _Pass(float(total + worth @ wanted - money @ self._limits), subgradient)

    def _chains(self, values: Floats) -> tuple[float, Ints]:
        """The sum of the sites' least chains, and each phase's mix at each site; -1 where it is closed."""
        closed = np.where(self._run.problem.forced, np.inf, 0.0)
        for phase in range(1, self._phases):
            least = np.minimum.accumulate(np.minimum.accumulate(values[phase - 1], axis=0), axis=1)
            values[phase] += np.minimum(least, closed)
        twos, threes = (counts.reshape(-1, 1) for counts in np.indices(values.shape[1:3]))
        values = values.reshape(self._phases, -1, self._sites)
        mix, allowed = np.empty((self._phases, self._sites), dtype=np.int64), np.ones(values.shape[1:], dtype=bool)
        for phase in reversed(range(self._phases)):
            within = np.where(allowed, values[phase], np.inf)
            own = mix[phase] = np.where(within.min(axis=0) < closed, within.argmin(axis=0), -1)
            allowed = (own >= 0) & (twos <= twos[own, 0]) & (threes <= threes[own, 0])
        return float(np.minimum(values[-1].min(axis=0), closed).sum()), mix

    def _left_out(self, worth: Floats) -> Floats:
        """Under the goal `cost`, the dearest vehicles that the target can spare. Elsewhere the ceilings price that."""
        left = np.zeros((self._phases, len(worth) // self._phases))
        for problem, own, spared in zip(self._run.problems, worth.reshape(left.shape), left, strict=True):
            if self._spends and not problem.must_serve:
                order = np.argsort(-own)
                vehicles = problem.vehicles[order]
                spared[order] = np.clip(problem.most_unserved - np.cumsum(vehicles) + vehicles, 0, vehicles)
        return left.ravel()
