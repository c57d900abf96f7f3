"""`milp`: the thesis's Algorithm 1, extended to the whole model and written in Pyomo.

    z[j]      1 if site j is open
    x[j, l]   chargers of level l bought at site j
    y[p]      units of demand on pair p, a demand point and a site in its reach
    u[i]      units of point i left unserved
    w[j, l, n]  under a busy limit: 1 if site j buys at least n chargers of level l
    g[s]      1 if substation s is upgraded

    minimise  sum_p c[p] y[p] + sum_i penalty[i] u[i], or with goal = "cost" what z, x and g cost

docs/auto.md states the whole model in algebra.

A unit is one vehicle or, under single sourcing (split = false), all the vehicles of a point.

The numbers in the comments are the rules of docs/model.md. Rule 5 (the radius) decides which
pairs exist, and rule 9 (the cheapest mix) is applied to the loads afterwards.
"""

import math
from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.core import quicksum
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from evplanner.model import limits
from evplanner.model.arrays import Floats, Ints
from evplanner.model.compiled.allowance import allowance, carried
from evplanner.model.compiled.problem import CLOSED, Problem, Solution
from evplanner.model.settings import LEVELS, LevelName, Settings
from evplanner.model.tolerances import SLACK
from evplanner.solvers.completion import nearest
from evplanner.solvers.goals.lexicographic import solve_goal
from evplanner.solvers.linear import LinearModel
from evplanner.solvers.mip import Watch, solve_mip
from evplanner.solvers.parameters import Parameters
from evplanner.solvers.run import Run


def solve(problem: Problem, run: Run, _: Parameters) -> None:
    """`milp`. The longest trip is a search over radii, whose model would have a very weak relaxation."""
    solve_goal(problem, run, _solve)


def _solve(problem: Problem, run: Run) -> None:
    """Build the model and hand it to the backend, reporting plans and bounds as they come."""
    if not problem.usable.any():
        run.offer(nearest(problem, problem.usable), tentative=True)
        run.raise_bound(math.inf)
        return
    model = _variables(problem)
    model.rules = pyo.ConstraintList()
    for rules in (_stations, _capacities, _shared_limits, _service):
        for rule in rules(model, problem):
            if run.interrupted():
                return
            model.rules.add(rule)
    linear, column = _to_arrays(model)

    def offer(x: Floats) -> None:
        run.offer(_solution(model, problem, np.append(x, 0.0), column))

    outcome = solve_mip(
        linear, run, Watch(run.remaining, run.should_stop, offer, run.raise_bound, cutoff=run.objective)
    )
    if outcome.x is not None:
        offer(outcome.x)
    run.nodes = outcome.nodes
    run.raise_bound(outcome.bound)


def _variables(problem: Problem) -> Any:
    sites = np.flatnonzero(problem.usable).tolist()
    units = problem.units.tolist()
    point = problem.pairs.demand.tolist()
    most = dict(zip(LEVELS, allowance(problem.study).most.T.tolist(), strict=True))
    model = pyo.ConcreteModel()
    # 8. Required and existing sites are open. Excluded sites have no variables.
    model.z = pyo.Var(sites, domain=pyo.Integers, bounds=lambda _, j: (int(problem.forced[j]), 1))
    model.x = pyo.Var(sites, LEVELS, domain=pyo.Integers, bounds=lambda _, j, k: (0, most[k][j]))
    model.w = pyo.Var(pyo.Any, dense=False, domain=pyo.Binary)
    model.y = pyo.Var(range(len(point)), domain=pyo.Integers, bounds=lambda _, p: (0, units[point[p]]))
    model.u = pyo.Var(np.flatnonzero(~problem.required).tolist(), bounds=lambda _, i: (0, units[i]))
    model.g = pyo.Var(np.flatnonzero(problem.power.upgrade_kw).tolist(), domain=pyo.Binary)
    c = (problem.pair_cost * problem.sourcing_size[point]).tolist()
    penalty = (problem.penalty * problem.sourcing_size).tolist()
    travel = quicksum(c[p] * model.y[p] for p in model.y) + quicksum(penalty[i] * model.u[i] for i in model.u)
    model.objective = pyo.Objective(expr=_spend(model, problem) if problem.goal.minimises_cost else travel)
    return model


def _spend(model: Any, problem: Problem) -> Any:
    settings = problem.study.settings
    site_cost = allowance(problem.study).site_cost.tolist()
    chargers = quicksum(getattr(settings, k).cost * model.x[j, k] for j, k in model.x)
    upgrades = quicksum(float(problem.power.upgrade_cost[s]) * model.g[s] for s in model.g)
    return quicksum(site_cost[j] * model.z[j] for j in model.z) + chargers + upgrades


def _stations(model: Any, problem: Problem) -> Iterator[Any]:
    settings = problem.study.settings
    room = allowance(problem.study)
    z = model.z
    new = [j for j in z if problem.new[j]]

    # 1. Exactly `stations` new stations open.
    if problem.stations is not None and new:
        yield quicksum(z[j] for j in new) == problem.stations

    # 2. A new station has a charger, and the chargers fit the places and the power.
    for j in z:
        chargers = quicksum(model.x[j, k] for k in LEVELS)
        if problem.new[j]:
            yield chargers >= z[j]
        yield chargers <= float(min(room.places[j], 2 * settings.max_per_level)) * z[j]
        yield quicksum(getattr(settings, k).kw * model.x[j, k] for k in LEVELS) <= float(room.kw[j])

    # 6. No two stations are within the spacing.
    for j, other in zip(problem.conflicts.site.tolist(), problem.conflicts.other.tolist(), strict=True):
        if j < other:
            yield z[j] + z[other] <= 1


def _capacities(model: Any, problem: Problem) -> Iterator[Any]:
    """3. A station serves no more of each use than its chargers can."""
    room = allowance(problem.study)
    uses = [use.study.settings for use in problem.study.uses]
    demands = problem.demand_by_use.tolist()
    rate = cache(carried)
    point = problem.pairs.demand
    arriving: dict[tuple[int, int], list[Any]] = {}
    trips = zip(
        problem.pairs.site.tolist(), problem.use[point].tolist(), problem.sourcing_size[point].tolist(), strict=True
    )
    for p, (j, use, size) in enumerate(trips):
        arriving.setdefault((j, use), []).append(size * model.y[p])

    def counts(j: int, k: LevelName) -> range:
        fitting = min(model.x[j, k].ub, room.places[j], room.kw[j] / getattr(uses[0], k).kw, limits.CHARGERS_PER_LEVEL)
        return range(1, math.floor(fitting + SLACK) + 1)

    def capacity(j: int, k: LevelName, use: Settings, demand: int) -> Any:
        had = int(room.installed[j, LEVELS.index(k)])
        installed = min(rate(use, k, had), demand)
        if use.busy_limit == 1:
            return installed + min(rate(use, k, 1), demand + 1) * model.x[j, k]
        added = {n: min(rate(use, k, had + n) - rate(use, k, had + n - 1), demand + 1) for n in counts(j, k)}
        return installed + quicksum(more * model.w[j, k, n] for n, more in added.items())

    # Under a busy limit each further charger adds its own amount, so they are counted one by one.
    for j, k in model.x if any(use.busy_limit < 1 for use in uses) else ():
        yield model.x[j, k] == quicksum(model.w[j, k, n] for n in counts(j, k))
        for n in counts(j, k)[1:]:
            yield model.w[j, k, n] <= model.w[j, k, n - 1]
    for (j, use), load in arriving.items():
        yield quicksum(load) <= quicksum(capacity(j, k, uses[use], demands[use]) for k in LEVELS) + SLACK / 2


def _draws(problem: Problem) -> dict[LevelName, float]:
    levels = {k: getattr(problem.study.settings, k) for k in LEVELS}
    return {k: level.kw * level.simultaneity for k, level in levels.items()}


def _shared_limits(model: Any, problem: Problem) -> Iterator[Any]:
    # 4. Sites, chargers and upgrades stay within the budget.
    if math.isfinite(problem.budget):
        yield pyo.inequality(None, _spend(model, problem), problem.spending_limit)

    # 11. What a substation's sites draw stays within its headroom, and its upgrade if that is bought.
    power = problem.power
    draw = _draws(problem)
    for s in range(len(power)):
        if fed := np.flatnonzero(problem.usable & (power.of_site == s)).tolist():
            upgrade = float(power.upgrade_kw[s]) * model.g[s] if s in model.g else 0
            yield (
                quicksum(draw[k] * model.x[j, k] for j in fed for k in LEVELS) <= float(power.headroom_kw[s]) + upgrade
            )


def _service(model: Any, problem: Problem) -> Iterator[Any]:
    units = problem.units.tolist()
    site = problem.pairs.site.tolist()
    start = problem.pairs.start.tolist()
    for i in np.flatnonzero(problem.vehicles).tolist():
        own = range(start[i], start[i + 1])
        # 7. Every vehicle is served or counted as unserved.
        yield quicksum(model.y[p] for p in own) + (0 if problem.required[i] else model.u[i]) == units[i]
        # 3. A closed site serves none.
        for p in own:
            yield model.y[p] <= units[i] * model.z[site[p]]

    # 10. The share to serve, and each district's floor.
    for quota in problem.quotas:
        yield quicksum(int(problem.sourcing_size[i]) * model.u[i] for i in quota.points.tolist()) <= quota.most_unserved


def _solution(model: Any, problem: Problem, values: Floats, column: dict[int, int]) -> Solution:
    """Each station gets the cheapest listed mix that carries its loads and draws no more than its chargers in x."""

    def read(variables: Iterable[Any]) -> Ints:
        return np.rint(values[[column.get(id(variable), -1) for variable in variables]]).astype(np.int64)

    y = read(model.y.values())
    pair = np.flatnonzero(y)
    vehicles = problem.sourcing_size[problem.pairs.demand[pair]] * y[pair]
    sites = np.flatnonzero(problem.usable)
    sites = sites[(read(model.z.values()) > 0) | problem.forced[sites]]
    draw = sum(kw * read(model.x[j, k] for j in sites.tolist()) for k, kw in _draws(problem).items())
    layout = np.full(problem.n_sites, CLOSED)
    layout[sites] = problem.mixes.cheapest(sites, problem.loads(pair, vehicles)[sites], draw + 1e-9)
    return Solution(layout, pair, vehicles)


def _to_arrays(model: Any) -> tuple[LinearModel, dict[int, int]]:
    """Let Pyomo write the matrix, so that both backends can report progress through callbacks."""
    form = LinearStandardFormCompiler().write(model, format=StandardFormFormat.MIXED_STANDARD_FORM)
    matrix = form.A.tocsr()
    rhs = np.asarray(form.rhs, dtype=np.float64)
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
