"""`milp`: the thesis's Algorithm 1, extended to the whole model and written in Pyomo.

    z[j]      1 if site j is open
    x[j, l]   chargers of level l bought at site j
    y[p]      units of demand on pair p, a demand point and a site in its reach
    u[i]      units of point i left unserved

A unit is one vehicle or, under single sourcing (split = false), all the vehicles of a point.

The numbers in the comments are the rules of docs/model.md. Rule 5 (the radius) decides which
pairs exist, and rule 9 (the cheapest mix) is applied to the loads afterwards.
"""

import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from evplanner.model.arrays import Floats, Ints
from evplanner.model.compiled.mixes import allowance
from evplanner.model.compiled.problem import Problem, Solution
from evplanner.solvers.linear import LinearModel
from evplanner.solvers.mip import Watch, solve_mip
from evplanner.solvers.parameters import Parameters
from evplanner.solvers.run import Run


def solve(problem: Problem, run: Run, _: Parameters) -> None:
    """Build the model and hand it to the backend, reporting plans and bounds as they come."""
    if not problem.usable.any():
        run.offer(Solution(problem.usable, np.empty(0, dtype=np.int64), np.empty(0, dtype=np.int64)), tentative=True)
        run.raise_bound(math.inf)
        return
    model = _variables(problem)
    model.rules = pyo.ConstraintList()
    for rule in _rules(model, problem):
        if run.interrupted():
            return
        model.rules.add(rule)
    linear, column = _to_arrays(model)
    free = np.flatnonzero(problem.free)
    z, y = _columns([model.z[j] for j in free.tolist()], column), _columns(model.y.values(), column)

    def offer(x: Floats) -> None:
        opened = problem.forced.copy()
        opened[free] = x[z] > 0.5
        used = np.flatnonzero(x[y] > 0.5)
        size = problem.sourcing_size[problem.pairs.demand[used]]
        run.offer(Solution(opened, used, size * np.rint(x[y[used]]).astype(np.int64)))

    outcome = solve_mip(linear, run, Watch(run.remaining, run.should_stop, offer, run.raise_bound))
    if outcome.x is not None:
        offer(outcome.x)
    run.nodes = outcome.nodes
    run.raise_bound(outcome.bound)


def _variables(problem: Problem) -> Any:
    sites, pairs = np.flatnonzero(problem.usable).tolist(), range(len(problem.pairs))
    units, point = problem.units.tolist(), problem.pairs.demand.tolist()
    weight, km = (problem.unit_weight * problem.sourcing_size).tolist(), problem.pairs.km.tolist()
    short = [] if problem.must_serve else range(problem.n_points)
    most = problem.study.settings.max_per_level
    model = pyo.ConcreteModel()
    # 8. Required and existing sites are open. Excluded sites have no variables.
    model.z = pyo.Var(sites, domain=pyo.Integers, bounds=lambda _, j: (int(problem.forced[j]), 1))
    model.x = pyo.Var(sites, (2, 3), domain=pyo.Integers, bounds=(0, most))
    model.y = pyo.Var(pairs, domain=pyo.Integers, bounds=lambda _, p: (0, units[point[p]]))
    model.u = pyo.Var(short, bounds=lambda _, i: (0, units[i]))
    travel = pyo.quicksum(weight[point[p]] * km[p] * model.y[p] for p in pairs)
    penalty = pyo.quicksum(weight[i] * problem.unserved_km * model.u[i] for i in short)
    model.objective = pyo.Objective(expr=travel + penalty)
    return model


def _rules(model: Any, problem: Problem) -> Iterator[Any]:
    settings, room = problem.study.settings, allowance(problem.study)
    level = {2: settings.level2, 3: settings.level3}
    z, x, y, total = model.z, model.x, model.y, pyo.quicksum
    units, site, start = problem.units.tolist(), problem.pairs.site.tolist(), problem.pairs.start.tolist()
    size, demand = problem.sourcing_size[problem.pairs.demand].tolist(), int(problem.vehicles.sum())
    new = [j for j in z if problem.new[j]]

    # 1. Exactly `stations` new stations open.
    if problem.stations is not None and new:
        yield total(z[j] for j in new) == problem.stations

    arriving: dict[int, list[Any]] = {j: [] for j in z}
    for p, j in enumerate(site):
        arriving[j].append(size[p] * y[p])
    for j in z:
        # 2. A new station has a charger, and the chargers fit the places and the power.
        if problem.new[j]:
            yield x[j, 2] + x[j, 3] >= z[j]
        yield x[j, 2] + x[j, 3] <= float(min(room.places[j], 2 * settings.max_per_level)) * z[j]
        yield total(level[k].kw * x[j, k] for k in level) <= float(room.kw[j])
        # 3. A station serves no more than its chargers can.
        bought = total(min(level[k].vehicles_per_day, demand + 1) * x[j, k] for k in level)
        yield total(arriving[j]) <= bought + float(room.installed_capacity[j])

    # 4. Sites and chargers stay within the budget.
    if math.isfinite(problem.budget):
        chargers = total(level[k].cost * x[j, k] for j in z for k in level)
        yield pyo.inequality(None, total(float(room.site_cost[j]) * z[j] for j in z) + chargers, problem.spending_limit)

    # 6. No two stations are within the spacing.
    for j, other in zip(problem.conflicts.site.tolist(), problem.conflicts.other.tolist(), strict=True):
        if j < other:
            yield z[j] + z[other] <= 1

    for i in np.flatnonzero(problem.vehicles).tolist():
        own = range(start[i], start[i + 1])
        # 7. Every vehicle is served or counted as unserved.
        yield total(y[p] for p in own) + (0 if problem.must_serve else model.u[i]) == units[i]
        # 3. A closed site serves none.
        for p in own:
            yield y[p] <= units[i] * z[site[p]]


def _to_arrays(model: Any) -> tuple[LinearModel, dict[int, int]]:
    """Let Pyomo write the matrix, so that both backends can report progress through callbacks."""
    form = LinearStandardFormCompiler().write(model, format=StandardFormFormat.MIXED_STANDARD_FORM)
    matrix, rhs = form.A.tocsr(), np.asarray(form.rhs, dtype=np.float64)
    sense = np.array([int(row[1]) for row in form.rows])
    lower, upper = np.array([variable.bounds for variable in form.columns], dtype=np.float64).T.copy()
    linear = LinearModel(
        cost=np.asarray(form.c.toarray()[0], dtype=np.float64),
        lower=lower,
        upper=upper,
        whole=np.array([variable.is_integer() for variable in form.columns]),
        row_lower=np.where(sense <= 0, rhs, -np.inf),
        row_upper=np.where(sense >= 0, rhs, np.inf),
        start=matrix.indptr.astype(np.int32),
        index=matrix.indices.astype(np.int32),
        value=matrix.data.astype(np.float64),
        offset=float(form.c_offset[0]),
    )
    return linear, {id(variable): number for number, variable in enumerate(form.columns)}


def _columns(variables: Iterable[Any], column: dict[int, int]) -> Ints:
    return np.array([column[id(variable)] for variable in variables], dtype=np.int64)
