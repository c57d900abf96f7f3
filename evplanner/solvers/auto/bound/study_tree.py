"""The tree of the whole study. Its leaves are settled exactly, so in the end it proves the optimum."""

import math
import threading
import time
from functools import partial

import numpy as np

from evplanner.model.arrays import Floats, Ints
from evplanner.model.compiled.problem import Solution
from evplanner.model.compiled.ties import without_waste
from evplanner.solvers.auto.bound.bounder import Bounder
from evplanner.solvers.auto.bound.branching import Split
from evplanner.solvers.auto.bound.regions import Regions
from evplanner.solvers.auto.bound.reporting import Reporter
from evplanner.solvers.auto.bound.root import Root
from evplanner.solvers.auto.bound.tree import Tree, TreeNode
from evplanner.solvers.auto.kernels.balance import assign
from evplanner.solvers.auto.kernels.flow import new_flow
from evplanner.solvers.auto.kernels.instance import restricted
from evplanner.solvers.auto.kernels.relaxation import Domain
from evplanner.solvers.auto.shared import solution_of
from evplanner.solvers.completion import complete
from evplanner.solvers.events import Fate


class StudyTree(Tree):
    """Publishes its bound, its nodes, and the averaged primal solutions that it meets.

    Two threads may grow it, each with a bounder of its own. They hold one lock for all but the ascents.
    """

    def __init__(self, root: Root, regions: Regions) -> None:
        shared = root.shared
        self.shared = shared
        self._new_bounder = partial(root.new_bounder, regions.leaves)
        super().__init__(self._new_bounder(), regions, shared.params.tree, shared.run.bound, root.multipliers)
        self._root_multipliers = root.multipliers
        self._instance = shared.instance
        self._lock = threading.Lock()
        self._idle = [self.bounder]
        self.in_hand: list[float] = []
        """The bounds of the nodes that are being visited. They count until their children wait."""
        self._narrowed_for = math.inf
        self._possible = self.bounder.whole_domain()
        self._flow = new_flow(shared.instance)
        self._room = self.params.most_bytes / (root.multipliers.nbytes + 9 * shared.problem.n_sites + 1000)
        self._reporter = Reporter(shared, regions) if shared.run.on_event is not None else None
        shared.run.nodes = 0
        self.report(self.waiting[0], "waiting", visited=False)

    @property
    def bound(self) -> float:
        return min([super().bound, *self.in_hand])

    def grow(self) -> bool:
        """Visit nodes for a moment, and say whether more visits could raise the bound."""
        run = self.shared.run
        until = run.seconds + self.shared.params.portfolio.turn_seconds
        with self._lock:
            bounder = self._idle.pop() if self._idle else self._new_bounder()
        growing = True
        while growing and run.seconds < until and not self.shared.halted:
            growing = self._visit_with(bounder)
        with self._lock:
            self._idle.append(bounder)
            if growing or not (self.in_hand or self._has_room_to_grow()):
                return growing
        time.sleep(0.002)  # The other thread's node may yet have children.
        return True

    def _has_room_to_grow(self) -> bool:
        return self.can_grow and len(self.waiting) < self._room

    def _visit_with(self, bounder: Bounder) -> bool:
        with self._lock:
            growing = self._has_room_to_grow()
            if not growing or self.bound > self.shared.run.bound * (1 + self.params.worth_reporting):
                self.shared.prove(self.bound)
            if not growing:
                return False
            self._narrow_root(bounder)
            node = self.take()
            self.in_hand.append(node.bound)
        value = self.climb(bounder, node)
        with self._lock:
            self.decide(bounder, node, value)
            self.in_hand.remove(node.bound)
            self.shared.run.nodes = self.visits
        return True

    def close(self) -> None:
        """Once the run has its proof, the nodes that still wait are cut by it."""
        run = self.shared.run
        if self._reporter is not None and self.visits and run.closes(run.bound, run.gap):
            for node in self.waiting:
                self.report(node._replace(bound=max(node.bound, run.bound)), "cut", visited=False)

    def cutoff(self) -> float:
        return self.shared.cutoff()

    def report(self, node: TreeNode, fate: Fate, visited: bool) -> None:
        if self._reporter is not None:
            self._reporter.report(node, fate, self.visits if visited else None)

    def tightened(self, domain: Domain) -> Domain:
        """Without what the root rules out, or the sites that are too close to one that must open."""
        possible = self._possible
        may_close = domain.may_close & possible.may_close
        last = np.minimum(domain.last, possible.last)
        last[self.shared.problem.conflicts.blocked_by(~may_close)] = -1
        return domain._replace(first=np.maximum(domain.first, possible.first), last=last, may_close=may_close)

    def split_of(self, bounder: Bounder, node: TreeNode, x: Floats) -> Split | Fate:
        shared = self.shared
        domain = node.domain
        shared.node_primal = bounder.primal()
        if not domain.undecided.any() and (fate := self._settle(domain, node.bound)):
            return fate
        if split := self.forced_split(bounder, domain, x):
            return split
        # A limit on chargers is only dualised, so it takes a plan to cut a node that cannot keep it.
        bonus = self.params.worth_of_fixing * abs(node.bound)
        best = next(self.branching.ranked(domain, x, not shared.lacks_plan, bonus), None)
        return best or self.branching.last_resort(domain, x)

    def _narrow_root(self, bounder: Bounder) -> None:
        """After a better plan, drop the pairs of the sites that the root now rules out."""
        if self.cutoff() < self._narrowed_for:
            self._narrowed_for = self.cutoff()
            self._possible = bounder.narrowed(self._possible, self._root_multipliers, self._narrowed_for)
            self._instance = restricted(self._instance, self._possible.may_open)
        bounder.instance = self._instance

    def _settle(self, domain: Domain, bound: float) -> Fate | None:
        """Deal with a node whose sites are all decided. None if its mixes must be branched on."""
        shared = self.shared
        problem = shared.problem
        opened = ~domain.may_close
        *_, fewest, most = domain.counts[-1].tolist()
        if not fewest <= (opened & problem.free).sum() <= most:
            return "infeasible"
        # With the most capacity for the least money, the assignment bounds every choice of the node's mixes.
        layout = np.where(opened, domain.first, -1).astype(np.int64)
        if not assign(shared.instance._replace(mix_capacity=self._most_capacity(domain)), self._flow, layout):
            self.set_aside = min(self.set_aside, bound)
            return "waiting"
        if self._flow.uses["stranded"].any():
            return "infeasible"
        relaxed = solution_of(layout, self._flow.trips[: self._flow.total["trips"][0]])
        value = (
            float(problem.mixes.cost[relaxed.mixes].sum())
            if problem.goal.minimises_cost
            else problem.objective(relaxed)
        )
        if value >= self.cutoff():
            return "cut"
        if not problem.split:
            return self._settle_whole_points(relaxed, max(value, bound))
        is_fixed = bool((domain.first == domain.last)[opened].all())
        found = (
            relaxed if is_fixed else without_waste(problem, problem.equipped(opened, relaxed.pair, relaxed.vehicles))
        )
        if not problem.fits(found):
            return "infeasible" if is_fixed else None
        shared.post(found)
        if problem.objective(found) > value:
            return None
        if value < self.cutoff():
            self.set_aside = min(self.set_aside, value)  # The run has not taken the plan, so it cannot cut it.
        return "incumbent"

    def _most_capacity(self, domain: Domain) -> Ints:
        """The table of capacities, with each site's first mix raised to the most of any that the node leaves it."""
        mixes = self.shared.problem.mixes
        first = domain.first[mixes.site]
        left = np.flatnonzero((first <= np.arange(len(mixes))) & (np.arange(len(mixes)) <= domain.last[mixes.site]))
        most = self.shared.instance.mix_capacity.copy()
        np.maximum.at(most, first[left], mixes.capacity[left])
        return most

    def _settle_whole_points(self, relaxed: Solution, bound: float) -> Fate:
        run = self.shared.run
        problem = self.shared.problem
        before = run.objective
        if relaxed.open[problem.pairs.site].sum() <= self.params.most_leaf_pairs:
            bound = max(bound, complete(problem, run, relaxed.open))
        if not run.closes(bound) or run.interrupted():
            self.set_aside = min(self.set_aside, bound)
            return "waiting"
        return "incumbent" if run.objective < before else "cut"
