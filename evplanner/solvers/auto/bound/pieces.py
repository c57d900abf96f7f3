"""A bound from cutting the study into pieces, each with a tree of its own.

A study with many stations has a small gap in each of many places. One tree would have to try every
combination of them, whereas the gains of separate trees add up. The budget, the count, the quotas and the
shared limits are dualised at the root's multipliers. What is left falls into layers, and each layer into parts
that have no point in common. A large part is then cut, at the price of its borders.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from evplanner.model.arrays import Bools, Floats, Ints, spans, totals
from evplanner.solvers.auto.bound.bounder import Bounder
from evplanner.solvers.auto.bound.layers import Layer, layers_of, use_groups
from evplanner.solvers.auto.bound.parts import Part, Prices, grouped
from evplanner.solvers.auto.bound.regions import Regions
from evplanner.solvers.auto.bound.root import Root
from evplanner.solvers.auto.kernels.instance import cheaper_than
from evplanner.solvers.auto.kernels.relaxation import MOST_ROWS, STATIONS, Domain


class PartedLayer(NamedTuple):
    """A layer has two bounds, of which the better counts."""

    parts: list[Part]
    constant: float
    knapsack_bound: float

    @property
    def bound(self) -> float:
        """That of the layer."""
        return max(self.constant + sum(part.bound for part in self.parts), self.knapsack_bound)


class Pieces:
    """The parts of a study, at the root's multipliers."""

    def __init__(self, root: Root, regions: Regions) -> None:
        shared = root.shared
        assert shared.primal is not None
        self.shared = shared
        self.bound = -math.inf
        self.layers: list[PartedLayer] = []
        self._root = root
        self._bounder = root.new_bounder(regions.leaves)
        self._x = shared.primal.x
        self._multipliers = root.multipliers
        self._domain = self._bounder.narrowed(self._bounder.whole_domain(), root.multipliers, shared.cutoff())
        self._value, self._charge, self._constant = self._dualised(self._bounder, self._domain)

    @property
    def parts(self) -> list[Part]:
        """Those of all layers."""
        return [part for layer in self.layers for part in layer.parts]

    def grow(self) -> bool:
        """Work for a moment, and say whether there is more to do."""
        shared = self.shared
        run = shared.run
        if self._value >= shared.cutoff():
            self.bound = max(self.bound, shared.cutoff())
            return False
        if not self.layers:
            self._part()
        until = run.seconds + shared.params.portfolio.turn_seconds
        growing = [part for part in self.parts if part.can_grow]
        worth = sum(part.worth for part in growing)
        while growing and run.seconds < until and not shared.halted:
            part = min(growing, key=lambda part: part.due)
            part.grow((shared.cutoff() - max(self.bound, self._value)) * part.worth / worth)
            if not part.can_grow:
                growing.remove(part)
        # Whatever the narrowed domain leaves out is at least as dear as the cutoff.
        self.bound = max(self.bound, min(self._constant + sum(layer.bound for layer in self.layers), shared.cutoff()))
        return bool(growing)

    def _dualised(self, bounder: Bounder, domain: Domain) -> tuple[float, Floats, float]:
        """The root's Lagrangian bound, what its multipliers charge each mix, and their constant term."""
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
        *_, fewest, most = domain.counts[-1].tolist()
        values = np.sort(relax.sites["value"][domain.undecided])
        if fewest == most and len(values):
            # The count's multiplier lies between the last site that opens and the first that does not.
            picks = min(max(most - int((instance.free & ~domain.may_close).sum()), 0), len(values))
            count = -float(values[max(picks - 1, 0) : picks + 1].mean())
            charge += count * relax.bought[STATIONS]
            constant -= count * most
        return value, charge, float(constant)

    def _part(self) -> None:
        shared = self.shared
        problem = shared.problem
        groups = use_groups(problem)
        gains = [self._gains(uses) for uses in groups]
        for layer in layers_of(problem, self._domain, groups, self._charge, gains, self._x):
            self._constant += layer.constant
            self.layers.append(self._parted(layer))

    def _gains(self, uses: Bools) -> Floats:
        """The value of each mix's knapsacks for some uses."""
        bounder = self._bounder
        points = self.shared.problem.n_points
        own = np.zeros_like(self._multipliers)
        own[:points] = self._multipliers[:points] * uses[self.shared.problem.use]
        bounder.evaluate(self._domain, own)
        return bounder.relax.gain + bounder.relax.charge

    def _parted(self, layer: Layer) -> PartedLayer:
        shared = self.shared
        problem = shared.problem
        room = max(shared.cutoff() - self._value, 0.0)
        is_priced = np.arange(problem.n_sites) >= len(problem.study.sites)
        prices, pair, constant = self._priced(layer, is_priced)
        part_of_site = self._components(layer, pair)
        if layer.mixes.counts[is_priced].any() and layer.stations.sum() <= shared.params.pieces.first_size:
            # So few stations cannot meet a quota exactly, which no price on it would show.
            is_priced[:] = False
            prices, pair, constant = self._priced(layer, is_priced)
            part_of_site[:] = 0
        sites = np.flatnonzero((layer.mixes.counts > 0) & ~is_priced)
        count = part_of_site.max() + 1
        members = grouped(part_of_site[sites], count)
        rows = grouped(part_of_site[problem.pairs.site[pair]], count)
        parts = [
            Part(self._root, layer, sites[own], pair[own_rows], prices, room)
            for own, own_rows in zip(members, rows, strict=True)
            if len(own)
        ]
        return PartedLayer(parts, constant, self._knapsack_bound(layer))

    def _knapsack_bound(self, layer: Layer) -> float:
        problem = self.shared.problem
        needed = totals(problem.use, problem.vehicles * problem.required, problem.n_uses) * layer.uses
        if not problem.goal.minimises_cost or needed.sum() * len(layer.mixes) > self.shared.params.pieces.most_cells:
            return -math.inf
        return max(layer.least_charge(use, int(needed[use])) for use in np.flatnonzero(layer.uses).tolist())

    def _priced(self, layer: Layer, is_priced: Bools) -> tuple[Prices, Ints, float]:
        """The points' prices, the layer's pairs that cost less, and the constant, with these dummy sites dualised."""
        shared = self.shared
        instance = shared.instance
        pairs = shared.problem.pairs
        multiplier = self._multipliers[: len(instance.vehicles)]
        looked = np.minimum(cheaper_than(instance, multiplier) + shared.params.pieces.look_ahead, pairs.counts)
        # The penalty of a required point is huge, and a price near it would drown the bound's digits.
        most = np.where(instance.required, shared.worst / np.maximum(instance.vehicles, 1), instance.penalty)
        cut_short = np.flatnonzero(looked < pairs.counts)
        most[cut_short] = np.minimum(most[cut_short], instance.cost[pairs.start[cut_short] + looked[cut_short]])
        most = np.maximum(most, multiplier)
        constant = 0.0
        for site, pair, point, price in shared.quota_prices(multiplier):
            if is_priced[site] and layer.mixes.counts[site]:
                mix = layer.mixes.start[site]
                most[point] = np.minimum(most[point], instance.cost[pair] + price)
                constant += layer.mixes.cost[mix] - price * layer.mixes.capacity[mix].sum()
        is_own = layer.uses[instance.use]
        constant += float(most[is_own] @ instance.vehicles[is_own])

        pair = spans(pairs.start[:-1], looked * is_own)
        point = np.repeat(np.arange(len(looked)), looked * is_own)
        serves = np.zeros((len(instance.free), instance.uses), dtype=bool)
        np.logical_or.at(serves, layer.mixes.site, layer.mixes.capacity > 0)
        serves[is_priced] = False
        useful = serves.ravel()[instance.sink[pair]] & (instance.cost[pair] < most[point])
        return Prices(np.minimum(multiplier, most), most), pair[useful], constant

    def _components(self, layer: Layer, pair: Ints) -> Ints:
        """For each site, its part. Those in which nothing is fractional have little to gain, and are all part 0."""
        problem = self.shared.problem
        size = problem.n_sites + problem.n_points
        ends = problem.pairs.site[pair], problem.n_sites + problem.pairs.demand_of(pair)
        _, label = connected_components(coo_array((np.ones(len(pair)), ends), (size, size)), directed=False)
        label = label[: problem.n_sites]
        is_fractional = np.minimum(layer.x, 1 - layer.x) > self.shared.params.tree.noise
        return np.where(np.isin(label, label[layer.mixes.site[is_fractional]]), label + 1, 0)
