"""A bound from cutting the study into pieces, each with a tree of its own.

A study with many stations has a small gap in each of many places. One tree would have to try every
combination of them, whereas the gains of separate trees add up. With the budget, the count and the
shared limits dualised at a node's multipliers, and a price t[i] >= 0 on each point,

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
from evplanner.solvers.auto.bound.tree import Tree, TreeNode
from evplanner.solvers.auto.kernels.instance import cheaper_than, part_of
from evplanner.solvers.auto.kernels.relaxation import MOST_ROWS, STATIONS, Domain, new_relaxation, shared_limits
from evplanner.solvers.auto.params import AutoParams
from evplanner.solvers.events import Fate


class _Piece(Tree):
    """Needs no plan: a node whose averaged primal solution is whole is set aside with its bound."""

    def __init__(
        self, bounder: Bounder, regions: Regions, params: AutoParams, domain: Domain, multipliers: Floats, gap: float
    ) -> None:
        super().__init__(bounder, regions, params.tree, bounder.evaluate(domain, multipliers), multipliers)
        self.waiting[0] = self.waiting[0]._replace(domain=domain)
        self._own_params = params.pieces
        self._cutoff = self.waiting[0].bound + gap
        self.review_at = params.pieces.first_visits
        self.reviewed = self.bound

    def cutoff(self) -> float:
        return self._cutoff

    def split_of(self, bounder: Bounder, node: TreeNode, x: Floats) -> Split | Fate:
        splits = list(islice(self.branching.ranked(node.domain, x), self._own_params.candidates))
        if not splits:
            self.set_aside = min(self.set_aside, node.bound)
            return "waiting"
        if len(splits) == 1 or self.branching.is_known(splits[0]):
            return splits[0]
        # The product prefers a split that raises both children. The small term ranks those that raise only one.
        tie = 1e-3 * (self._cutoff - node.bound)
        return max(splits, key=lambda split: math.prod(self._try(node, split, upper) + tie for upper in (False, True)))

    def _try(self, node: TreeNode, split: Split, upper: bool) -> float:
        """What a short ascent gains in one child."""
        self.bounder.begin(node.multipliers)
        child = self.branching.child(node.domain, split, upper)
        value = self.bounder.climb(child, self._own_params.trial_passes, self._cutoff)
        gain = max(min(value, self._cutoff) - node.bound, 0.0)
        self.branching.learn(split, upper, gain)
        return gain


class Pieces:
    """Rounds with ever larger pieces, for a node whose only limits are on the whole study."""

    def __init__(self, root: Root, bounder: Bounder, regions: Regions, node: TreeNode, x: Floats) -> None:
        shared = root.shared
        self.shared = shared
        self.bound = node.bound
        self.pieces: list[_Piece] = []
        self._root = root
        self._regions = regions
        self._params = shared.params.pieces
        self._multipliers = node.multipliers
        self._domain = bounder.narrowed(node.domain, node.multipliers, shared.cutoff())
        self._value, self._charge, self._dual_constant = self._dualised(bounder, self._domain)
        self._stations = regions.totals(shared.openness(x * (shared.instance.mix_cost > 0)))
        self._size = self._params.first_size
        self._growing: list[_Piece] = []
        self._constant = 0.0
        self._last_cut = b""

    def grow(self) -> bool:
        """Work for a moment, and say whether there is more to do."""
        shared = self.shared
        until = shared.run.seconds + shared.params.portfolio.turn_seconds
        if self._value >= shared.cutoff():
            self.bound = max(self.bound, shared.cutoff())
            return False
        while not self._growing:
            if self._size >= self._stations[0] or shared.halted:
                return False
            self._cut()
        while self._growing and shared.run.seconds < until and not shared.halted:
            piece = min(self._growing, key=lambda piece: piece.visits)
            if piece.can_grow and self._is_worth_growing(piece):
                piece.visit()
            else:
                self._growing.remove(piece)
        # Whatever the narrowed domain leaves out is at least as dear as the cutoff.
        self.bound = max(self.bound, min(self._constant + sum(piece.bound for piece in self.pieces), shared.cutoff()))
        return True

    def _is_worth_growing(self, piece: _Piece) -> bool:
        if piece.visits < piece.review_at:
            return True
        gain = piece.bound - piece.reviewed
        piece.review_at = 2 * piece.visits
        piece.reviewed = piece.bound
        return gain > self._params.worth_going_on * (self.shared.cutoff() - self.bound) / math.sqrt(len(self.pieces))

    def _cut(self) -> None:
        """Begin a round."""
        shared = self.shared
        regions = self._regions
        instance = shared.instance
        members: list[Indices] = []
        piece_of = np.full(len(instance.free), -1)
        for region in np.argsort(regions.begin - regions.end, kind="stable").tolist():
            sites = regions.sites(region)
            if piece_of[sites[0]] < 0 and self._stations[region] <= self._size:
                piece_of[sites] = len(members)
                members.append(sites)
        self._size *= self._params.growth
        if piece_of.tobytes() == self._last_cut:
            return
        self._last_cut = piece_of.tobytes()

        price, point, pair = self._prices(piece_of)
        self._constant = self._dual_constant + float(price @ instance.vehicles)
        piece_of_pair = piece_of[shared.problem.pairs.site[pair]]
        order = np.argsort(piece_of_pair, kind="stable")
        ends = offsets(np.bincount(piece_of_pair, minlength=len(members)))
        self.pieces = []
        for number, sites in enumerate(members):
            own = order[ends[number] : ends[number + 1]]
            self.pieces.append(self._piece(sites, point[own], pair[own], price))
            if shared.halted:
                self._constant = -math.inf
                break
        self._growing = self.pieces.copy()

    def _dualised(self, bounder: Bounder, domain: Domain) -> tuple[float, Floats, float]:
        """The node's Lagrangian bound, what its multipliers charge each mix, and their constant term."""
        instance = bounder.within(domain)
        relax = bounder.relax
        sides = self._multipliers[len(instance.vehicles) :]
        value = bounder.evaluate(domain, self._multipliers)
        if value == math.inf:
            return value, relax.charge, value
        budget = bounder.budget_multiplier
        charge = relax.charge + budget * instance.mix_cost
        charge += (relax.limit_price[:, self.shared.problem.mixes.site] * relax.limits.usage).sum(axis=0)
        constant = -sides[: -2 * MOST_ROWS] @ relax.limits.most - (budget * instance.budget if budget else 0.0)
        for (*_, kind, fewest, most), (above, below) in zip(
            domain.rows.tolist(), sides[-2 * MOST_ROWS :].reshape(-1, 2), strict=False
        ):
            charge += (above - below) * relax.bought[kind]
            constant += below * fewest - above * most
        *_, fewest, most = domain.counts[-1].tolist()
        values = np.sort(relax.sites["value"][domain.undecided])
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
        pairs = self.shared.problem.pairs
        multiplier = self._multipliers[: len(instance.vehicles)]
        first = pairs.start[:-1]
        looked = np.minimum(cheaper_than(instance, multiplier) + self._params.look_ahead, pairs.counts)
        pair = spans(first, looked)
        point = np.repeat(np.arange(len(looked)), looked)
        may_open = self._domain.may_open[pairs.site[pair]]
        outside = may_open & (piece_of[pairs.site[pair]] != piece_of[pairs.site[first[point]]])
        outside |= (pair == (first + looked - 1)[point]) & (looked < pairs.counts)[point]
        # The penalty of a required point is huge, and a price near it would drown the bound's digits.
        price = np.where(instance.required, self.shared.worst / np.maximum(instance.vehicles, 1), instance.penalty)
        np.minimum.at(price, point[outside], instance.cost[pair[outside]])
        price = np.maximum(price, multiplier)
        useful = may_open & (instance.cost[pair] < price[point])
        return price, point[useful], pair[useful]

    def _piece(self, sites: Indices, point: Ints, pair: Ints, price: Floats) -> _Piece:
        shared = self.shared
        params = shared.params
        instance, points, mixes = part_of(shared.instance, sites, point, pair, price)
        self._constant -= float(price[points] @ instance.vehicles)
        regions = ward_regions(shared.problem.site_xy[sites], np.ones(len(sites), dtype=bool))
        no_limits = shared_limits(instance, (np.zeros(1, dtype=np.int64), np.zeros(0, dtype=np.int64)))
        chargers = shared.problem.mixes.chargers[mixes]
        relax = new_relaxation(
            instance, chargers, no_limits, regions.leaves, shared.needs_packing, params.ascent.relaxation
        )
        relax.charge[:] = self._charge[mixes]
        bounder = Bounder(instance, relax, params.ascent, self._root.scale[points], self._size)
        shift = (instance.mix_start[:-1] - shared.instance.mix_start[sites]).astype(np.int32)
        domain = bounder.whole_domain()._replace(
            first=self._domain.first[sites] + shift,
            last=np.where(self._domain.may_open[sites], self._domain.last[sites] + shift, -1),
            may_close=self._domain.may_close[sites],
        )
        multipliers = np.append(self._multipliers[points], np.zeros(2 * MOST_ROWS))
        return _Piece(bounder, regions, params, domain, multipliers, max(shared.cutoff() - self._value, 0.0))
