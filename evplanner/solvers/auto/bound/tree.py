"""Branch and bound on the Lagrangian relaxation, least bound first, with reliability branching."""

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

_PASSES = 40
"""The ascent at a node. More passes raise the bound less than more nodes do."""
_CANDIDATES, _TRIAL_PASSES = 4, 20
"""Strong branching: where the best split has no pseudocosts yet, so many are tried, each child for so long."""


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
    def splits(self, node: Subproblem, x: Floats) -> list[Split] | Fate:
        """The splits to choose from or, for a node that has been dealt with otherwise, its fate."""

    def tightened(self, domain: Domain) -> Domain:
        """The domain less what is known to be of no use."""
        return domain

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

    def promising(self, domain: Domain, x: Floats, on_chargers: bool = True) -> list[Split]:
        """The splits that the pseudocosts rank highest."""
        return self.branching.candidates(domain, x, _CANDIDATES, on_chargers)

    def visit(self) -> None:
        """Raise the least bound, and cut, settle or split its node."""
        node, bounder = heapq.heappop(self.waiting), self.bounder
        self.visits += 1
        domain = self.tightened(node.domain)
        bounder.begin(node.multipliers)
        value = bounder.climb(domain, _PASSES, self.cutoff())
        if node.split is not None:
            self.branching.learn(node.split, node.upper, min(value, self.cutoff()) - node.parent_value)
        node = node._replace(bound=max(value, node.bound), multipliers=bounder.ascent.best.copy())
        if node.bound >= self.cutoff():
            self.report(node, "infeasible" if value == math.inf else "cut", visited=True)
            return
        x = bounder.ascent.x.copy()
        node = node._replace(domain=self.tightened(bounder.narrowed(domain, node.multipliers, self.cutoff())))
        impossible = (~node.domain.may_close & (node.domain.first > node.domain.last)).any()
        splits = "cut" if impossible else self.splits(node, x)
        self.report(node, splits if isinstance(splits, str) else "branched", visited=True)
        if not isinstance(splits, str):
            for child in self._children(node, splits, value):
                child = child._replace(age=next(self._ages))
                heapq.heappush(self.waiting, child)
                self.report(child, "waiting", visited=False)

    def _children(self, node: Subproblem, splits: list[Split], value: float) -> list[Subproblem]:
        """Those of the first split if its pseudocosts can be trusted, and else of the one that proves best."""

        def pair(split: Split) -> list[Subproblem]:
            likelier = split.fraction > 0.5
            return [
                Subproblem(
                    node.bound,
                    0,
                    self.branching.child(node.domain, split, upper),
                    node.multipliers,
                    node.depth + 1,
                    node.id,
                    split,
                    upper,
                    value,
                )
                for upper in (not likelier, likelier)
            ]

        if len(splits) == 1 or self.branching.is_known(splits[0]):
            return pair(splits[0])
        room = max(self.cutoff() - node.bound, 1e-300)
        trials = ([self._tried(child) for child in pair(split)] for split in splits)
        # The product favours a split that raises both children. The small term ranks those that raise only one.
        return max(trials, key=lambda two: math.prod(min(c.bound - node.bound, room) / room + 1e-3 for c in two))

    def _tried(self, child: Subproblem) -> Subproblem:
        assert child.split is not None
        self.bounder.begin(child.multipliers)
        value = self.bounder.climb(child.domain, _TRIAL_PASSES, self.cutoff())
        self.branching.learn(child.split, child.upper, min(value, self.cutoff()) - child.parent_value)
        return child._replace(bound=max(value, child.bound), multipliers=self.bounder.ascent.best.copy())
