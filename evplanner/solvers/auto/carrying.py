"""Carrying an earlier plan over to a study that has changed."""

import numpy as np

from evplanner.model.arrays import Bools
from evplanner.model.compiled.problem import Problem, Solution
from evplanner.model.plan import Assignment, Plan


def carried_over(problem: Problem, plan: Plan) -> Solution:
    """An earlier plan in this problem's terms, less whatever no longer exists or is out of reach."""
    sites = problem.study.sites.index
    points = problem.study.demand.index
    pairs = problem.pairs
    opened = problem.forced.copy()
    opened[[sites[station.id] for station in plan.stations if station.id in sites]] = True
    sent = {
        points[trip.demand] * problem.n_sites + sites[trip.site]: trip.vehicles
        for trip in plan.assignments
        if trip.demand in points and trip.site in sites
    }
    candidates = np.flatnonzero(opened[pairs.site])
    keys = pairs.demand_of(candidates) * problem.n_sites + pairs.site[candidates]
    used = np.isin(keys, list(sent))
    vehicles = np.array([sent[key] for key in keys[used].tolist()], dtype=np.int64)
    return problem.equipped(opened, candidates[used], vehicles)


def with_stand_ins(problem: Problem, plan: Plan) -> Plan:
    """The plan with each station at an excluded site moved, with its trips, to the free site that suits them best."""
    sites = problem.study.sites
    rows = {station.id: sites.index[station.id] for station in plan.stations if station.id in sites.index}
    opened = problem.forced.copy()
    opened[list(rows.values())] = True
    moved = {}
    for id_, row in rows.items():
        if sites.status[row] == "excluded":
            vacant = problem.free & ~opened & ~problem.conflicts.blocked_by(opened)
            site = _stand_in(problem, [trip for trip in plan.assignments if trip.site == id_], vacant)
            if site is not None:
                opened[site] = True
                moved[id_] = sites.ids[site]
    if not moved:
        return plan
    return Plan(
        tuple(station._replace(id=moved.get(station.id, station.id)) for station in plan.stations),
        tuple(trip._replace(site=moved.get(trip.site, trip.site)) for trip in plan.assignments),
    )


def _stand_in(problem: Problem, trips: list[Assignment], vacant: Bools) -> int | None:
    """The vacant site that can take the most of these trips, and of those the nearest."""
    index = problem.study.demand.index
    trips = [trip for trip in trips if trip.demand in index]
    points = np.array([index[trip.demand] for trip in trips], dtype=np.int64)
    pair = problem.pairs.of_points(points)
    vehicles = np.repeat([trip.vehicles for trip in trips], problem.pairs.counts[points])
    taken = np.minimum(problem.loads(pair, vehicles), problem.most_capacity).sum(axis=1) * vacant
    travel = np.bincount(problem.pairs.site[pair], vehicles * problem.trip_km[pair], problem.n_sites)
    return int(np.lexsort((travel, -taken))[0]) if taken.any() else None
