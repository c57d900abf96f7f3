"""A bound on all phases together, which knows that nothing is removed.

"Each vehicle is served or left out" and each phase's budget are relaxed with Lagrange multipliers. Each site then
chooses its own chain of mixes by dynamic programming, and fills each mix with the most profitable vehicles. Spacing,
substations, floors and single sourcing are dropped.
The multipliers follow the volume algorithm of F. Barahona and R. Anbil (2000).
"""

import math
from typing import NamedTuple

import numpy as np

from evplanner.model.arrays import Bools, Floats, Ints, offsets, spans
from evplanner.model.compiled.problem import Problem
from evplanner.solvers.auto import warm
from evplanner.solvers.auto.kernels.params import VolumeParams
from evplanner.solvers.auto.params import TUNED
from evplanner.solvers.rollout.phase import phase_multipliers
from evplanner.solvers.rollout.run import RolloutRun

_MOST_MIXES = 2_000_000
_MOST_PAIRS = 6_000_000
"""Over all sites and phases. Beyond these a pass would take too long."""
_STEPS = VolumeParams(misses=25, least_step=1e-5)
_FIRST_STEP = 0.005
"""The ascent starts from multipliers that are nearly right."""
_BLEND_PASSES = 150
"""After so many passes the average is taken over more of them, as at the root of `auto`."""


class _Pass(NamedTuple):
    bound: float
    subgradient: Floats
    values: Floats
    """What each mix adds to the bound, by phase, Level 2 chargers, Level 3 chargers and site."""


class JointBound:
    """The multipliers are one for each phase and point, and then one for each phase's budget."""

    def __init__(self, run: RolloutRun) -> None:
        problems = run.problems
        last = run.problem
        self._run = run
        self._phases = len(problems)
        self._sites = last.n_sites
        self._vehicles = np.concatenate([problem.vehicles for problem in problems]).astype(np.float64)
        self._start = offsets(np.concatenate([problem.pairs.counts for problem in problems]))
        self._cost = np.concatenate([problem.pair_cost for problem in problems])
        self._sink = np.concatenate(
            [
                (at * last.n_uses + own.use[own.pairs.demand]) * self._sites + own.pairs.site
                for at, own in enumerate(problems)
            ]
        )
        self._stride = 2 * float(self._cost.max(initial=0.0)) or 1.0
        # A point's pairs are sorted by cost, so one search in these keys finds the profitable pairs of all points.
        self._keys = np.repeat(np.arange(len(self._vehicles)) * self._stride, np.diff(self._start)) + self._cost
        self._spends = last.goal.minimises_cost
        self._penalty = np.concatenate(
            [np.where(own.required | self._spends, math.inf, own.penalty) for own in problems]
        )
        self._price, self._capacity, self._barred = _tables(last)
        limits = np.array([problem.spending_limit for problem in problems])
        self._ceiling = np.append(self._penalty, np.where(np.isfinite(limits), math.inf, 0.0))
        self._limits = np.where(np.isfinite(limits), limits, 0.0)
        self._best, self._scale = self._first_multipliers()
        self.bound, self._direction, self.values = self._evaluate(self._best)
        self._step = _FIRST_STEP
        self._blend = TUNED.ascent.blend
        self._passes = 0
        self._misses = 0

    @staticmethod
    def suits(run: RolloutRun) -> bool:
        """Whether the run has a roll-out to aim at, and is not too large."""
        last = run.problem
        cells = (last.mixes.chargers.max(axis=0, initial=0) + 1).prod() * last.n_sites * last.n_uses * len(run.problems)
        pairs = sum(len(problem.pairs) for problem in run.problems)
        return run.solutions is not None and warm.is_cached() and cells <= _MOST_MIXES and pairs <= _MOST_PAIRS

    @property
    def stalled(self) -> bool:
        """Whether more passes are of no use."""
        return self._step < _STEPS.least_step

    @property
    def assignment_multipliers(self) -> Floats:
        """The best so far, with a row a phase."""
        return self._best[: -self._phases].reshape(self._phases, -1)

    def climb(self, until: float) -> None:
        """Raise the run's bound, until its clock shows `until`."""
        run = self._run
        while run.seconds < until and not self.stalled and not run.should_stop():
            self._ascend()
            run.raise_bound(self.bound * (1 - 1e-9))

    def _ascend(self) -> None:
        best = self._best
        direction = self._direction
        stuck = ((direction < 0) & (best <= 0)) | ((direction > 0) & (best >= self._ceiling))
        move = self._move(direction, ~stuck)
        if (norm := float(move @ direction)) <= 0:
            self._step = 0.0
            return
        reach = max(self._run.objective - self.bound, _STEPS.least_target * self.bound)
        trial = np.clip(best + self._step * reach / norm * move, 0.0, self._ceiling)
        bound, subgradient, values = self._evaluate(trial)
        agreement = float(move @ subgradient)
        apart = float(self._move(direction - subgradient, ~stuck) @ (direction - subgradient))
        self._passes += 1
        if self._passes % _BLEND_PASSES == 0:
            self._blend = max(self._blend * TUNED.ascent.slower_blend, TUNED.ascent.least_blend)
        shortest = (norm - agreement) / apart if apart > 0 else 1.0
        blend = max(min(max(shortest, self._blend / 10), self._blend), 1 / (self._passes + 1))
        self._direction += blend * (subgradient - direction)
        if bound > self.bound:
            self.bound = bound
            self._best = trial
            self.values = values
            self._misses = 0
            self._step = min(self._step * (_STEPS.green if agreement >= 0 else _STEPS.yellow), _STEPS.most_step)
            return
        self._misses += 1
        if self._misses >= _STEPS.misses:
            self._step *= _STEPS.red
            self._misses = 0

    def _move(self, slope: Floats, free: Bools) -> Floats:
        """The way to go for a subgradient. Dearer money makes each vehicle worth more, so the two move together."""
        slope = slope * free
        count = self._phases
        along = (self._each * slope[:-count]).reshape(count, -1).sum(axis=1)
        money = self._scale[-count:] * (slope[-count:] + along) * free[-count:]
        worth = self._scale[:-count] * slope[:-count] + self._each * np.repeat(money, self._run.problem.n_points)
        return np.append(worth * free[:-count], money)

    def _first_multipliers(self) -> tuple[Floats, Floats]:
        """Those of each phase alone, at which this bound is already about the sum of theirs.

        With them comes how far each multiplier moves for a unit of its subgradient.
        """
        run = self._run
        assert run.rollout is not None
        worth, money = zip(*(phase_multipliers(run, phase) for phase in range(self._phases)), strict=True)
        first = np.minimum(np.concatenate((*worth, money)), self._ceiling)
        spent = np.array([max(plan.cost, run.rollout.cost / 10) or 1.0 for plan in run.rollout.plans])
        served = np.array([max(plan.trip_vehicles.sum(), 1) for plan in run.rollout.plans])
        self._each = np.repeat(spent / served, run.problem.n_points)
        price = np.maximum(first[-self._phases :] + self._spends, (run.objective or 1.0) / spent.sum() / 256)
        usual = (run.objective or 1.0) / max(self._vehicles.sum(), 1)
        by_point = np.maximum(first[: -self._phases], usual / 4)
        return first, np.append(by_point / np.maximum(self._vehicles, 1), TUNED.ascent.row_scale * price / spent)

    def _evaluate(self, multipliers: Floats) -> _Pass:
        worth = multipliers[: -self._phases]
        budget_multipliers = multipliers[-self._phases :]
        limit = np.arange(len(worth)) * self._stride + np.minimum(worth + 1e-6 * self._stride, 0.75 * self._stride)
        counts = np.searchsorted(self._keys, limit, side="right") - self._start[:-1]
        pair = spans(self._start[:-1], counts)
        point = np.repeat(np.arange(len(worth)), counts)
        profit = np.maximum(worth[point] - self._cost[pair], 0.0)
        order = np.argsort(self._sink[pair] - profit / (2 * profit.max(initial=0.0) or 1.0))
        sink = self._sink[pair[order]]
        point = point[order]

        # Each sink's vehicles, the most profitable first, lie end to end. A mix takes as many as it carries.
        amount = self._vehicles[point]
        filled = np.append(0.0, np.cumsum(amount))
        gained = np.append(0.0, np.cumsum(amount * profit[order]))
        uses = len(self._capacity)
        ends = offsets(np.bincount(sink, minlength=self._phases * uses * self._sites))
        first, last = (filled[at].reshape(self._phases, uses, 1, 1, -1) for at in (ends[:-1], ends[1:]))
        gain = np.interp(np.minimum(first + self._capacity, last), filled, gained)
        gain -= gained[ends[:-1]].reshape(first.shape)
        spent = (budget_multipliers + self._spends).reshape(-1, 1, 1, 1) * self._price
        values = spent - gain.sum(axis=1) + self._barred
        total, mix = self._chains(values.copy())

        sites = np.arange(self._sites)
        spend = self._price.reshape(-1, self._sites)[mix, sites] * (mix >= 0)
        capacity = self._capacity.reshape(uses, -1, self._sites)[:, mix, sites] * (mix >= 0)
        taken = np.clip((first.ravel() + capacity.swapaxes(0, 1).ravel())[sink] - filled[:-1], 0.0, amount)
        wanted = self._vehicles - self._left_out(worth)
        subgradient = np.append(wanted - np.bincount(point, taken, len(worth)), spend.sum(axis=1) - self._limits)
        return _Pass(float(total + worth @ wanted - budget_multipliers @ self._limits), subgradient, values)

    def _chains(self, values: Floats) -> tuple[float, Ints]:
        """The sum of the sites' least chains, and each phase's mix at each site; -1 where it is closed."""
        closed = np.where(self._run.problem.forced, np.inf, 0.0)
        for phase in range(1, self._phases):
            least = np.minimum.accumulate(np.minimum.accumulate(values[phase - 1], axis=0), axis=1)
            values[phase] += np.minimum(least, closed)
        twos, threes = (counts.reshape(-1, 1) for counts in np.indices(values.shape[1:3]))
        values = values.reshape(self._phases, -1, self._sites)
        mix = np.empty((self._phases, self._sites), dtype=np.int64)
        allowed = np.ones(values.shape[1:], dtype=bool)
        for phase in reversed(range(self._phases)):
            within = np.where(allowed, values[phase], np.inf)
            own = mix[phase] = np.where(within.min(axis=0) < closed, within.argmin(axis=0), -1)
            allowed = (own >= 0) & (twos <= twos[own, 0]) & (threes <= threes[own, 0])
        return float(np.minimum(values[-1].min(axis=0), closed).sum()), mix

    def _left_out(self, worth: Floats) -> Floats:
        """Under the goal `cost`, the dearest vehicles that the target can spare. Elsewhere the ceilings price that."""
        left = np.zeros((self._phases, len(worth) // self._phases))
        for problem, own, spared in zip(self._run.problems, worth.reshape(left.shape), left, strict=True):
            for use, spare in enumerate(problem.spare_by_use * self._spends):
                order = np.flatnonzero(problem.use == use)
                order = order[np.argsort(-own[order])]
                vehicles = problem.vehicles[order]
                spared[order] = np.clip(spare - np.cumsum(vehicles) + vehicles, 0, vehicles)
        return left.ravel()


def _tables(problem: Problem) -> tuple[Floats, Floats, Floats]:
    """By Level 2 chargers, Level 3 chargers and site: the price, each use's capacity, and `inf` where none fits."""
    mixes = problem.mixes.where(problem.usable[problem.mixes.site])
    shape = (*(mixes.chargers.max(axis=0, initial=0) + 1), problem.n_sites)
    cells = (*mixes.chargers.T, mixes.site)
    price = np.zeros(shape)
    price[cells] = mixes.cost
    capacity = np.zeros((*shape, problem.n_uses))
    capacity[cells] = mixes.capacity
    barred = np.full(shape, np.inf)
    barred[cells] = 0.0
    return price, np.moveaxis(capacity, -1, 0).copy(), barred
