"""Two matrix models of a problem, both tighter than the textbook one.

Both open site j with z[j], keep the spacing with one row for each clique of sites, and number
their first columns as the sites are numbered. The assignment model is the MILP of docs/auto.md:

    minimise    sum c[ij] y[ij] + sum p[i] u[i]
    subject to  sum_j y[ij] + u[i] = v[i],  sum_i y[ij] <= sum_k q[jk] x[jk],  y[ij] <= v[i] z[j],  sum f[jk] x[jk] <= B
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from evplanner.model.arrays import Bools, Floats, Ints
from evplanner.model.compiled.problem import Problem, Solution
from evplanner.solvers.linear import LinearModel, ModelBuilder


@dataclass(frozen=True, eq=False)
class AssignmentModel:
    """The whole problem. Column `step[k]` is 1 if a site has mix `k` or a larger one.

    Column `y[q]` counts the units of demand on row `pair[q]` of the problem's pairs.
    """

    problem: Problem
    linear: LinearModel
    step: Ints
    y: Ints
    pair: Ints
    spend: Floats
    """The money that each column costs."""

    def solution(self, x: Floats) -> Solution:
        """Read a point whose columns are whole."""
        used = np.flatnonzero(x[self.y] > 0.5)
        pair = self.pair[used]
        size = self.problem.sourcing_size[self.problem.pairs.demand_of(pair)]
        return Solution(x[: self.problem.n_sites] > 0.5, pair, size * np.rint(x[self.y[used]]).astype(np.int64))


def assignment_model(problem: Problem, opened: Bools | None = None) -> AssignmentModel:
    """The exact model; with `opened`, the choice of chargers and assignments for just those sites."""
    mixes, pairs, builder = problem.mixes, problem.pairs, ModelBuilder()
    allowed = problem.usable if opened is None else opened
    z = site_columns(builder, problem, problem.forced if opened is None else opened, allowed)

    # A site's first mix comes with z, and each further step adds capacity at a price.
    owner = np.repeat(z, np.diff(mixes.start))
    later = np.flatnonzero(np.arange(len(owner)) > mixes.start[owner])
    step, price, room = owner.copy(), mixes.cost.copy(), mixes.capacity.copy()
    step[later] = builder.columns(len(later), upper=allowed[owner[later]], whole=True)
    price[later] -= mixes.cost[later - 1]
    room[later] -= mixes.capacity[later - 1]
    in_order = builder.rows(len(later), upper=0.0)
    builder.put(in_order, step[later])
    builder.put(in_order, step[later - 1], -1.0)
    if math.isfinite(problem.budget):
        builder.put(builder.rows(1, upper=problem.spending_limit), step, price)

    pair = np.flatnonzero(allowed[pairs.site])
    point, site = pairs.demand[pair], pairs.site[pair].astype(np.int64)
    size, units = problem.sourcing_size[point], problem.units[point]
    y = builder.columns(len(pair), problem.pair_cost[pair] * size, upper=units, whole=True)
    served = builder.rows(problem.n_points, problem.units, problem.units)
    builder.put(served[point], y)
    if not problem.must_serve:
        penalty = problem.unserved_km * problem.unit_weight * problem.sourcing_size
        builder.put(served, builder.columns(problem.n_points, penalty, upper=problem.units))
    carried = builder.rows(problem.n_sites, upper=0.0)
    builder.put(carried[site], y, size)
    builder.put(carried[owner], step, -room)
    if opened is None:
        only_if_open = builder.rows(len(pair), upper=0.0)
        builder.put(only_if_open, y)
        builder.put(only_if_open, site, -units)
    spend = np.zeros(builder.n_columns)
    spend[step] = price
    return AssignmentModel(problem, builder.build(), step, y, pair, spend)


def compact_model(problem: Problem) -> LinearModel:
    """A relaxation on z alone, in which every point goes to its nearest open site.

    A point has one variable for each distinct distance: 1 if no site that near is open. Capacity
    counts only in total, and the budget only at each site's cheapest mix.
    """
    pairs, builder = problem.pairs, ModelBuilder()
    z = site_columns(builder, problem, problem.forced, problem.usable)
    if math.isfinite(problem.budget):
        spend = np.where(problem.usable, problem.least_cost, 0.0)
        builder.put(builder.rows(1, upper=problem.spending_limit), z, spend)
    if problem.must_serve:
        builder.put(builder.rows(1, lower=float(problem.vehicles.sum())), z, problem.most_capacity)

    near = pairs.km < problem.unserved_km
    point, site, km = pairs.demand[near], pairs.site[near].astype(np.int64), pairs.km[near]
    new_point = np.diff(point, prepend=-1) != 0
    new_ring = new_point | (np.diff(km, prepend=-1.0) != 0)
    first, ring_point, ring_km = new_point[new_ring], point[new_ring], km[new_ring]
    last = np.roll(first, -1)
    further = np.where(last, ring_km if problem.must_serve else problem.unserved_km, np.roll(ring_km, -1))
    weight = (problem.unit_weight * problem.vehicles)[ring_point]
    beyond = builder.columns(len(first), weight * (further - ring_km), upper=~(last & problem.must_serve))
    rings = builder.rows(len(first), lower=first)
    builder.put(rings, beyond)
    builder.put(rings[~first], beyond[~last], -1.0)
    builder.put(rings[np.cumsum(new_ring) - 1], site)
    builder.offset = problem.nearest_bound
    return builder.build()


def site_columns(builder: ModelBuilder, problem: Problem, lower: Bools, upper: Bools, cost: ArrayLike = 0.0) -> Ints:
    """Add z, with the rules on the number of stations and on their spacing."""
    z = builder.columns(problem.n_sites, cost, lower=lower, upper=upper, whole=True)
    if problem.stations is not None:
        builder.put(builder.rows(1, problem.stations, problem.stations), z[problem.new])
    start, members = problem.conflicts.cliques
    builder.put(np.repeat(builder.rows(len(start) - 1, upper=1.0), np.diff(start)), z[members])
    return z
