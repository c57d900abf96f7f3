"""The tree of the whole study. Its leaves are settled exactly, so in the end it proves the optimum."""

import math
import threading
import time
from functools import partial

import numpy as np

from evplanner.model.arrays import Floats
from evplanner.solvers.auto.bound.bounder import Bounder
from evplanner.solvers.auto.bound.branching import Split
from evplanner.solvers.auto.bound.regions import Regions
from evplanner.solvers.auto.bound.reporting import Reporter
from evplanner.solvers.auto.bound.root import Root
from evplanner.solvers.auto.bound.tree import Subproblem, Tree
from evplanner.solvers.auto.kernels.balance import assign
from evplanner.solvers.auto.kernels.flow import new_flow
from evplanner.solvers.auto.kernels.instance import restricted
from evplanner.solvers.auto.kernels.relaxation import Domain
from evplanner.solvers.completion import complete
from evplanner.solvers.events import Fate

_TURN_SECONDS, _WAIT_SECONDS = 0.1, 0.002
_MOST_BYTES = 300e6
_MOST_LEAF_PAIRS = 20_000
"""Under single sourcing HiGHS settles a leaf. A larger one would hold the search up, and is set aside."""
_WORTH_OF_FIXING = 0.002
"""Gains below this share of the bound are lost in noise. Deciding a site then at least brings the leaves nearer."""
_WORTH_REPORTING = 1e-5
"""A bound that rises by less than this share is not published yet."""


class StudyTree(Tree):
    """Publishes its bound, its nodes, and the averaged primal solutions that it meets.

    Two threads may grow it, each with a bounder of its own. They hold one lock for all but the ascents.
    """

    def __init__(self, root: Root, regions: Regions) -> None:
        self.shared = shared = root.shared
        self._new_bounder = partial(root.new_bounder, regions.leaves)
        super().__init__(self._new_bounder(), regions, shared.run.bound, root.multipliers)
        self._root, self._instance = root.multipliers, shared.instance
        self._lock = threading.Lock()
        self._idle: list[Bounder] = [self.bounder]
        self._in_hand: list[float] = []
        """The bounds of the nodes that are being visited. They count until their children wait."""
        self._narrowed_for = math.inf
        self._possible = self.bounder.whole_domain()
        self._flow = new_flow(shared.instance)
        self._room = _MOST_BYTES / (root.multipliers.nbytes + 9 * shared.problem.n_sites + 1000)
        self._reporter = Reporter(shared, regions) if shared.run.on_event is not None else None
        shared.run.nodes = 0
        self.report(self.waiting[0], "waiting", visited=False)

    @property
    def bound(self) -> float:
        return min([super().bound, *self._in_hand])

    def grow(self) -> bool:
        """Visit nodes for a moment, and say whether more visits could raise the bound."""
        with self._lock:
            self.bounder = self._idle.pop() if self._idle else self._new_bounder()
            growing = self._visit_until(self.shared.run.seconds + _TURN_SECONDS)
            self._idle.append(self.bounder)
            if growing or not self._in_hand:
                return growing
        time.sleep(_WAIT_SECONDS)  # The other thread's node may yet have children.
        return True

    def _visit_until(self, seconds: float) -> bool:
        shared, run = self.shared, self.shared.run
        while run.seconds < seconds and not shared.halted:
            growing = self.can_grow and len(self.waiting) < self._room
            if not growing or self.bound > run.bound * (1 + _WORTH_REPORTING):
                shared.prove(self.bound)
            if not growing:
                return False
            self._narrow_root()
            self._in_hand.append(least := self.waiting[0].bound)
            self.visit()
            self._in_hand.remove(least)
            run.nodes = self.visits
        return True

    def climb(self, domain: Domain) -> float:
        bounder, cutoff = self.bounder, self.cutoff()
        self._lock.release()
        try:
            return bounder.climb(domain, self.passes, cutoff)
        finally:
            self._lock.acquire()
            self.bounder = bounder

    def close(self) -> None:
        """Once the run has its proof, the nodes that still wait are cut by it."""
        run = self.shared.run
        if self._reporter is not None and self.visits and run.closes(run.bound, run.gap):
            for node in self.waiting:
                self.report(node._replace(bound=max(node.bound, run.bound)), "cut", visited=False)

    def cutoff(self) -> float:
        return self.shared.cutoff()

    def report(self, node: Subproblem, fate: Fate, visited: bool) -> None:
        if self._reporter is not None:
            self._reporter.report(node, fate, self.visits if visited else None)

    def tightened(self, domain: Domain) -> Domain:
        """Without what the root rules out, or the sites that are too close to one that must open."""
        possible = self._possible
        last, may_close = np.minimum(domain.last, possible.last), domain.may_close & possible.may_close
        last[self.shared.problem.conflicts.blocked_by(~may_close)] = -1
        return domain._replace(first=np.maximum(domain.first, possible.first), last=last, may_close=may_close)

    def split_of(self, node: Subproblem, x: Floats) -> Split | Fate:
        shared, bounder, domain, bound = self.shared, self.bounder, node.domain, node.bound
        shared.node_primal = bounder.primal()
        if not (domain.may_close & (domain.first <= domain.last)).any() and (fate := self._settle(domain, bound)):
            return fate
        # The count tells how much of the budget can be spent, which no fraction shows.
        if bounder.budget_multiplier > 0 and (split := self.branching.on_count(domain, x)):
            return split
        # A limit on chargers is only dualised, so it takes a plan to cut a node that cannot keep it.
        bonus = _WORTH_OF_FIXING * abs(bound)
        best = next(self.branching.ranked(domain, x, not shared.lacks_plan, bonus), None)
        return best or self.branching.last_resort(domain, x)

    def _narrow_root(self) -> None:
        """After a better plan, drop the pairs of the sites that the root now rules out."""
        if self.cutoff() < self._narrowed_for:
            self._narrowed_for = self.cutoff()
            self._possible = self.bounder.narrowed(self._possible, self._root, self._narrowed_for)
            self._instance = restricted(self._instance, self._possible.first <= self._possible.last)
        self.bounder.instance = self._instance

    def _settle(self, domain: Domain, bound: float) -> Fate | None:
        """Deal with a node whose sites are all decided. None if its mixes must be branched on."""
        shared, problem, instance, flow = self.shared, self.shared.problem, self.shared.instance, self._flow
        opened, before = ~domain.may_close, shared.run.objective
        layout = np.where(opened, domain.last, -1).astype(np.int64)
        *_, fewest, most = domain.counts[-1].tolist()
        if not fewest <= (opened & instance.free).sum() <= most:
            return "infeasible"
        if not assign(instance, flow, layout):
            self.set_aside = min(self.set_aside, bound)
            return "waiting"
        solution = shared.solution(layout, flow.trips[: flow.total["trips"][0]])
        value = problem.objective(solution)
        if problem.must_serve and flow.stations["load"][-1] > 0:
            return "infeasible"
        if value >= self.cutoff():
            return "cut"
        if not problem.split:
            if np.diff(instance.slot)[opened].sum() <= _MOST_LEAF_PAIRS:
                value = max(value, complete(problem, shared.run, opened))
            if not shared.run.closes(value) or shared.run.interrupted():
                self.set_aside = min(self.set_aside, max(value, bound))
                return "waiting"
            return "incumbent" if shared.run.objective < before else "cut"
        if problem.fits(solution):
            shared.post(layout, solution, value)
            if value < self.cutoff():
                self.set_aside = min(self.set_aside, value)  # The run has not taken the plan, so it cannot cut it.
            return "incumbent"
        return "infeasible" if (domain.first == domain.last)[opened].all() else None
