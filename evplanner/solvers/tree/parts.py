"""The parts in which the searches differ: which node comes next, and which site to branch on."""

import heapq
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any, Protocol

import numpy as np

from evplanner.model.arrays import Floats, Ints
from evplanner.model.compiled.problem import Problem


@dataclass(eq=False, slots=True)
class LpNode:
    """A node of the tree: its parent's decisions, and one more. Until it is solved it has its parent's bound."""

    id: int
    parent: "LpNode | None"
    depth: int
    site: int
    opened: bool
    bound: float
    basis: Any = None


class Frontier(Protocol):
    """The nodes that wait. Of two children, the one that opens its site is added last."""

    def __len__(self) -> int: ...

    def add(self, node: LpNode) -> None:
        """Make a node wait."""

    def take(self) -> LpNode:
        """Remove the node to visit next."""

    def least_bound(self) -> float:
        """The least bound of a waiting node."""


class DepthFirst(list[LpNode]):
    """A stack."""

    def add(self, node: LpNode) -> None:
        self.append(node)

    def take(self) -> LpNode:
        return self.pop()

    def least_bound(self) -> float:
        return min((node.bound for node in self), default=math.inf)


class BestFirst(list[tuple[float, int, LpNode]]):
    """A heap by bound. Ties go to the newest node, and so to the child that opens its site."""

    def add(self, node: LpNode) -> None:
        heapq.heappush(self, (node.bound, -node.id, node))

    def take(self) -> LpNode:
        return heapq.heappop(self)[-1]

    def least_bound(self) -> float:
        return self[0][0] if self else math.inf


Rule = Callable[[Ints, Floats], int]
"""Picks one of some sites, given how far the LP opens each site."""


def least_distance(problem: Problem) -> Rule:
    """The site with the least total distance to all demand. One that more demand can reach comes first."""
    points = np.flatnonzero(problem.vehicles)
    weight = (problem.unit_weight * problem.vehicles)[points]

    @cache
    def remoteness(site: int) -> tuple[float, float]:
        km = problem.study.travel_km(points, np.full(len(points), site))
        routed = np.isfinite(km)
        return float(weight[~routed].sum()), float(weight[routed] @ km[routed])

    return lambda sites, _: min(sites.tolist(), key=remoteness)


def nearest_half(sites: Ints, z: Floats) -> int:
    """The site whose value is nearest to 0.5."""
    return int(sites[np.argmin(np.abs(z[sites] - 0.5).round(9))])
