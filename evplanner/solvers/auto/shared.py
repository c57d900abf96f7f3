"""What the threads of a search share."""

import math
import threading
from dataclasses import dataclass

import numpy as np

from evplanner.model.arrays import Floats, Ints
from evplanner.model.compiled.problem import Solution
from evplanner.solvers.auto.kernels.instance import instance_of
from evplanner.solvers.auto.kernels.jit import Records
from evplanner.solvers.run import Run

_POINTS_A_STATION = 12
"""With more points than this to fill a station, even the largest hardly wastes room by staying whole."""
_PLAN_WORTH = 4.0
"""A better plan helps a planner more than a bound that closes as much of the gap."""


@dataclass(frozen=True, eq=False)
class AveragedPrimal:
    """The volume algorithm's averaged primal solution: how far each mix is open. With it, its multipliers."""

    x: Floats
    budget_multiplier: float
    demand_value: float
    """All vehicles at their assignment multipliers: what serving them is worth."""


@dataclass(frozen=True, eq=False)
class Best:
    """The best solution of this search, with its layout. The run may hold a better one from elsewhere."""

    layout: Ints
    solution: Solution
    value: float


class _Progress(threading.local):
    closed = 0.0


class SharedState:
    """The run, its instance, the latest averaged primal and the best layout. Attributes are replaced whole."""

    def __init__(self, run: Run) -> None:
        self.run, self.problem = run, (problem := run.problem)
        self.instance = instance = instance_of(problem)
        self.mix_site = np.repeat(np.arange(problem.n_sites), np.diff(instance.mix_start))
        self.primal: AveragedPrimal | None = None
        self.node_primal: AveragedPrimal | None = None
        """The averaged primal solution of the tree's latest node."""
        self.root_done = threading.Event()
        self.best: Best | None = None
        self._lock = threading.Lock()
        self._progress = _Progress()
        most = np.median(problem.most_capacity[problem.usable])
        self.needs_packing = bool(not problem.split and instance.vehicles.max() > most / _POINTS_A_STATION)
        """Whether points are so large against stations that single sourcing is a bin-packing problem."""
        dearest = self.cost_at_rank(problem.n_sites, 0 * instance.penalty) if problem.must_serve else instance.penalty
        self.worst = 1.001 * float(instance.vehicles @ dearest) or 1.0
        """No plan is as bad as this, so a bound that reaches it proves that there is none."""

    @property
    def halted(self) -> bool:
        """Whether the search is over."""
        return bool(self.instance.halt[0])

    @property
    def lacks_plan(self) -> bool:
        """Whether any plan at all would do, as there is none to beat."""
        return math.isinf(self.run.objective)

    @property
    def best_value(self) -> float:
        """The objective of `best`."""
        return math.inf if (best := self.best) is None else best.value

    @property
    def progress(self) -> float:
        """How much of the gap the calling thread has closed, by better plans and higher bounds."""
        return self._progress.closed

    def halt(self) -> None:
        """End the search."""
        self.instance.halt[0] = 1

    def cost_at_rank(self, rank: int, unreached: Floats) -> Floats:
        """The cost of each point's site of this rank, or else of its last one."""
        counts, cost = self.problem.pairs.counts, unreached.copy()
        reached = counts > 0
        cost[reached] = self.instance.cost[(self.instance.start[:-1] + np.minimum(counts - 1, rank))[reached]]
        return cost

    def cutoff(self) -> float:
        """A node with this bound holds no plan worth having: none at all, or none better by the run's gap."""
        run, objective = self.run, self.run.objective
        if math.isinf(objective):
            return self.worst
        target = run.sufficient_bound(objective, run.gap)
        target += 1e-6 * (objective - target)
        # With whole objectives, a bound just over the whole number below the target is enough.
        return min(target, math.ceil(target) - 1 + 1e-4 + 1e-8 * target) if run.problem.whole_objective else target

    def openness(self, x: Floats) -> Floats:
        """How far each site is open."""
        return np.bincount(self.mix_site, x, self.problem.n_sites).astype(np.float64)

    def solution(self, layout: Ints, trips: Records) -> Solution:
        """The solution that a flow's trips describe."""
        used = trips[(trips["amount"] > 0) & (trips["pair"] >= 0)]
        return Solution(layout >= 0, used["pair"].astype(np.int64), used["amount"].copy())

    def post(self, layout: Ints, solution: Solution, value: float) -> None:
        """Offer a solution to the run, and let other threads build on it."""
        with self._lock:
            if value < self.best_value:
                self._progress.closed += _PLAN_WORTH * (self.best_value - value) if self.best else 0.0
                self.best = Best(layout.copy(), solution, value)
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
