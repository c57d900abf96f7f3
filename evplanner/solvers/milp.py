"""`milp`: the thesis's Algorithm 1, extended to the whole model and written in Pyomo.

    z[j]      1 if site j is open
    x[j, l]   chargers of level l bought at site j
    y[p]      units of demand on pair p, a demand point and a site in its reach
    u[i]      units of point i left unserved
    w[j, l, n]  under a busy limit: 1 if site j buys at least n chargers of level l

    minimise  sum_p c[p] y[p] + sum_i penalty[i] u[i], or with goal = "cost" what z and x cost

docs/auto.md states the whole model in algebra.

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

from evplanner.model import limits
from evplanner.model.arrays import Floats, Ints
from evplanner.model.compiled.mixes import allowance, carried
from evplanner.model.compiled.problem import Problem, Solution
from evplanner.model.settings import LEVELS
from evplanner.model.tolerances import SLACK
from evplanner.solvers.goals.pursuit import pursue
from evplanner.solvers.linear import LinearModel
from evplanner.solvers.mip import Watch, solve_mip
from evplanner.solvers.parameters import Parameters
from evplanner.solvers.run import Run


def solve(problem: Problem, run: Run, _: Parameters) -> None:
    """`milp`. The longest trip is a search over radii, whose model would have a very weak relaxation."""
    pursue(problem, run, _solve, takes_cost=True)


def _solve(problem: Problem, run: Run) -> None:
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

    outcome = solve_mip(
        linear, run, Watch(run.remaining, run.should_stop, offer, run.raise_bound, cutoff=run.objective)
    )
    if outcome.x is not None:
        offer(outcome.x)
    run.nodes = outcome.nodes
    run.raise_bound(outcome.bound)


def _variables(problem: Problem) -> Any:
    sites, pairs = np.flatnonzero(problem.usable).tolist(), range(len(problem.pairs))
    units, point = problem.units.tolist(), problem.pairs.demand.tolist()
    weight, km = (problem.unit_weight * problem.sourcing_size).tolist(), problem.pairs.km.tolist()
    short = [] if problem.must_serve else range(problem.n_points)
    most = dict(zip(LEVELS, allowance(problem.study).most.T.tolist(), strict=True))
    model = pyo.ConcreteModel()
    # 8. Required and existing sites are open. Excluded sites have no variables.
    model.z = pyo.Var(sites, domain=pyo.Integers, bounds=lambda _, j: (int(problem.forced[j]), 1))
    model.x = pyo.Var(sites, LEVELS, domain=pyo.Integers, bounds=lambda _, j, k: (0, most[k][j]))
    model.w = pyo.Var(pyo.Any, dense=False, domain=pyo.Binary)
    model.y = pyo.Var(pairs, domain=pyo.Integers, bounds=lambda _, p: (0, units[point[p]]))
    model.u = pyo.Var(short, bounds=lambda _, i: (0, units[i]))
    travel = pyo.quicksum(weight[point[p]] * km[p] * model.y[p] for p in pairs)
    penalty = pyo.quicksum(weight[i] * problem.unserved_km * model.u[i] for i in short)
    model.objective = pyo.Objective(expr=_spend(model, problem) if problem.goal == "cost" else travel + penalty)
    return model


def _spend(model: Any, problem: Problem) -> Any:
    settings, site_cost = problem.study.settings, allowance(problem.study).site_cost.tolist()
    chargers = pyo.quicksum(getattr(settings, k).cost * model.x[j, k] for j, k in model.x)
    return pyo.quicksum(site_cost[j] * model.z[j] for j in model.z) + chargers


def _rules(model: Any, problem: Problem) -> Iterator[Any]:
    settings, room = problem.study.settings, allowance(problem.study)
    level = {k: getattr(settings, k) for k in LEVELS}
    installed = {"level2": room.installed_level2.tolist(), "level3": room.installed_level3.tolist()}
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
            yield total(x[j, k] for k in level) >= z[j]
        yield total(x[j, k] for k in level) <= float(min(room.places[j], 2 * settings.max_per_level)) * z[j]
        yield total(level[k].kw * x[j, k] for k in level) <= float(room.kw[j])
        # 3. A station serves no more than its chargers can.
        capacity = [SLACK / 2 * (settings.busy_limit < 1)]
        for k in level:
            had = installed[k][j]
            capacity.append(min(carried(settings, k, had), demand))
            if settings.busy_limit == 1:
                capacity.append(min(carried(settings, k, 1), demand + 1) * x[j, k])
                continue
            # Under a busy limit each further charger adds its own amount, so they are counted one by one.
            fitting = min(settings.max_per_level, room.places[j], room.kw[j] / level[k].kw, limits.CHARGERS_PER_LEVEL)
            counts = range(1, math.floor(fitting + SLACK) + 1)
            yield x[j, k] == total(model.w[j, k, n] for n in counts)
            for n in counts:
                added = carried(settings, k, had + n) - carried(settings, k, had + n - 1)
                capacity.append(min(added, demand + 1) * model.w[j, k, n])
                if n > 1:
                    yield model.w[j, k, n] <= model.w[j, k, n - 1]
        if arriving[j]:
            yield total(arriving[j]) <= total(capacity)

    # 4. Sites and chargers stay within the budget.
    if math.isfinite(problem.budget):
        yield pyo.inequality(None, _spend(model, problem), problem.spending_limit)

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

    # 10. The share to serve, and each district's floor.
    left = [int(problem.sourcing_size[i]) * model.u[i] for i in model.u]
    if left and problem.most_unserved < demand:
        yield total(left) <= problem.most_unserved
    if left and problem.floors is not None:
        for group, most in enumerate(problem.floors.most_unserved.tolist()):
            if members := np.flatnonzero(problem.floors.group == group).tolist():
                yield total(left[i] for i in members) <= most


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
