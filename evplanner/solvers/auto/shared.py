"""What the threads of a search share."""

import math
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from evplanner.model.arrays import Floats, Ints
from evplanner.model.compiled.problem import Solution
from evplanner.model.compiled.ties import without_waste
from evplanner.solvers.auto.kernels.instance import instance_of
from evplanner.solvers.auto.kernels.jit import Records
from evplanner.solvers.auto.params import TUNED, AutoParams
from evplanner.solvers.run import Run


@dataclass(frozen=True, eq=False)
class AveragedPrimal:
    """The volume algorithm's averaged primal solution: how far each mix is open. With it, its multipliers."""

    x: Floats
    budget_multiplier: float
    assignment_multipliers: Floats
    """What serving one vehicle of each point is worth."""


class QuotaPrice(NamedTuple):
    """A quota's dummy station, its pairs with their points, and the multiplier of its capacity."""

    site: int
    pair: Ints
    point: Ints
    price: float


class _Progress(threading.local):
    closed = 0.0


class SharedState:
    """The run, its instance, the latest averaged primal and the best solution. Attributes are replaced whole."""

    def __init__(self, run: Run, params: AutoParams = TUNED) -> None:
        problem = run.problem
        self.run = run
        self.params = params
        self.problem = problem
        self.instance = instance_of(problem)
        self.transfers = np.zeros(len(problem.mixes))
        """What the bound adds to the objective for each mix. Only a phase of a roll-out has any."""
        self.primal: AveragedPrimal | None = None
        self.node_primal: AveragedPrimal | None = None
        """The averaged primal solution of the tree's latest node."""
        self.root_done = threading.Event()
        self.best: Solution | None = None
        """The best of this search. The run may hold a better one from elsewhere."""
        self.best_value = math.inf
        self._lock = threading.Lock()
        self._progress = _Progress()
        self.needs_packing = not problem.split and self._has_large_points()
        """Whether points are so large against stations that single sourcing is a bin-packing problem."""
        self.worst = 1.001 * self._worst_objective() or 1.0
        """No plan is as bad as this, so a bound that reaches it proves that there is none."""

    def _has_large_points(self) -> bool:
        problem = self.problem
        usual = np.median(problem.most_capacity[problem.usable], axis=0)
        is_large = problem.vehicles > usual[problem.use] / self.params.single_sourcing.points_a_station
        return bool((is_large & ~problem.is_dummy).any())

    def _worst_objective(self) -> float:
        problem = self.problem
        if problem.goal.minimises_cost:
            dearest = problem.mixes.cost[problem.mixes.start[1:][problem.usable] - 1]
            return min(float(dearest.sum()), problem.spending_limit)
        farthest = self.cost_at_rank(problem.n_sites, np.zeros(problem.n_points))
        return float(problem.vehicles @ np.where(problem.required, farthest, problem.penalty))

    @property
    def halted(self) -> bool:
        """Whether the search is over."""
        return bool(self.instance.halt[0])

    @property
    def lacks_plan(self) -> bool:
        """Whether any plan at all would do, as there is none to beat."""
        return math.isinf(self.run.objective)

    @property
    def progress(self) -> float:
        """How much of the gap the calling thread has closed, by better plans and higher bounds."""
        return self._progress.closed

    def halt(self) -> None:
        """End the search."""
        self.instance.halt[0] = 1

    def cost_at_rank(self, rank: int, unreached: Floats) -> Floats:
        """The cost of each point's site of this rank, or else of its last one."""
        counts = self.problem.pairs.counts
        cost = unreached.copy()
        reached = counts > 0
        cost[reached] = self.instance.cost[(self.instance.start[:-1] + np.minimum(counts - 1, rank))[reached]]
        return cost

    def cutoff(self) -> float:
        """A node with this bound holds no plan worth having: none at all, or none better by the run's gap."""
        run = self.run
        objective = run.objective
        if math.isinf(objective):
            return self.worst
        target = run.sufficient_bound(objective, run.gap)
        target += 1e-6 * (objective - target)
        if step := run.objective_step:
            # Where objectives come in steps, a bound just over the step below the target is enough.
            return min(target, step * (math.ceil(target / step) - 1 + 1e-4) + 1e-8 * target)
        return target

    def openness(self, x: Floats) -> Floats:
        """How far each site is open."""
        return np.bincount(self.problem.mixes.site, x, self.problem.n_sites).astype(np.float64)

    @cached_property
    def _dummy_pairs(self) -> list[Ints]:
        pairs = self.problem.pairs
        rows = np.flatnonzero(np.isinf(self.problem.trip_km))
        return [rows[pairs.site[rows] == site] for site in np.unique(pairs.site[rows])]

    def quota_prices(self, multipliers: Floats) -> Iterator[QuotaPrice]:
        """What each dummy station's knapsack would gain by one more place, at these assignment multipliers."""
        problem = self.problem
        for pair in self._dummy_pairs:
            site = int(problem.pairs.site[pair[0]])
            point = problem.pairs.demand_of(pair)
            profit = multipliers[point] - self.instance.cost[pair]
            order = np.argsort(-profit)
            is_beyond = np.cumsum(problem.vehicles[point[order]]) > problem.most_capacity[site, problem.use[point[0]]]
            yield QuotaPrice(site, pair, point, float(profit[order][is_beyond].max(initial=0.0)))

    def post(self, solution: Solution) -> None:
        """Offer a solution to the run, and let other threads build on it."""
        if self.problem.goal.minimises_cost:
            solution = without_waste(self.problem, solution)
        value = self.problem.objective(solution)
        with self._lock:
            if value < self.best_value:
                if self.best is not None:
                    self._progress.closed += self.params.portfolio.plan_worth * (self.best_value - value)
                self.best = solution
                self.best_value = value
        self.run.offer(solution)
        if self.run.should_stop():
            self.halt()

    def prove(self, bound: float) -> None:
        """Raise the run's bound."""
        if 0 <= self.run.bound < bound:
            self._progress.closed += min(bound, self.worst) - self.run.bound
        self.run.raise_bound(math.inf if bound >= self.worst else bound)
        if self.run.should_stop():
            self.halt()


def solution_of(layout: Ints, trips: Records) -> Solution:
    """The solution that a flow's trips describe."""
    used = trips[(trips["amount"] > 0) & (trips["pair"] >= 0)]
    return Solution(layout.copy(), used["pair"].astype(np.int64), used["amount"].copy())
