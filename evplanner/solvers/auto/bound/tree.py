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
from evplanner.solvers.events import Fate


class Subproblem(NamedTuple):
    """A node of the tree. Of two with one bound, the younger comes first."""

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

    passes = 60
    """The ascent at a node. With fewer, the fractions are too rough to choose a split by."""

    def __init__(self, bounder: Bounder, regions: Regions, bound: float, multipliers: Floats) -> None:
        self.bounder, self.branching = bounder, Branching(bounder.instance, regions, bounder.relax.bought)
        self._ages = itertools.count(0, -1)
        self.waiting = [Subproblem(bound, next(self._ages), bounder.whole_domain(), multipliers)]
        self.set_aside = math.inf
        """The least bound of the nodes that were neither cut nor split."""
        self.visits = 0

    @abstractmethod
    def cutoff(self) -> float:
        """The bound at which a node is cut. It may fall, and never rises."""

    @abstractmethod
    def split_of(self, node: Subproblem, x: Floats) -> Split | Fate:
        """How to split a node or, for one that has been dealt with otherwise, its fate."""

    def tightened(self, domain: Domain) -> Domain:
        """The domain less what is known to be of no use."""
        return domain

    def climb(self, domain: Domain) -> float:
        """The ascent at a node, which is nearly all of its time."""
        return self.bounder.climb(domain, self.passes, self.cutoff())

    def report(self, node: Subproblem, fate: Fate, visited: bool) -> None:  # noqa: B027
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
        node, bounder = heapq.heappop(self.waiting), self.bounder
        domain = self.tightened(node.domain)
        bounder.begin(node.multipliers)
        value = self.climb(domain)
        self.visits += 1
        if node.split is not None:
            self.branching.learn(node.split, node.upper, min(value, self.cutoff()) - node.parent_value)
        node = node._replace(bound=max(value, node.bound), multipliers=bounder.ascent.best.copy())
        if node.bound >= self.cutoff():
            self.report(node, "infeasible" if value == math.inf else "cut", visited=True)
            return
        x = bounder.ascent.x.copy()
        node = node._replace(domain=self.tightened(bounder.narrowed(domain, node.multipliers, self.cutoff())))
        impossible = (~node.domain.may_close & (node.domain.first > node.domain.last)).any()
        split = "cut" if impossible else self.split_of(node, x)
        self.report(node, split if isinstance(split, str) else "branched", visited=True)
        if isinstance(split, str):
            return
        likelier = split.fraction > 0.5
        for upper in (not likelier, likelier):
            domain, depth = self.branching.child(node.domain, split, upper), node.depth + 1
            child = Subproblem(
                node.bound, next(self._ages), domain, node.multipliers, depth, node.id, split, upper, value
            )
            heapq.heappush(self.waiting, child)
            self.report(child, "waiting", visited=False)
