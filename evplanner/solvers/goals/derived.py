"""The problems that the goals are reduced to."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from evplanner.model.compiled.problem import Lift, Problem, unchanged
from evplanner.model.goals import COVERAGE, TRAVEL
from evplanner.solvers.run import Run

Solver = Callable[[Problem, Run], None]
"""Minimises cost, or travel with its penalty, of which coverage is the case with no travel. It keeps the quotas."""


def as_coverage(problem: Problem) -> Problem:
    """Leave the fewest unserved. A rule is dropped if it says no more than how many may go unserved in all."""
    if not problem.goal.has_target:
        return problem
    spare = problem.spare_by_use.sum()
    if spare == 0:
        return replace(problem, goal=COVERAGE, unserved_km=np.ones(problem.n_points), quotas=())
    quotas = tuple(quota for quota in problem.quotas if quota.most_unserved < spare)
    return replace(problem, goal=COVERAGE, quotas=quotas)


def within_km(problem: Problem, km: float) -> tuple[Problem, Lift]:
    """The problem with only the trips of up to `km`."""
    if math.isinf(km):
        return problem, unchanged
    return problem.with_pairs(np.flatnonzero(problem.trip_km <= km))


def as_travel(problem: Problem, serves_all: bool) -> Problem:
    """Least travel, where the unserved count as they do for the goal, and for more than any travel could save."""
    km = problem.trip_km
    if not problem.goal.counts_served:
        km = km * np.repeat(problem.study.demand.unit_weight, problem.pairs.counts)
    penalty = (float(km.max(initial=0.0)) or 1.0) * (int(problem.vehicles.sum()) + 1)
    return replace(
        problem,
        goal=TRAVEL,
        pairs=replace(problem.pairs, km=km),
        unserved_km=np.where(problem.required | serves_all, math.inf, penalty),
        quotas=() if serves_all else as_coverage(problem).quotas,
    )
