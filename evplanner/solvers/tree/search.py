"""The search loop.

A node whose sites are all whole is not yet solved, because its LP may be using a fraction of a
charger. Its sites are completed exactly, and it is branched on for as long as its bound stays open.
"""

import math
from itertools import count

import numpy as np

from evplanner.model.arrays import Bools, Floats, Ints
from evplanner.model.compiled.problem import Problem
from evplanner.solvers.completion import complete
from evplanner.solvers.events import Fate, Node
from evplanner.solvers.formulation import assignment_model, compact_model
from evplanner.solvers.parameters import TreeParameters
from evplanner.solvers.run import Run
from evplanner.solvers.tree.lp import Relaxed, open_lp
from evplanner.solvers.tree.parts import Frontier, LpNode, Rule
from evplanner.solvers.tree.published import published_model

_WHOLE = 1e-6


class TreeSearch:
    """One run of branch and bound.

    The tight relaxation begins as the compact model, which is quick but blind to the load of a
    station. The first time that blindness shows, the assignment model takes its place.
    """

    def __init__(self, problem: Problem, run: Run, parameters: TreeParameters, frontier: Frontier, rule: Rule) -> None:
        self._problem = problem
        self._run = run
        self._frontier = frontier
        self._rule = rule
        self._compact = parameters.relaxation == "tight"
        self._lp = open_lp(compact_model(problem) if self._compact else published_model(problem), run)
        self._ids = count()
        self._visits = 0
        self._last: LpNode | None = None
        self._completed: dict[bytes, float] = {}
        self._floor = math.inf
        """The least bound of the nodes that are done with."""

    def explore(self) -> None:
        """Visit nodes until none waits or the run is interrupted."""
        run = self._run
        self._wait(LpNode(next(self._ids), None, 0, -1, False, run.rounded(self._problem.nearest_bound)))
        while True:
            run.nodes = self._visits
            run.raise_bound(min(self._frontier.least_bound(), self._floor))
            if not self._frontier or run.interrupted():
                return
            node = self._frontier.take()
            if node.parent is not None and run.closes(node.bound, run.gap):
                self._floor = min(self._floor, node.bound)
                self._report(node, "cut")
            elif (fate := self._visit(node)) is None:
                self._floor = min(self._floor, node.bound)
                if not run.interrupted():
                    run.note("The LP solver failed on a node, so the search cannot end in a proof.")
            else:
                self._visits += 1
                self._report(node, fate[0], self._visits)
                if fate[1] is not None:
                    self._branch(node, fate[1])
            node.basis = None

    def _visit(self, node: LpNode) -> tuple[Fate, int | None] | None:
        """The node's fate and the site to branch on, if any. None if it could not be solved."""
        run = self._run
        before = self._run.objective
        lower, upper = self._limits(node)
        relaxed = self._relax(node, lower, upper)
        if relaxed is None:
            return None
        if relaxed.value == math.inf:
            return "infeasible", None
        node.bound = max(node.bound, run.rounded(relaxed.value))
        sites = np.flatnonzero(np.abs(relaxed.z - relaxed.z.round()) > _WHOLE)
        if len(sites) == 0 and not run.closes(node.bound, run.gap):
            value = self._complete(relaxed.z > 0.5)
            sites = self._undecided(relaxed.z, lower, upper)
            if len(sites) == 0:
                if value == math.inf:
                    return "infeasible", None
                node.bound = max(node.bound, run.rounded(value))
            elif self._compact and not run.closes(node.bound, run.gap):
                self._count_loads()
        improved = run.objective < before
        if len(sites) == 0 or run.closes(node.bound, run.gap):
            self._floor = min(self._floor, node.bound)
            return "incumbent" if improved else "cut", None
        return "incumbent" if improved else "branched", self._rule(sites, relaxed.z)

    def _limits(self, node: LpNode) -> tuple[Bools, Bools]:
        lower = self._problem.forced.copy()
        upper = self._problem.usable.copy()
        while node.parent is not None:
            lower[node.site] = upper[node.site] = node.opened
            node = node.parent
        return lower, upper

    def _relax(self, node: LpNode, lower: Bools, upper: Bools) -> Relaxed | None:
        if node.basis is not None and node.basis[0] is self._lp and node.parent is not self._last:
            self._lp.restore(node.basis[1])
        self._last = node
        return self._lp.solve(lower, upper)

    def _complete(self, opened: Bools) -> float:
        key = np.packbits(opened).tobytes()
        if key not in self._completed:
            self._completed[key] = complete(self._problem, self._run, opened)
        return self._completed[key]

    def _undecided(self, z: Floats, lower: Bools, upper: Bools) -> Ints:
        """Where a whole node can still be split: at open sites first. None once it holds one set of sites."""
        free = upper & ~lower
        if (free & (z > 0.5)).any() or self._problem.stations is not None:
            return np.flatnonzero(free & (z > 0.5))
        return np.flatnonzero(free & ~self._problem.conflicts.blocked_by(lower))

    def _count_loads(self) -> None:
        self._compact = False
        self._last = None
        self._lp = open_lp(assignment_model(self._problem).linear, self._run)

    def _branch(self, node: LpNode, site: int) -> None:
        basis = (self._lp, self._lp.basis()) if self._last is node else None
        for opened in (False, True):
            self._wait(LpNode(next(self._ids), node, node.depth + 1, site, opened, node.bound, basis))

    def _wait(self, node: LpNode) -> None:
        self._frontier.add(node)
        self._report(node, "waiting")

    def _report(self, node: LpNode, fate: Fate, order: int | None = None) -> None:
        if self._run.on_event is None:
            return
        bound = None if fate == "infeasible" else node.bound
        if node.parent is None:
            parent = None
            site = None
            opened = None
        else:
            parent = node.parent.id
            site = self._problem.study.sites.ids[node.site]
            opened = node.opened
        self._run.emit(Node(self._run.seconds, node.id, parent, node.depth, fate, bound, order, site, opened))
