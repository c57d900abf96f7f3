"""A bound from cutting the study into pieces, each with a tree of its own.

A study with many stations has a small gap in each of many places. One tree would have to try every
combination of them, whereas the gains of separate trees add up. With the budget, the count and the
cliques dualised at a node's multipliers, and a price t[i] >= 0 on each point,

    bound = sum_i t[i] v[i] - constants + sum over pieces of (optimum of the piece - sum of its t[i] v[i])

where a piece has its own sites, and a copy of each point that one of them could serve for less than t[i],
which the piece may leave unserved at that price. Any t up to the point's penalty is valid. We take the
node's multiplier, raised to the cost of the first site outside the piece of the point's nearest site.
"""

import math
from itertools import islice

import numpy as np

from evplanner.model.arrays import Floats, Indices, Ints, offsets, spans
from evplanner.solvers.auto.bound.bounder import Bounder
from evplanner.solvers.auto.bound.branching import Split
from evplanner.solvers.auto.bound.regions import Regions, ward_regions
from evplanner.solvers.auto.bound.root import Root
from evplanner.solvers.auto.bound.tree import Subproblem, Tree
from evplanner.solvers.auto.kernels.instance import cheaper_than, part_of
from evplanner.solvers.auto.kernels.relaxation import MOST_ROWS, STATIONS, Domain
from evplanner.solvers.events import Fate

_FIRST_SIZE, _GROWTH = 8.0, 1.45
"""The most stations in a piece in the first round, and how that grows. Larger pieces prove more, and later."""
_TURN_SECONDS = 0.1
_CANDIDATES, _TRIAL_PASSES = 4, 20
"""Strong branching, since a small tree has no time to learn: where the best split is untried, so many are tried."""
_LOOK_AHEAD = 32
"""How many sites beyond a point's multiplier are searched for the first one outside its piece."""
_FIRST_VISITS, _WORTH_GOING_ON = 40, 0.02
"""A piece gets so many nodes, and then as many again for as long as the last batch closed this share of the gap."""


class _Piece(Tree):
    """Needs no plan: a node whose averaged primal solution is whole is set aside with its bound."""

    def __init__(self, bounder: Bounder, regions: Regions, domain: Domain, multipliers: Floats, gap: float) -> None:
        super().__init__(bounder, regions, bounder.evaluate(domain, multipliers), multipliers)
        self.waiting[0] = self.waiting[0]._replace(domain=domain)
        self._cutoff = self.waiting[0].bound + gap
        self.review_at, self.reviewed = _FIRST_VISITS, self.bound

    def cutoff(self) -> float:
        return self._cutoff

    def split_of(self, node: Subproblem, x: Floats) -> Split | Fate:
        splits = list(islice(self.branching.ranked(node.domain, x), _CANDIDATES))
        if not splits:
            self.set_aside = min(self.set_aside, node.bound)
            return "waiting"
        if len(splits) == 1 or self.branching.is_known(splits[0]):
            return splits[0]
        # The product favours a split that raises both children. The small term ranks those that raise only one.
        tie = 1e-3 * (self._cutoff - node.bound)
        return max(splits, key=lambda split: math.prod(self._try(node, split, upper) + tie for upper in (False, True)))

    def _try(self, node: Subproblem, split: Split, upper: bool) -> float:
        """What a short ascent gains in one child."""
        self.bounder.begin(node.multipliers)
        value = self.bounder.climb(self.branching.child(node.domain, split, upper), _TRIAL_PASSES, self._cutoff)
        gain = max(min(value, self._cutoff) - node.bound, 0.0)
        self.branching.learn(split, upper, gain)
        return gain


class Pieces:
    """Rounds with ever larger pieces, for a node whose only limits are on the whole study."""

    def __init__(self, root: Root, bounder: Bounder, regions: Regions, node: Subproblem, x: Floats) -> None:
        self._root, self._regions, self.shared = root, regions, (shared := root.shared)
        self.bound, self._multipliers = node.bound, node.multipliers
        self._domain = bounder.narrowed(node.domain, node.multipliers, shared.cutoff())
        self._value, self._charge, self._dual_constant = self._dualised(bounder, self._domain)
        self._stations = regions.totals(shared.openness(x * (shared.instance.mix_cost > 0)))
        self._size = _FIRST_SIZE
        self._pieces: list[_Piece] = []
        self._growing: list[_Piece] = []
        self._constant = 0.0
        self._last_cut = b""

    def grow(self) -> bool:
        """Work for a moment, and say whether there is more to do."""
        shared, run = self.shared, self.shared.run
        until = run.seconds + _TURN_SECONDS
        if self._value >= shared.cutoff():
            self.bound = max(self.bound, shared.cutoff())
            return False
        while not self._growing:
            if self._size >= self._stations[0] or shared.halted:
                return False
            self._cut()
        while self._growing and run.seconds < until and not shared.halted:
            piece = min(self._growing, key=lambda piece: piece.visits)
            if piece.can_grow and self._is_worth_growing(piece):
                piece.visit()
            else:
                self._growing.remove(piece)
        # Whatever the narrowed domain leaves out is at least as dear as the cutoff.
        self.bound = max(self.bound, min(self._constant + sum(piece.bound for piece in self._pieces), shared.cutoff()))
        return True

    def _is_worth_growing(self, piece: _Piece) -> bool:
        if piece.visits < piece.review_at:
            return True
        gain, piece.review_at, piece.reviewed = piece.bound - piece.reviewed, 2 * piece.visits, piece.bound
        return gain > _WORTH_GOING_ON * (self.shared.cutoff() - self.bound) / math.sqrt(len(self._pieces))

    def _cut(self) -> None:
        """Begin a round."""
        shared, regions, instance = self.shared, self._regions, self.shared.instance
        members: list[Indices] = []
        piece_of = np.full(len(instance.free), -1)
        for region in np.argsort(regions.begin - regions.end, kind="stable").tolist():
            sites = regions.sites(region)
            if piece_of[sites[0]] < 0 and self._stations[region] <= self._size:
                piece_of[sites] = len(members)
                members.append(sites)
        self._size *= _GROWTH
        if piece_of.tobytes() == self._last_cut:
            return
        self._last_cut = piece_of.tobytes()

        price, point, pair = self._prices(piece_of)
        self._constant = self._dual_constant + float(price @ instance.vehicles)
        order = np.argsort(piece_of[instance.site[pair]], kind="stable")
        ends = offsets(np.bincount(piece_of[instance.site[pair]], minlength=len(members)))
        self._pieces = []
        for number, sites in enumerate(members):
            own = order[ends[number] : ends[number + 1]]
            self._pieces.append(self._piece(sites, point[own], pair[own], price))
            if shared.halted:
                self._constant = -math.inf
                break
        self._growing = self._pieces.copy()

    def _dualised(self, bounder: Bounder, domain: Domain) -> tuple[float, Floats, float]:
        """The node's Lagrangian bound, what its multipliers charge each mix, and their constant term."""
        instance, relax, sides = (
            bounder.within(domain),
            bounder.relax,
            self._multipliers[len(self.shared.problem.vehicles) :],
        )
        value, budget = bounder.evaluate(domain, self._multipliers), bounder.budget_multiplier
        if value == math.inf:
            return value, relax.charge, value
        charge = budget * instance.mix_cost + relax.sites["clique_multiplier"][self.shared.mix_site]
        constant = -sides[: -2 * MOST_ROWS].sum() - (budget * instance.budget if budget else 0.0)
        for (*_, kind, fewest, most), (above, below) in zip(
            domain.rows.tolist(), sides[-2 * MOST_ROWS :].reshape(-1, 2), strict=False
        ):
            charge += (above - below) * relax.bought[kind]
            constant += below * fewest - above * most
        *_, fewest, most = domain.counts[-1].tolist()
        values = np.sort(relax.sites["value"][domain.may_close & (domain.first <= domain.last)])
        if fewest == most and len(values):
            # The count's multiplier lies between the last site that opens and the first that does not.
            picks = min(max(most - int((instance.free & ~domain.may_close).sum()), 0), len(values))
            count = -float(values[max(picks - 1, 0) : picks + 1].mean())
            charge += count * relax.bought[STATIONS]
            constant -= count * most
        return value, charge, float(constant)

    def _prices(self, piece_of: Ints) -> tuple[Floats, Ints, Ints]:
        """Each point's t, and the points and rows of the pairs that cost less."""
        instance = self.shared.instance
        multiplier, first, counts = (
            self._multipliers[: len(instance.vehicles)],
            instance.start[:-1],
            np.diff(instance.start),
        )
        looked = np.minimum(cheaper_than(instance, multiplier) + _LOOK_AHEAD, counts)
        pair, point = spans(first, looked), np.repeat(np.arange(len(looked)), looked)
        outside = piece_of[instance.site[pair]] != piece_of[instance.site[first[point]]]
        outside &= (self._domain.first <= self._domain.last)[instance.site[pair]]
        outside |= (pair == (first + looked - 1)[point]) & (looked < counts)[point]
        # Where all must be served the penalty is huge, and a price near it would drown the bound's digits.
        price = np.minimum(
            instance.penalty, np.maximum(self.shared.worst / np.maximum(instance.vehicles, 1), multiplier)
        )
        np.minimum.at(price, point[outside], instance.cost[pair[outside]])
        price = np.maximum(price, multiplier)
        useful = (instance.cost[pair] < price[point]) & (self._domain.first <= self._domain.last)[instance.site[pair]]
        return price, point[useful], pair[useful]

    def _piece(self, sites: Indices, point: Ints, pair: Ints, price: Floats) -> _Piece:
        shared, root = self.shared, self._root
        instance, points, mixes = part_of(shared.instance, sites, point, pair, price)
        self._constant -= float(price[points] @ instance.vehicles)
        regions = ward_regions(shared.problem.site_xy[sites], np.ones(len(sites), dtype=bool))
        no_cliques = np.zeros(1, dtype=np.int64), np.zeros(0, dtype=np.int64)
        bounder = Bounder(instance, no_cliques, regions.leaves, shared.needs_packing, root.scale[points], self._size)
        bounder.relax.charge[:] = self._charge[mixes]
        shift = (instance.mix_start[:-1] - shared.instance.mix_start[sites]).astype(np.int32)
        first, last, may_close = self._domain.first[sites], self._domain.last[sites], self._domain.may_close[sites]
        domain = bounder.whole_domain()._replace(
            first=first + shift, last=np.where(first <= last, last + shift, -1), may_close=may_close
        )
        multipliers = np.append(self._multipliers[points], np.zeros(2 * MOST_ROWS))
        return _Piece(bounder, regions, domain, multipliers, max(shared.cutoff() - self._value, 0.0))
