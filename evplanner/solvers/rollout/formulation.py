"""All phases as one mixed-integer model. In each phase t:

    z[t, j]  1 if site j is open
    m[t, k]  1 if its site has mix k; an open site has one mix
    y[t, p]  units of demand on pair p
    u[t, i]  units of point i left unserved

The rules within a phase are those of docs/model.md, and the objective is the sum over the phases. Nothing is removed:
for each site, level and count n, the m[t, k] with at least n chargers of that level sum to no less than in t - 1.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from evplanner.model.arrays import Floats, Ints, offsets, spans
from evplanner.model.compiled.problem import Problem, Solution
from evplanner.solvers.formulation import site_columns
from evplanner.solvers.linear import LinearModel, ModelBuilder
from evplanner.solvers.rollout.chargers import Chargers
from evplanner.solvers.rollout.run import Layout

_CRITERIA = {
    "travel": ("objective", "spend"),
    "coverage": ("objective", "spend", "travel"),
    "cost": ("spend", "unserved", "travel"),
}
"""What each goal minimises, and then what breaks its ties, in the order of `RolloutRun.value`."""
_TIED = 1e-9


class RolloutModel:
    """`lent` has, for each phase, the room at stations that are outside the model and take vehicles for nothing."""

    def __init__(self, problems: Sequence[Problem], chargers: Chargers, lent: Sequence[Ints] | None = None) -> None:
        self._problems, self._builder = problems, (builder := ModelBuilder())
        rows = [
            (site, two, three, table.capacity[two, three], table.price[two, three] + chargers.room.site_cost[site])
            for site, table in enumerate(chargers.tables)
            if problems[0].usable[site]
            for two, three in np.argwhere(np.isfinite(table.price)).tolist()
        ]
        mixes = np.array(rows).reshape(-1, 5)
        self._site, self._counts = mixes[:, 0].astype(np.int64), mixes[:, 1:3].astype(np.int64)
        self._capacity, self._cost = mixes[:, 3], mixes[:, 4]
        self._terms: list[tuple[str, Ints, Floats]] = []
        self._columns: list[tuple[Ints, Ints, Ints]] = []
        for phase, problem in enumerate(problems):
            z, m = self._stations(problem)
            if self._columns:
                self._keep(*self._columns[-1][:2], z, m)
            room = np.zeros(problem.n_sites, dtype=np.int64) if lent is None else lent[phase]
            self._columns.append((z, m, self._trips(problem, z, m, room)))
        names = _CRITERIA[problems[0].goal]
        self._criteria = np.zeros((len(names), builder.n_columns))
        for name, columns, values in self._terms:
            if name in names:
                self._criteria[names.index(name), columns] = values
        self._held = builder.rows(len(names) - 1)
        for row, criterion in zip(self._held, self._criteria, strict=False):
            builder.put(row, np.arange(builder.n_columns), criterion)
        self._linear = builder.build()

    def linear(self, held: Sequence[float] = ()) -> LinearModel:
        """The model of the objective or, with the first criteria `held` at these values, of the next one."""
        upper = self._linear.row_upper.copy()
        upper[self._held[: len(held)]] = np.multiply(held, 1 + _TIED)
        return replace(self._linear, cost=self._criteria[len(held)], row_upper=upper)

    def layouts(self, x: Floats) -> list[Layout]:
        """Read a point whose columns are whole."""
        layouts = []
        for problem, (z, m, y) in zip(self._problems, self._columns, strict=True):
            used, chosen = np.flatnonzero(x[y] > 0.5), x[m] > 0.5
            vehicles = problem.sourcing_size[problem.pairs.demand[used]] * np.rint(x[y[used]]).astype(np.int64)
            chargers = np.zeros((problem.n_sites, 2), dtype=np.int64)
            chargers[self._site[chosen]] = self._counts[chosen]
            layouts.append(Layout(Solution(x[z] > 0.5, used, vehicles), chargers))
        return layouts

    def _at_most(self, smaller: Ints, larger: Ints, factor: Ints | int = 1) -> None:
        rows = self._builder.rows(len(smaller), upper=0.0)
        self._builder.put(rows, smaller)
        self._builder.put(rows, larger, -factor)

    def _stations(self, problem: Problem) -> tuple[Ints, Ints]:
        """Rules 2, 4, 6 and 8."""
        builder = self._builder
        z = site_columns(builder, problem, problem.forced, problem.usable)
        m = builder.columns(len(self._site), whole=True)
        one_mix = builder.rows(problem.n_sites, 0.0, 0.0)
        builder.put(one_mix[self._site], m)
        builder.put(one_mix, z, -1.0)
        self._terms.append(("spend", m, self._cost))
        if math.isfinite(problem.budget):
            builder.put(builder.rows(1, upper=problem.spending_limit), m, self._cost)
        return z, m

    def _keep(self, z_before: Ints, m_before: Ints, z: Ints, m: Ints) -> None:
        self._at_most(z_before, z)
        for counts in self._counts.T:
            most = np.zeros(len(z), dtype=np.int64)
            np.maximum.at(most, self._site, counts)
            rows = self._builder.rows(int(most.sum()), upper=0.0)[spans(offsets(most)[self._site], counts)]
            self._builder.put(rows, np.repeat(m_before, counts))
            self._builder.put(rows, np.repeat(m, counts), -1.0)

    def _trips(self, problem: Problem, z: Ints, m: Ints, lent: Ints) -> Ints:
        """Rules 3 and 7, the share to serve and the floors."""
        builder, point, site = self._builder, problem.pairs.demand, problem.pairs.site
        size, units, own = problem.sourcing_size, problem.units, problem.usable[site]
        y = builder.columns(len(point), upper=units[point], whole=True)
        u = builder.columns(problem.n_points, upper=units * (not problem.must_serve))
        served = builder.rows(problem.n_points, units, units)
        builder.put(served[point], y)
        builder.put(served, u)
        self._at_most(y[own], z[site[own]], units[point[own]])
        carried = builder.rows(problem.n_sites, upper=lent)
        builder.put(carried[site], y, size[point])
        builder.put(carried[self._site], m, -np.minimum(self._capacity, problem.vehicles.sum()))
        builder.put(builder.rows(1, upper=problem.most_unserved), u, size)
        if (floors := problem.floors) is not None:
            builder.put(builder.rows(len(floors.most_unserved), upper=floors.most_unserved)[floors.group], u, size)
        penalty = 0.0 if problem.must_serve else problem.unserved_km
        self._terms += [
            ("objective", y, problem.pair_cost * size[point]),
            ("objective", u, penalty * problem.unit_weight * size),
            ("travel", y, (problem.study.demand.unit_weight * size)[point] * problem.trip_km),
            ("unserved", u, size.astype(np.float64)),
        ]
        return y
