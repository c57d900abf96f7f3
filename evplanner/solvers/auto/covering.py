"""Whether the stations can reach everybody, by row generation.

A few awkward points decide that. So the covering model starts with a handful, and takes in those that
its solution leaves out. See D. Chen and R. Chen, "New relaxation-based algorithms for the optimal
solution of the continuous and discrete p-center problems" (2009).
"""

import math
from collections.abc import Callable

import numpy as np

from evplanner.model.arrays import Ints
from evplanner.model.compiled.problem import Problem
from evplanner.solvers.completion import nearest
from evplanner.solvers.formulation import least_spend, site_columns
from evplanner.solvers.linear import ModelBuilder
from evplanner.solvers.mip import LEAN, Watch, solve_mip
from evplanner.solvers.run import Run

_POINTS_A_ROUND = 20


def must_reach_all(problem: Problem, run: Run) -> bool:
    """Whether this is a coverage question in which only a plan that serves everybody would be better."""
    if not problem.goal.counts_served or problem.required.any():
        return False
    return run.objective <= problem.unit_weight[problem.vehicles > 0].min(initial=math.inf) < math.inf


def reach_all(problem: Problem, run: Run, stop: Callable[[], bool]) -> None:
    """Capacity is left out, so a failure is a proof, and a success is a plan only if it happens to fit."""
    pairs = problem.pairs
    rows: list[int] = []
    left = np.flatnonzero(problem.vehicles)
    # Of the sets of sites that reach the chosen points, those that reach many others are tried first.
    reach = np.bincount(pairs.site, minlength=problem.n_sites)
    while not stop():
        rows += _awkward(problem, left)
        builder = ModelBuilder()
        points = np.array(rows)
        z = site_columns(builder, problem, problem.forced, problem.usable, reach.max() - reach)
        least_spend(builder, problem, z)
        sites = z[pairs.site[pairs.of_points(points)]]
        builder.put(np.repeat(builder.rows(len(rows), lower=1.0), pairs.counts[points]), sites)
        outcome = solve_mip(builder.build(), run, Watch(run.remaining, stop, highs_options=LEAN | {"mip_rel_gap": 1.0}))
        if outcome.x is None:
            if outcome.bound == math.inf:
                run.raise_bound(math.inf)
            return
        solution = nearest(problem, outcome.x > 0.5)
        left = np.flatnonzero(problem.unserved(solution))
        if not len(left):
            run.offer(solution, tentative=True)
            return


def _awkward(problem: Problem, points: Ints) -> list[int]:
    """Of these points, those with the fewest sites in reach, passing over any that has most in common with another."""
    pairs = problem.pairs
    taken = np.zeros(problem.n_sites, dtype=bool)
    chosen = []
    for point in points[np.argsort(pairs.counts[points], kind="stable")].tolist():
        sites = pairs.site[pairs.start[point] : pairs.start[point + 1]]
        if 2 * taken[sites].sum() <= len(sites):
            taken[sites] = True
            chosen.append(point)
            if len(chosen) >= max(_POINTS_A_ROUND, problem.stations or 0):
                break
    return chosen
