"""Branch and bound on the Lagrangian relaxation, least bound first.

A node opens or closes a site, or splits a site's range of mixes, or the range of the number of
stations where the budget decides that. Once every site is decided, the best assignment
for its largest mixes either settles the node or shows that the budget is at stake.
"""

import heapq
import itertools
import math
from typing import NamedTuple

import numpy as np

from evplanner.model.arrays import Floats
from evplanner.solvers.auto.bounding import Bounder
from evplanner.solvers.auto.kernels.balance import assign
from evplanner.solvers.auto.kernels.flow import new_flow
from evplanner.solvers.auto.kernels.instance import restricted
from evplanner.solvers.auto.kernels.relaxation import Domain
from evplanner.solvers.auto.shared import SharedState
from evplanner.solvers.completion import complete

_PASSES = 40
_MOST_BYTES = 300e6
_MOST_LEAF_PAIRS = 20_000


class _Node(NamedTuple):
    bound: float
    age: int
    domain: Domain
    multipliers: Floats


class Tree:
    """The open nodes. The least of their bounds holds for the whole problem."""

    def __init__(self, shared: SharedState, bounder: Bounder, multipliers: Floats) -> None:
        self.shared, self.bounder = shared, bounder
        self._root = multipliers
        self._ages = itertools.count(0, -1)
        self._waiting = [_Node(shared.run.bound, next(self._ages), bounder.whole_domain(), multipliers)]
        self._unsettled = math.inf
        """The least bound of the leaves that could not be settled."""
        self._narrowed_for = math.inf
        self._possible = bounder.whole_domain()
        self._flow = new_flow(shared.instance)
        self._room = _MOST_BYTES / (multipliers.nbytes + 9 * shared.problem.n_sites + 1000)
        shared.run.nodes = 0

    @property
    def can_grow(self) -> bool:
        """Whether more work here can raise the bound."""
        return 0 < len(self._waiting) < self._room and self._waiting[0].bound < self._unsettled

    def grow(self, seconds: float) -> None:
        """Visit nodes for a while."""
        shared, run = self.shared, self.shared.run
        until = run.seconds + seconds
        while self.can_grow and run.seconds < until:
            self._narrow_root()
            self._visit(heapq.heappop(self._waiting))
            if shared.halted:
                return
            run.nodes = (run.nodes or 0) + 1
            bound = min(self._waiting[0].bound if self._waiting else math.inf, self._unsettled)
            cutoff = self.bounder.cutoff()
            if bound >= cutoff:
                # The cutoff only ever falls, so whatever was cut is at least as dear as it is now.
                bound = self.bounder.proven(cutoff)
                self._waiting.clear()
            if bound > run.bound + 1e-5 * abs(run.bound) or not self._waiting:
                shared.prove(bound)

    def _narrow_root(self) -> None:
        """After a better plan, drop the pairs of the sites that the root now rules out."""
        if self.bounder.cutoff() < self._narrowed_for:
            self._narrowed_for = self.bounder.cutoff()
            self._possible = self.bounder.narrowed(self._possible, self._root)
            self.bounder.instance = restricted(self.bounder.instance, self._possible.first <= self._possible.last)

    def _visit(self, node: _Node) -> None:
        bounder, own, possible = self.bounder, node.domain, self._possible
        domain = self._spaced(
            own._replace(
                first=np.maximum(own.first, possible.first),
                last=np.minimum(own.last, possible.last),
                may_close=own.may_close & possible.may_close,
            )
        )
        bound = max(bounder.climb_node(domain, node.multipliers, _PASSES, bounder.cutoff()), node.bound)
        if bound >= bounder.cutoff():
            return
        primal = self.shared.node_primal = bounder.primal()
        multipliers = bounder.ascent.best.copy()
        domain = self._spaced(bounder.narrowed(domain, multipliers))
        if (~domain.may_close & (domain.first > domain.last)).any():
            return
        for child in self._children(domain, primal.x, bound):
            heapq.heappush(self._waiting, _Node(bound, next(self._ages), child, multipliers))

    def _spaced(self, domain: Domain) -> Domain:
        """Close the sites that are too close to one that must open."""
        domain.last[self.shared.problem.conflicts.blocked_by(~domain.may_close)] = -1
        return domain

    def _children(self, domain: Domain, x: Floats, bound: float) -> list[Domain]:
        shared = self.shared
        undecided = domain.may_close & (domain.first <= domain.last)
        if not undecided.any() and self._settle(domain, bound):
            return []
        openness = shared.openness(x)
        if domain.fewest < domain.most and undecided.any() and self.bounder.relax.state["budget_multiplier"][0] > 0:
            count = min(max(math.floor(openness[shared.instance.free].sum()), domain.fewest), domain.most - 1)
            return [domain._replace(most=count), domain._replace(fewest=count + 1)]
        doubt = np.where(undecided, np.minimum(openness, 1 - openness) + 1e-3 * openness + 1e-6, -1.0)

        # How far each site is open with this mix or a smaller one.
        mixes, site_of = np.arange(len(x)), shared.mix_site
        below = np.cumsum(x)
        below -= (below - x)[shared.instance.mix_start[site_of]]
        divides = ~domain.may_close[site_of] & (mixes >= domain.first[site_of]) & (mixes < domain.last[site_of])
        mix_doubt = np.where(divides, 0.5 * np.minimum(below, 1 - below), -1.0)

        first, last, may_close = domain.first.copy(), domain.last.copy(), domain.may_close.copy()
        if doubt.max() >= mix_doubt.max():
            site = int(doubt.argmax())
            last[site], may_close[site] = -1, False
            children = [domain._replace(last=last), domain._replace(may_close=may_close)]
            return children if openness[site] > 0.5 else children[::-1]
        mix = int(mix_doubt.argmax())
        last[site_of[mix]], first[site_of[mix]] = mix, mix + 1
        return [domain._replace(last=last), domain._replace(first=first)]

    def _settle(self, domain: Domain, bound: float) -> bool:
        """Deal with a node whose sites are all decided. False if its mixes must be branched on."""
        shared, problem, instance, flow = self.shared, self.shared.problem, self.shared.instance, self._flow
        opened = ~domain.may_close
        layout = np.where(opened, domain.last, -1).astype(np.int64)
        if not domain.fewest <= (opened & instance.free).sum() <= domain.most:
            return True
        if not assign(instance, flow, layout):
            self._unsettled = min(self._unsettled, bound)
            return True
        solution = shared.solution(layout, flow.trips[: flow.total["trips"][0]])
        value = problem.objective(solution)
        if (problem.must_serve and flow.stations["load"][-1] > 0) or value >= self.bounder.cutoff():
            return True
        if not problem.split:
            if instance.slot[1:][opened].sum() - instance.slot[:-1][opened].sum() <= _MOST_LEAF_PAIRS:
                value = max(value, complete(problem, shared.run, opened))
            if not shared.run.closes(value) or shared.run.interrupted():
                self._unsettled = min(self._unsettled, max(value, bound))
            return True
        if problem.fits(solution):
            shared.post(layout, solution, value)
            return True
        return bool((domain.first == domain.last)[opened].all())
