"""Branch and bound on the Lagrangian relaxation, least bound first."""

import heapq
import itertools
import math
from abc import ABC, abstractmethod
from typing import NamedTuple

from evplanner.model.arrays import Floats
from evplanner.solvers.auto.bound.bounder import Bounder
from evplanner.solvers.auto.bound.branching import Branching, Split
from evplanner.solvers.auto.bound.regions import Regions
from evplanner.solvers.auto.kernels.relaxation import Domain
from evplanner.solvers.auto.params import TreeParams
from evplanner.solvers.events import Fate


class TreeNode(NamedTuple):
    """Of two nodes with one bound, the younger comes first."""

    bound: float
    age: int
    domain: Domain
    multipliers: Floats
    depth: int = 0
    parent: int | None = None
    split: Split | None = None
    upper: bool = False
    parent_value: float = 0.0
    """What the parent's own ascent reached, against which the split's gain is measured."""

    @property
    def id(self) -> int:
        """Its number, from 0 at the root."""
        return -self.age


class Tree(ABC):
    """The open nodes. The least of their bounds, and of those of the nodes set aside, holds for the whole."""

    def __init__(
        self, bounder: Bounder, regions: Regions, params: TreeParams, bound: float, multipliers: Floats
    ) -> None:
        self.bounder = bounder
        self.params = params
        self.branching = Branching(bounder.instance, regions, bounder.relax.bought, params)
        self._ages = itertools.count(0, -1)
        self.waiting = [TreeNode(bound, next(self._ages), bounder.whole_domain(), multipliers)]
        self.set_aside = math.inf
        """The least bound of the nodes that were neither cut nor split."""
        self.visits = 0
        self._trials = 0

    @abstractmethod
    def cutoff(self) -> float:
        """The bound at which a node is cut. It may fall, and never rises."""

    @abstractmethod
    def split_of(self, bounder: Bounder, node: TreeNode, x: Floats) -> Split | Fate:
        """How to split a node or, for one that has been dealt with otherwise, its fate."""

    def tightened(self, domain: Domain) -> Domain:
        """The domain less what is known to be of no use."""
        return domain

    def report(self, node: TreeNode, fate: Fate, visited: bool) -> None:  # noqa: B027
        """Hear of a node, when it is made and when its fate is known."""

    @property
    def bound(self) -> float:
        """The bound of the whole. Whatever was cut is at least as dear as the cutoff is now."""
        return min(self.waiting[0].bound if self.waiting else math.inf, self.set_aside, self.cutoff())

    @property
    def can_grow(self) -> bool:
        """Whether another visit can raise the bound."""
        return bool(self.waiting) and self.waiting[0].bound < min(self.set_aside, self.cutoff())

    def visit(self) -> None:
        """Raise the least bound, and cut, settle or split its node."""
        node = self.take()
        self.decide(self.bounder, node, self.climb(self.bounder, node))

    def take(self) -> TreeNode:
        """Remove the node of least bound."""
        node = heapq.heappop(self.waiting)
        return node._replace(domain=self.tightened(node.domain))

    def climb(self, bounder: Bounder, node: TreeNode) -> float:
        """The ascents at a node. They are nearly all of a visit's time, and change only the pseudocosts."""
        bounder.begin(node.multipliers, self.params.step)
        value = bounder.climb(node.domain, self.params.passes, self.cutoff())
        if value < self.cutoff() and self.forced_split(bounder, node.domain, bounder.ascent.x) is None:
            self._try_splits(bounder, node.domain, value)
        return value

    def forced_split(self, bounder: Bounder, domain: Domain, x: Floats) -> Split | None:
        """The split that comes before any other. The count tells what can be spent, which no fraction shows."""
        return self.branching.on_count(domain, x) if bounder.budget_multiplier > 0 else None

    def _try_splits(self, bounder: Bounder, domain: Domain, value: float) -> None:
        """Reliability branching, after T. Achterberg, T. Koch and A. Martin (2005). It leaves the ascent as it was."""
        if self._trials > self.params.trials_a_visit * self.visits:
            return
        branching = self.branching
        multipliers = bounder.ascent.best.copy()
        x = bounder.ascent.x.copy()
        splits = list(itertools.islice(branching.ranked(domain, x), self.params.candidates))
        if len(splits) < 2 or branching.is_known(splits[0]):
            return
        for split in itertools.filterfalse(branching.is_known, splits):
            self._trials += 1
            for upper in (False, True):
                bounder.begin(multipliers, self.params.step)
                reached = bounder.climb(branching.child(domain, split, upper), self.params.trial_passes, self.cutoff())
                branching.learn(split, upper, min(reached, self.cutoff()) - value)
        bounder.ascent.best[:] = multipliers
        bounder.ascent.x[:] = x

    def decide(self, bounder: Bounder, node: TreeNode, value: float) -> None:
        """Cut, settle or split a node whose ascent has reached `value`."""
        self.visits += 1
        if node.split is not None:
            self.branching.learn(node.split, node.upper, min(value, self.cutoff()) - node.parent_value)
        node = node._replace(bound=max(value, node.bound), multipliers=bounder.ascent.best.copy())
        if node.bound >= self.cutoff():
            self.report(node, "infeasible" if value == math.inf else "cut", visited=True)
            return
        x = bounder.ascent.x.copy()
        node = node._replace(domain=self.tightened(bounder.narrowed(node.domain, node.multipliers, self.cutoff())))
        impossible = (~node.domain.may_close & ~node.domain.may_open).any()
        split = "cut" if impossible else self.split_of(bounder, node, x)
        if isinstance(split, str):
            self.report(node, split, visited=True)
            return
        self.report(node, "branched", visited=True)
        likelier = split.fraction > 0.5
        for upper in (not likelier, likelier):
            child = node._replace(
                age=next(self._ages),
                domain=self.branching.child(node.domain, split, upper),
                depth=node.depth + 1,
                parent=node.id,
                split=split,
                upper=upper,
                parent_value=value,
            )
            heapq.heappush(self.waiting, child)
            self.report(child, "waiting", visited=False)
