"""Two matrix models of a problem, both tighter than the textbook one.

Both open site j with z[j], keep the spacing with one row for each clique of sites, and number
their first columns as the sites are numbered. The assignment model is the MILP of docs/auto.md.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from evplanner.model.arrays import Bools, Floats, Ints
from evplanner.model.compiled.problem import CLOSED, Problem, Solution
from evplanner.model.goals import Criterion
from evplanner.solvers.linear import LinearModel, ModelBuilder


class PlanColumns:
    """One plan's variables and rules, in a model that may hold several plans.

    step[k]  1 if a site has mix k or a later one. That of its first mix is z.
    y[q]     the units of demand on row `pair[q]` of the problem's pairs
    u[i]     the units of point i that are left unserved
    """

    def __init__(self, builder: ModelBuilder, problem: Problem, opened: Bools | None = None) -> None:
        """With `opened`, only the chargers and the assignment of just those sites are left to choose."""
        self.problem = problem
        self._builder = builder
        self._allowed = problem.usable if opened is None else opened
        self.z = site_columns(builder, problem, problem.forced if opened is None else opened, self._allowed)
        self._later = np.flatnonzero(np.diff(problem.mixes.site, prepend=-1) == 0)
        self.step = self._choose_mixes()
        self._spend = self._share_limits()
        self.pair = np.flatnonzero(self._allowed[problem.pairs.site])
        self._point = problem.pairs.demand[self.pair]
        self._optional = np.flatnonzero(~problem.required)
        self.y = builder.columns(len(self.pair), upper=problem.units[self._point], whole=True)
        self.u = builder.columns(len(self._optional), upper=problem.units[self._optional])
        self._serve()
        self._carry(link_pairs=opened is None)

    def steps_of(self, figure: ArrayLike) -> Floats:
        """The coefficients of `step` that sum a figure of the mixes over the chosen ones."""
        figure = np.asarray(figure, dtype=np.float64)
        steps = figure.copy()
        steps[self._later] -= figure[self._later - 1]
        return steps

    def terms(self, criterion: Criterion) -> tuple[Ints, Floats]:
        """The columns and coefficients of a criterion."""
        problem = self.problem
        size = problem.sourcing_size
        match criterion:
            case "cost":
                return self._spend
            case "unserved":
                return self.u, size[self._optional].astype(np.float64)
            case "served_travel":
                return self.y, (problem.study.demand.unit_weight * size)[self._point] * problem.trip_km[self.pair]
            case _:
                travel = problem.pair_cost[self.pair] * size[self._point]
                return np.append(self.y, self.u), np.append(travel, (problem.penalty * size)[self._optional])

    def solution(self, x: Floats) -> Solution:
        """Read a point whose columns are whole."""
        mixes = self.problem.mixes
        steps = np.bincount(mixes.site[x[self.step] > 0.5], minlength=self.problem.n_sites)
        used = np.flatnonzero(x[self.y] > 0.5)
        vehicles = self.problem.sourcing_size[self._point[used]] * np.rint(x[self.y[used]]).astype(np.int64)
        return Solution(np.where(steps > 0, mixes.start[:-1] + steps - 1, CLOSED), self.pair[used], vehicles)

    def _choose_mixes(self) -> Ints:
        site = self.problem.mixes.site
        step = self.z[site]
        step[self._later] = self._builder.columns(len(self._later), upper=self._allowed[site[self._later]], whole=True)
        self._builder.at_most(step[self._later], step[self._later - 1])
        return step

    def _share_limits(self) -> tuple[Ints, Floats]:
        """Each substation's headroom, and the budget. Gives the terms of the money spent."""
        builder = self._builder
        power = self.problem.power
        mixes = self.problem.mixes
        upgrade = builder.columns(len(power), upper=power.upgrade_kw[:-1] > 0, whole=True)
        feeds = builder.rows(len(power), upper=power.headroom_kw[:-1])
        fed = np.flatnonzero(power.of_site[mixes.site] >= 0)
        builder.put(feeds[power.of_site[mixes.site[fed]]], self.step[fed], self.steps_of(mixes.draw)[fed])
        builder.put(feeds, upgrade, -power.upgrade_kw[:-1])
        spend = np.append(self.step, upgrade), np.append(self.steps_of(mixes.cost), power.upgrade_cost[:-1])
        if math.isfinite(self.problem.budget):
            builder.put(builder.rows(1, upper=self.problem.spending_limit), *spend)
        return spend

    def _serve(self) -> None:
        """Every vehicle is served or counted as unserved, within the quotas."""
        builder = self._builder
        problem = self.problem
        served = builder.rows(problem.n_points, problem.units, problem.units)
        builder.put(served[self._point], self.y)
        builder.put(served[self._optional], self.u)
        for quota in problem.quotas:
            members = np.isin(self._optional, quota.points)
            sizes = problem.sourcing_size[self._optional[members]]
            builder.put(builder.rows(1, upper=quota.most_unserved), self.u[members], sizes)

    def _carry(self, link_pairs: bool) -> None:
        """A station carries each use's load. A pair is used only as far as its site has chargers for that use."""
        builder = self._builder
        problem = self.problem
        mixes = problem.mixes
        site = problem.pairs.site[self.pair]
        for use, capacity in enumerate(mixes.capacity.T):
            own = np.flatnonzero(problem.use[self._point] == use)
            carried = builder.rows(problem.n_sites, upper=0.0)
            builder.put(carried[site[own]], self.y[own], problem.sourcing_size[self._point[own]])
            builder.put(carried[mixes.site], self.step, -self.steps_of(capacity))
            if link_pairs:
                builder.at_most(self.y[own], self._serving(capacity > 0)[site[own]], problem.units[self._point[own]])

    def _serving(self, serves: Bools) -> Ints:
        """For each site, a column that is 1 if its mix is one that `serves`."""
        site = self.problem.mixes.site
        partly = np.unique(site[~serves])
        columns = self.z.copy()
        columns[partly] = self._builder.columns(len(partly))
        sums = self._builder.rows(len(partly), 0.0, 0.0)
        self._builder.put(sums, columns[partly], -1.0)
        own = np.flatnonzero(np.isin(site, partly))
        self._builder.put(sums[np.searchsorted(partly, site[own])], self.step[own], self.steps_of(serves)[own])
        return columns


@dataclass(frozen=True, eq=False)
class AssignmentModel:
    """The exact model of one plan."""

    linear: LinearModel
    columns: PlanColumns


def assignment_model(problem: Problem, opened: Bools | None = None) -> AssignmentModel:
    """The whole problem; with `opened`, the choice of chargers and assignments for just those sites."""
    builder = ModelBuilder()
    columns = PlanColumns(builder, problem, opened)
    return AssignmentModel(builder.build().minimising(*columns.terms(problem.goal.criteria[0])), columns)


def compact_model(problem: Problem) -> LinearModel:
    """A relaxation of least travel on z alone, in which every point goes to its nearest open site.

    A point has one variable for each distinct distance: 1 if no site that near is open. Capacity
    counts only in total, and the budget only at each site's cheapest mix.
    """
    pairs = problem.pairs
    builder = ModelBuilder()
    z = site_columns(builder, problem, problem.forced, problem.usable)
    least_spend(builder, problem, z)
    for needed, capacity in zip(problem.demand_by_use - problem.spare_by_use, problem.most_capacity.T, strict=True):
        if needed:
            builder.put(builder.rows(1, lower=float(needed)), z, capacity)

    near = pairs.km < problem.unserved_km[pairs.demand]
    point = pairs.demand[near]
    km = pairs.km[near]
    new_point = np.diff(point, prepend=-1) != 0
    new_ring = new_point | (np.diff(km, prepend=-1.0) != 0)
    first = new_point[new_ring]
    last = np.roll(first, -1)
    ring_point = point[new_ring]
    ring_km = km[new_ring]
    required = problem.required[ring_point]
    outermost = np.where(required, ring_km, problem.unserved_km[ring_point])
    further = np.where(last, outermost, np.roll(ring_km, -1))
    weight = (problem.unit_weight * problem.vehicles)[ring_point]
    beyond = builder.columns(len(first), weight * (further - ring_km), upper=~(last & required))
    rings = builder.rows(len(first), lower=first)
    builder.put(rings, beyond)
    builder.put(rings[~first], beyond[~last], -1.0)
    builder.put(rings[np.cumsum(new_ring) - 1], z[pairs.site[near]])
    builder.offset = problem.nearest_bound
    return builder.build()


def least_spend(builder: ModelBuilder, problem: Problem, z: Ints) -> None:
    """Keep the open sites within the budget, each at its cheapest mix."""
    if math.isfinite(problem.budget):
        builder.put(builder.rows(1, upper=problem.spending_limit), z, np.where(problem.usable, problem.least_cost, 0.0))


def site_columns(builder: ModelBuilder, problem: Problem, lower: Bools, upper: Bools, cost: ArrayLike = 0.0) -> Ints:
    """Add z, with the rules on the number of stations and on their spacing."""
    z = builder.columns(problem.n_sites, cost, lower=lower, upper=upper, whole=True)
    if problem.stations is not None:
        builder.put(builder.rows(1, problem.stations, problem.stations), z[problem.new])
    start, members = problem.conflicts.cliques
    builder.put(np.repeat(builder.rows(len(start) - 1, upper=1.0), np.diff(start)), z[members])
    return z
