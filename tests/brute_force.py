"""The optimum of a tiny study on a plane, by trying every layout with every assignment.

This reads docs/model.md afresh, and calls neither the solvers nor the checker. A layout has an entry for each site:
None if it is closed, and else the Level 2 and Level 3 chargers to buy. The rules come in three groups:

- `mixes_at` has those of one site.
- `layouts` has those that sites share, such as the budget.
- `assignments` has those of the demand. They meet a layout only in `capacity`, so demand that is assigned apart is
  a further call of `best_service` on the same layout.

Rule 9 changes no optimum, and is left out.
"""

import math
from functools import cache
from itertools import combinations, combinations_with_replacement, product
from typing import NamedTuple

import numpy as np

TOLERANCE = 1e-9


class Service(NamedTuple):
    """What an assignment achieves."""

    travel: float
    longest: float
    unserved: int
    unserved_weight: float


def merit(settings, cost, service):
    """The objective, and then the figures that break its ties."""
    if settings.goal == "travel":
        penalty = settings.unserved_km * service.unserved_weight if service.unserved else 0
        figures = [service.travel + penalty]
    elif settings.goal == "coverage":
        figures = [service.unserved_weight, cost, service.travel]
    elif settings.goal == "cost":
        figures = [cost, service.unserved, service.travel]
    else:
        figures = [service.longest, service.unserved, service.travel]
    return tuple(round(figure, 9) for figure in figures)


def merit_of(study, plan):
    """The merit of a solver's plan."""
    trips = [(study.demand.index[point], study.sites.index[site], count) for point, site, count in plan.assignments]
    return merit(study.settings, plan.cost, service_of(study, travel_km(study), trips))


def best_merit(study):
    """The merit of the best plan, or None if there is no plan."""
    return min(merit_by_layout(study).values(), default=None)


def best_rollout(study):
    """The least sum of the phases' objectives, or None if there is no roll-out."""
    sums = {(None,) * len(study.sites): 0.0}
    money = 0
    for phase in study.phases:
        money += phase.budget
        own = study.with_settings({"stations": "any", "budget": money, "growth": phase.growth})
        earlier = sums
        sums = {}
        for layout, (objective, *_) in merit_by_layout(own).items():
            ways = [so_far for had, so_far in earlier.items() if all(map(is_kept, had, layout))]
            if ways:
                sums[layout] = min(ways) + objective
    return min(sums.values(), default=None)


def is_kept(had, has):
    """Whether nothing is removed from a site."""
    return had is None or (has is not None and has[0] >= had[0] and has[1] >= had[1])


def merit_by_layout(study):
    """The best merit of each layout that has a plan."""
    serve = best_service(study)
    found = {}
    for layout, cost in layouts(study):
        service = serve(layout)
        if service is not None:
            found[layout] = merit(study.settings, cost, service)
    return found


def or_default(value, default):
    return default if math.isnan(value) else value


def installed(study, site):
    if study.sites.status[site] != "existing":
        return 0, 0
    return study.sites.installed_level2[site], study.sites.installed_level3[site]


def mixes_at(study, site):
    """Rules 2 and 8."""
    settings, sites = study.settings, study.sites
    status = sites.status[site]
    if status == "excluded":
        return [None]
    mixes = {"candidate": [None], "required": [], "existing": [(0, 0)]}[status]
    is_new = status != "existing"
    places = or_default(sites.places[site], settings.default_places if is_new else 0)
    power = or_default(sites.power_kw[site], settings.default_power_kw if is_new else 0)
    most_two = or_default(sites.max_level2[site], math.inf) if settings.levels != "level3" else 0
    most_three = or_default(sites.max_level3[site], math.inf) if settings.levels != "level2" else 0
    had_two, had_three = installed(study, site)
    for two, three in product(range(settings.max_per_level + 1), repeat=2):
        kw = (had_two + two) * settings.level2.kw + (had_three + three) * settings.level3.kw
        fits = had_two + two + had_three + three <= places and kw <= power
        if two + three > 0 and two <= most_two and three <= most_three and fits:
            mixes.append((two, three))
    return mixes


def layouts(study):
    """Each layout that keeps rules 1, 4 and 6, with its cost."""
    settings, sites = study.settings, study.sites
    assert not study.geographic
    for layout in product(*(mixes_at(study, site) for site in range(len(sites)))):
        opened = [site for site, mix in enumerate(layout) if mix is not None]
        new = [site for site in opened if sites.status[site] != "existing"]
        if settings.stations not in ("any", len(new)):
            continue
        cost = sum(or_default(sites.site_cost[site], settings.site_cost) for site in new)
        cost += sum(layout[site][0] * settings.level2.cost + layout[site][1] * settings.level3.cost for site in opened)
        if cost > settings.budget + TOLERANCE:
            continue
        gaps = [math.dist(sites.xy[a], sites.xy[b]) for a, b in combinations(opened, 2) if a in new or b in new]
        if settings.spacing_km == 0 or min(gaps, default=math.inf) > settings.spacing_km + TOLERANCE:
            yield layout, cost


@cache
def offered_load(chargers, busy_limit):
    """The load at which Erlang's B formula equals the limit."""
    low, high = 0.0, 1e4
    for _ in range(80):
        load = (low + high) / 2
        terms = [load**count / math.factorial(count) for count in range(chargers + 1)]
        if terms[-1] / sum(terms) <= busy_limit:
            low = load
        else:
            high = load
    return low


def capacity(study, site, mix):
    """Rule 3: the vehicles a day that a site carries."""
    if mix is None:
        return 0
    settings = study.settings
    carried = 0
    for level, bought, had in zip(("level2", "level3"), mix, installed(study, site), strict=True):
        if settings.levels in ("both", level):
            chargers = int(bought + had)
            in_use = min(chargers, offered_load(chargers, settings.busy_limit) / (24 * settings.peak_share))
            carried += in_use * getattr(settings, level).vehicles_per_day
    return math.floor(carried + 1e-6)


def best_service(study):
    """A function that gives the service of a layout's best assignment, or None if it has none."""
    ranked = sorted(assignments(study), key=lambda assignment: merit(study.settings, 0, assignment[1]))
    everybody = study.demand.vehicles.sum()

    @cache
    def carried(site, mix):
        return min(capacity(study, site, mix), everybody)

    @cache
    def best_within(capacities):
        for loads, service in ranked:
            if all(load <= most for load, most in zip(loads, capacities, strict=True)):
                return service
        return None

    return lambda layout: best_within(tuple(carried(site, mix) for site, mix in enumerate(layout)))


def travel_km(study):
    return study.travel_km(*np.indices((len(study.demand), len(study.sites))))


def assignments(study):
    """Each assignment that keeps rules 5 and 7 and the floors, as the sites' loads and its service."""
    settings, demand = study.settings, study.demand
    km = travel_km(study)
    reach = km if settings.radius_on == "travel" else study.straight_km(*np.indices(km.shape))
    may_go = np.isfinite(km) & (reach <= settings.radius_km + TOLERANCE)
    choices = [trips_of(study, point, np.flatnonzero(may_go[point])) for point in range(len(demand))]
    for chosen in product(*choices):
        trips = [trip for own in chosen for trip in own]
        loads = [0] * len(study.sites)
        served = [0] * len(demand)
        for point, site, count in trips:
            loads[site] += count
            served[point] += count
        if all(sum(served[point] for point in points) >= least for points, least in floors(study)):
            yield loads, service_of(study, km, trips)


def trips_of(study, point, sites):
    """Each way to send a point's vehicles to these sites or nowhere, as a list of (point, site, vehicles)."""
    ways = []
    for targets in combinations_with_replacement([*sites, None], study.demand.vehicles[point]):
        if study.settings.split or len(set(targets)) <= 1:
            ways.append([(point, site, targets.count(site)) for site in sites if site in targets])
    return ways


@cache
def floors(study):
    """Sets of points, each with the least of its vehicles to serve."""
    settings, demand = study.settings, study.demand
    everywhere = range(len(demand))
    shares = []
    if settings.goal in ("cost", "longest"):
        shares.append((everywhere, settings.serve_share))
    if settings.goal == "travel" and settings.unserved_km == math.inf:
        shares.append((everywhere, 1))
    districts = demand.extra.get(settings.district_column, ())
    for name in set(districts) - {""}:
        shares.append(([point for point in everywhere if districts[point] == name], settings.district_share))
    return [(points, math.ceil(share * demand.vehicles[points].sum() - TOLERANCE)) for points, share in shares]


def service_of(study, km, trips):
    weight = study.demand.unit_weight
    unserved = study.demand.vehicles.copy()
    for point, _, count in trips:
        unserved[point] -= count
    return Service(
        travel=sum(weight[point] * count * km[point, site] for point, site, count in trips),
        longest=max((km[point, site] for point, site, _ in trips), default=0.0),
        unserved=int(unserved.sum()),
        unserved_weight=float(weight @ unserved),
    )
