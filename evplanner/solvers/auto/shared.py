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


@dataclass(frozen=True, eq=False)
class AveragedPrimal:
    """The volume algorithm's averaged primal solution: how far each mix is open. With it, the budget's multiplier."""

    x: Floats
    budget_multiplier: float


class SharedState:
    """The run, its instance, the latest averaged primal and the best layout. Attributes are replaced whole."""

    def __init__(self, run: Run) -> None:
        self.run, self.problem = run, run.problem
        self.instance = instance = instance_of(run.problem)
        self.mix_site = np.repeat(np.arange(run.problem.n_sites), np.diff(instance.mix_start))
        self.primal: AveragedPrimal | None = None
        self.node_primal: AveragedPrimal | None = None
        """The averaged primal solution of the tree's latest node."""
        self.root_done = threading.Event()
        self.layout: Ints | None = None
        self.layout_value = math.inf
        self._lock = threading.Lock()
        most = run.problem.most_capacity[run.problem.usable]
        self.needs_packing = not run.problem.split and instance.vehicles.max() > np.median(most) / 12
        """Whether points are so large against stations that single sourcing is a bin-packing problem."""

    @property
    def halted(self) -> bool:
        """Whether the search is over."""
        return bool(self.instance.halt[0])

    @property
    def lacks_plan(self) -> bool:
        """Whether any plan at all would do, as there is none to beat."""
        return math.isinf(self.run.objective)

    def halt(self) -> None:
        """End the search."""
        self.instance.halt[0] = 1

    def openness(self, x: Floats) -> Floats:
        """How far each site is open."""
        return np.bincount(self.mix_site, x, self.problem.n_sites).astype(np.float64)

    def solution(self, layout: Ints, trips: Records) -> Solution:
        """The solution that a flow's trips describe."""
        used = trips[(trips["amount"] > 0) & (trips["pair"] >= 0)]
        return Solution(layout >= 0, used["pair"].astype(np.int64), used["amount"].copy())

    def post(self, layout: Ints, solution: Solution, value: float) -> None:
        """Offer a solution to the run, and let other threads build on its layout."""
        with self._lock:
            if value < self.layout_value:
                self.layout, self.layout_value = layout.copy(), value
        self.run.offer(solution)
        if self.run.should_stop():
            self.halt()

    def prove(self, bound: float) -> None:
        """Raise the run's bound."""
        self.run.raise_bound(bound)
        if self.run.should_stop():
            self.halt()
