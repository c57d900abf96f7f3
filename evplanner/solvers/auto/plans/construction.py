"""A construction heuristic: a rough plan in a few milliseconds, while the kernels are still loading."""

import numpy as np

from evplanner.model.compiled.problem import Problem, Solution
from evplanner.model.geometry import straight_km
from evplanner.solvers.completion import nearest
from evplanner.solvers.heuristics.loads import affordable_capacity, reassign

_CHOICES = 4


def construct(problem: Problem, rng: np.random.Generator) -> Solution:
    """Open stations beside points drawn for being far from one, and share the load out. It may break rules."""
    study, pairs = problem.study, problem.pairs
    opened, available = problem.forced.copy(), problem.free
    km, need = np.full(problem.n_points, np.inf), problem.vehicles * (pairs.counts > 0)
    for site in np.flatnonzero(opened):
        km = np.minimum(km, straight_km(study.demand.xy, study.sites.xy[site], study.geographic))
    if problem.picks is None:
        wanted = 2 * int(problem.vehicles.sum() / max(np.median(problem.most_capacity[problem.usable]), 1)) + 1
    else:
        wanted = problem.picks
    for _ in range(2 * wanted):
        stranded = need * (km > 0.7 * study.settings.radius_km)
        odds = stranded if stranded.any() else need * (np.minimum(km, 1e9) + 1e-9)
        if wanted == 0 or not odds.any():
            break
        point = rng.choice(len(odds), p=odds / odds.sum())
        near = pairs.site[pairs.start[point] : pairs.start[point + 1]]
        near, km[point] = near[available[near]][:_CHOICES], 0.0
        if len(near):
            site = near[problem.most_capacity[near].argmax()]
            opened[site], available[site], wanted = True, False, wanted - 1
            available[problem.conflicts.of(site)] = False
            km = np.minimum(km, straight_km(study.demand.xy, study.sites.xy[site], study.geographic))

    solution, sites = nearest(problem, opened), np.flatnonzero(opened)
    capacity = np.zeros(problem.n_sites, dtype=np.int64)
    if len(sites):
        capacity[sites] = affordable_capacity(problem, sites, problem.loads(solution)[sites])
    return reassign(problem, solution, capacity, min(problem.unserved_km, 1e12))
