"""A part of a layer, cut into ever larger pieces until it is one.

With a price t[i] >= 0 on each point,

    bound = sum_i t[i] v[i] + sum over pieces of (optimum of the piece - sum of its t[i] v[i])

where a piece has its own sites, and a copy of each point that one of them could serve for less than t[i],
which the piece may leave unserved at that price. Any t up to the point's penalty is valid. We take the
root's multiplier, raised to the cost of the first site outside the piece of the point's nearest site.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from evplanner.model.arrays import Floats, Ints, offsets
from evplanner.solvers.auto.bound.bounder import Bounder
from evplanner.solvers.auto.bound.layers import Layer
from evplanner.solvers.auto.bound.piece import Piece
from evplanner.solvers.auto.bound.regions import Regions, ward_regions
from evplanner.solvers.auto.bound.root import Root
from evplanner.solvers.auto.kernels.instance import part_of
from evplanner.solvers.auto.kernels.relaxation import MOST_ROWS, new_relaxation, shared_limits


class Prices(NamedTuple):
    """Each point's multiplier, and the most that its price may be."""

    least: Floats
    most: Floats


def grouped(labels: Ints, count: int) -> list[Ints]:
    """The positions of each label."""
    return np.split(np.argsort(labels, kind="stable"), offsets(np.bincount(labels, minlength=count))[1:-1])


class Part:
    """Its bound leaves out what its points would cost at their highest prices."""

    def __init__(self, root: Root, layer: Layer, sites: Ints, pair: Ints, prices: Prices, room: float) -> None:
        """No plan is worth having in which one piece gains `room`."""
        self._root = root
        self._layer = layer
        self._sites = sites
        self._pair = pair
        self._point = root.shared.problem.pairs.demand_of(pair)
        self._prices = prices
        self._room = room
        self._params = root.shared.params.pieces
        points = np.unique(self._point)
        self.worth = float(prices.least[points] @ root.shared.instance.vehicles[points]) + 1e-9 * root.scale.sum()
        """What its demand is worth at the multipliers, which is its claim on the time and on the gap."""
        self.bound = -math.inf
        self.due = 0.0
        """Its time so far, over its worth. The least is next."""
        self.rounds = 0
        self.pieces: list[Piece] = []
        self._growing: list[Piece] = []
        self._size = self._params.first_size
        self._constant = 0.0
        self._last_cut = b""
        self._pace = 1.0

    @property
    def can_grow(self) -> bool:
        """Whether more work could raise its bound."""
        return len(self.pieces) != 1 or self.pieces[0].can_grow

    def grow(self, gap: float) -> None:
        """Visit a few nodes of the piece that has had fewest. `gap` is this part's share of what is left."""
        shared = self._root.shared
        run = shared.run
        while not self._growing:
            if shared.halted:
                return
            self._cut()
        piece = min(self._growing, key=lambda piece: piece.visits)
        began = run.seconds
        for _ in range(self._params.visits_at_once):
            if piece.can_grow:
                piece.visit()
        self.due += (run.seconds - began) * self._pace / self.worth
        if not piece.can_grow or not self._is_worth_growing(piece, gap):
            self._growing.remove(piece)
        self.bound = max(self.bound, self._constant + sum(piece.bound for piece in self.pieces))

    def _is_worth_growing(self, piece: Piece, gap: float) -> bool:
        """A part that is one piece has no next round, and only slows down."""
        if piece.visits < piece.review_at:
            return True
        gain = piece.bound - piece.reviewed
        piece.review_at = 2 * piece.visits
        piece.reviewed = piece.bound
        has_gained = gain > self._params.worth_going_on * gap / math.sqrt(len(self.pieces))
        if len(self.pieces) > 1:
            return has_gained
        self._pace = 1.0 if has_gained else 2 * self._pace
        return True

    @cached_property
    def _regions(self) -> Regions:
        return ward_regions(self._root.shared.problem.site_xy[self._sites], np.ones(len(self._sites), dtype=bool))

    def _next_cut(self) -> Ints:
        """For each of its sites, the piece: the largest region with no more stations than this round allows."""
        regions = self._regions
        stations = regions.totals(self._layer.stations[self._sites])
        piece_of = np.full(len(self._sites), -1)
        count = 0
        for region in np.argsort(regions.begin - regions.end, kind="stable").tolist():
            sites = regions.sites(region)
            if piece_of[sites[0]] < 0 and (stations[region] <= self._size or len(sites) == 1):
                piece_of[sites] = count
                count += 1
        return piece_of

    def _cut(self) -> None:
        """Begin a round, unless the search ends first."""
        shared = self._root.shared
        instance = shared.instance
        piece_of = self._next_cut()
        if piece_of.tobytes() == self._last_cut:
            self._size *= self._params.growth
            return
        point = self._point
        piece_of_pair = piece_of[np.searchsorted(self._sites, shared.problem.pairs.site[self._pair])]
        outside = piece_of_pair != piece_of_pair[np.searchsorted(point, point)]
        price = self._prices.most.copy()
        np.minimum.at(price, point[outside], instance.cost[self._pair[outside]])
        price = np.maximum(price, self._prices.least)
        useful = np.flatnonzero(instance.cost[self._pair] < price[point])
        count = piece_of.max() + 1
        pieces = []
        for members, rows in zip(grouped(piece_of, count), grouped(piece_of_pair[useful], count), strict=True):
            if shared.halted:
                return
            pieces.append(self._piece(self._sites[members], useful[rows], price))
        copies = (piece.bounder.instance for piece in pieces)
        self._constant = float((price - self._prices.most) @ instance.vehicles)
        self._constant -= sum(float(own.penalty @ own.vehicles) for own in copies)
        self.pieces = pieces
        self._growing = pieces.copy()
        self._last_cut = piece_of.tobytes()
        self.rounds += 1

    def _piece(self, sites: Ints, rows: Ints, price: Floats) -> Piece:
        shared = self._root.shared
        params = shared.params
        mixes = self._layer.mixes.at(sites)
        may_close = self._layer.may_close[sites]
        instance, points = part_of(shared.instance, sites, mixes, may_close, self._point[rows], self._pair[rows], price)
        regions = ward_regions(shared.problem.site_xy[sites], np.ones(len(sites), dtype=bool))
        no_limits = shared_limits(instance, (np.zeros(1, dtype=np.int64), np.zeros(0, dtype=np.int64)))
        relax = new_relaxation(
            instance, mixes.chargers, no_limits, regions.leaves, shared.needs_packing, params.ascent.relaxation
        )
        relax.charge[:] = mixes.cost
        stations = max(float(self._layer.stations[sites].sum()), 1.0)
        bounder = Bounder(instance, relax, params.ascent, self._root.scale[points], stations)
        multipliers = np.append(self._prices.least[points], np.zeros(2 * MOST_ROWS))
        return Piece(bounder, regions, params.pieces, multipliers, self._room)
