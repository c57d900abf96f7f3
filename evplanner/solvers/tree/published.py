"""The relaxation of the thesis: its Algorithm 1 with every variable free to be a fraction."""

import math

import numpy as np

from evplanner.model.compiled.allowance import allowance, carried
from evplanner.model.compiled.problem import Problem
from evplanner.model.settings import LEVELS
from evplanner.model.tolerances import SLACK
from evplanner.solvers.linear import LinearModel, ModelBuilder


def published_model(problem: Problem) -> LinearModel:
    """The rules of `milp` as a matrix whose first columns are the sites."""
    settings = problem.study.settings
    room = allowance(problem.study)
    pairs = problem.pairs
    builder = ModelBuilder()
    sites = problem.n_sites
    most = settings.max_per_level
    z = builder.columns(sites, lower=problem.forced, upper=problem.usable)
    size = problem.sourcing_size[pairs.demand]
    units = problem.units[pairs.demand]
    y = builder.columns(len(pairs), problem.pair_cost * size, upper=units)

    if problem.stations is not None:
        builder.put(builder.rows(1, problem.stations, problem.stations), z[problem.new])
    has_charger = builder.rows(sites, lower=0.0)
    places = builder.rows(sites, upper=0.0)
    # The thesis's capacity is linear in the chargers. Leaving the busy limit out keeps that, and is a relaxation.
    all_day = settings.changed({"busy_limit": 1})
    power = builder.rows(sites, upper=room.kw + SLACK)
    loads = builder.rows(sites, upper=room.installed_capacity(all_day))
    budget = builder.rows(1, upper=problem.spending_limit) if math.isfinite(problem.budget) else None
    builder.put(has_charger, z, -1.0 * problem.new)
    builder.put(places, z, -np.minimum(room.places, 2 * most))
    builder.put(loads[pairs.site], y, size)
    if budget is not None:
        builder.put(budget, z, room.site_cost)
    for name, allowed in zip(LEVELS, room.most.T, strict=True):
        level = getattr(settings, name)
        x = builder.columns(sites, upper=allowed)
        builder.put(has_charger, x)
        builder.put(places, x)
        builder.put(power, x, level.kw)
        builder.put(loads, x, -min(carried(all_day, name, 1), int(problem.vehicles.sum()) + 1))
        if budget is not None:
            builder.put(budget, x, level.cost)

    once = problem.conflicts.site < problem.conflicts.other
    apart = builder.rows(int(once.sum()), upper=1.0)
    builder.put(apart, problem.conflicts.site[once])
    builder.put(apart, problem.conflicts.other[once])

    served = builder.rows(problem.n_points, problem.units, problem.units)
    builder.put(served[pairs.demand], y)
    if not problem.must_serve:
        penalty = problem.penalty * problem.sourcing_size
        builder.put(served, builder.columns(problem.n_points, penalty, upper=problem.units))
    only_if_open = builder.rows(len(pairs), upper=0.0)
    builder.put(only_if_open, y)
    builder.put(only_if_open, z[pairs.site], -units)
    return builder.build()
