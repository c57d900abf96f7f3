"""A construction heuristic: a rough plan in a few milliseconds, while the kernels are still loading."""

import numpy as np

from evplanner.model.compiled.problem import Problem, Solution
from evplanner.model.geometry import straight_km
from evplanner.solvers.completion import nearest
from evplanner.solvers.heuristics.loads import affordable_capacity, reassign, site_loads


def construct(problem: Problem, rng: np.random.Generator) -> Solution:
    """Open stations beside points drawn for being far from one, and share the load out. It may break rules."""
    study = problem.study
    pairs = problem.pairs
    opened = problem.forced.copy()
    available = problem.free
    km = np.full(problem.n_points, np.inf)
    need = problem.vehicles * (pairs.counts > 0)
    for site in np.flatnonzero(opened):
        km = np.minimum(km, straight_km(study.demand.xy, study.sites.xy[site], study.geographic))
    if problem.picks is None:
        wanted = 2 * int(problem.vehicles.sum() / max(np.median(problem.most_capacity[problem.usable, 0]), 1)) + 1
    else:
        wanted = problem.picks
    for _ in range(2 * wanted):
        stranded = need * (km > 0.7 * study.settings.radius_km)
        odds = stranded if stranded.any() else need * (np.minimum(km, 1e9) + 1e-9)
        if wanted == 0 or not odds.any():
            break
        point = rng.choice(len(odds), p=odds / odds.sum())
        near = pairs.site[pairs.start[point] : pairs.start[point + 1]]
        near = near[available[near]][:4]
        km[point] = 0.0
        if len(near):
            site = near[problem.most_capacity[near, 0].argmax()]
            opened[site] = True
            available[site] = False
            wanted -= 1
            available[problem.conflicts.of(site)] = False
            km = np.minimum(km, straight_km(study.demand.xy, study.sites.xy[site], study.geographic))

    solution = nearest(problem, opened)
    sites = np.flatnonzero(opened)
    capacity = np.zeros(problem.n_sites, dtype=np.int64)
    if len(sites):
        capacity[sites] = affordable_capacity(problem, sites, site_loads(problem, solution)[sites])
    return reassign(problem, solution, capacity, float(problem.unserved_km.min(initial=1e12)))
