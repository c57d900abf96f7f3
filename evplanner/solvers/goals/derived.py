"""The problems that the goals are reduced to."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from evplanner.model.compiled.problem import Problem
from evplanner.solvers.run import Run
from evplanner.solvers.subruns import Lift

Solver = Callable[[Problem, Run], None]
"""Minimises travel with its penalty, of which coverage is the case with no travel, under any floors."""


def as_coverage(problem: Problem) -> Problem:
    """Leave the fewest unserved, however many that is."""
    return replace(problem, goal="coverage", unserved_km=1.0, most_unserved=int(problem.vehicles.sum()))


def within_km(problem: Problem, km: float) -> tuple[Problem, Lift]:
    """The problem with only the trips of up to `km`, and the way back from its pairs' numbers."""
    if math.isinf(km):
        return problem, lambda solution: solution
    return problem.keeping(np.flatnonzero(problem.trip_km <= km))


def as_travel(problem: Problem, serves_all: bool) -> Problem:
    """Least travel, where the unserved count as they do for the goal, and for more than any travel could save."""
    weight, km = problem.study.demand.unit_weight, problem.trip_km
    if problem.goal != "coverage":
        weight, km = problem.unit_weight, km * np.repeat(weight, problem.pairs.counts)
    penalty = math.inf if serves_all else (float(km.max(initial=0.0)) or 1.0) * (int(problem.vehicles.sum()) + 1)
    return replace(
        as_coverage(problem),
        goal="travel",
        pairs=replace(problem.pairs, km=km),
        unit_weight=weight,
        unserved_km=penalty,
        floors=None if serves_all else problem.floors,
    )
