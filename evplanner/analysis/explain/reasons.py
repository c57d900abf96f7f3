"""Reasons beyond plain counting, and the wording of fixes."""

from collections.abc import Iterator

import numpy as np

from evplanner.analysis.explain.levers import KEYS, Found, gaps_km
from evplanner.analysis.indicators import reach_km
from evplanner.model.compiled.bottleneck import bottleneck
from evplanner.model.compiled.obstacles import Reason, obstacles, rows_of, within_reach
from evplanner.model.compiled.problem import Problem
from evplanner.model.geometry import TOLERANCE_KM
from evplanner.model.study import Study
from evplanner.model.wording import counted, listed, money, named, number

_MOST_FLOW_PAIRS = 5_000_000


def proofs(problem: Problem) -> list[Reason]:
    """The reasons that need no search. Each alone rules every plan out."""
    local = [*_short_of_capacity(problem), *_far_apart(problem)] if problem.must_serve else []
    return [*obstacles(problem), *local]


def _short_of_capacity(problem: Problem) -> Iterator[Reason]:
    if len(problem.pairs) > _MOST_FLOW_PAIRS:
        return
    vehicles = problem.vehicles * (problem.pairs.counts > 0)
    neck = bottleneck(problem.pairs, vehicles, problem.most_capacity)
    demand, points, sites = int(vehicles[neck.points].sum()), rows_of(neck.points), rows_of(neck.sites)
    if neck.short and demand < vehicles.sum():
        text = (
            f"{counted(demand, 'vehicle')} a day from {counted(len(points), 'demand point')} "
            f"({named(problem.study.demand, points)}) can use only {counted(len(sites), 'site')} "
            f"{within_reach(problem)}, with room for {demand - neck.short:,}."
        )
        yield Reason(text, ("radius_km", "spacing_km", "unserved_km"), points, sites)


def _far_apart(problem: Problem) -> Iterator[Reason]:
    """Points that have no site in common, and none that must open anyway, need a new station each."""
    if not problem.stations:
        return
    pairs, taken, points = problem.pairs, problem.forced.copy(), []
    for point in np.argsort(pairs.counts, kind="stable").tolist():
        sites = pairs.site[pairs.start[point] : pairs.start[point + 1]]
        if len(sites) and not taken[sites].any():
            taken[sites] = True
            points.append(point)
    required = int((problem.forced & problem.new).sum())
    if len(points) > max(problem.stations - required, 1):
        besides = f", besides {counted(required, 'required site')}" if required else ""
        text = (
            f"{len(points):,} demand points ({named(problem.study.demand, points)}) share no site "
            f"{within_reach(problem)}, so each needs a new station of its own{besides}. "
            f"The study asks for {problem.stations:,}."
        )
        yield Reason(text, ("radius_km", "stations", "spacing_km", "unserved_km"), tuple(points))


def lesson(study: Study, found: Found, key: str) -> Reason:
    """What a fix shows about one limit. The culprits are where its plan goes past that limit."""
    settings, plan, value, proven = study.settings, found.plan, found.changes[key], key in found.proven
    rest = "Under the other rules" if len(found.changes) == 1 else "Even with the other limits eased"
    points, sites = np.empty(0, dtype=np.int64), np.empty(0, dtype=np.int64)
    if key == "budget":
        cheapest = "the cheapest plan" if proven else "the cheapest plan found"
        have, need = (money(amount, settings.currency) for amount in (settings.budget, value))
        text = f"{rest}, {cheapest} costs {need}, and the budget is {have}."
    elif key == "radius_km":
        points = plan.trip_demand[reach_km(study, plan) > settings.radius_km + TOLERANCE_KM]
        who = "some vehicles must go" if proven else "the plan found sends vehicles"
        text = f"{rest}, {who} {number(value)} km, and the radius is {number(settings.radius_km)} km."
    elif key == "stations":
        nearest = "the nearest number that works" if proven else "a number that works"
        fails = "no plan has" if proven else "no plan was found with"
        text = f"{rest}, {fails} {counted(int(settings.stations), 'new station')}; {nearest} is {value:,}."
    elif key == "spacing_km":
        sites = plan.station_site[gaps_km(study, plan) <= settings.spacing_km + TOLERANCE_KM]
        who = "two stations must be" if proven else "the plan found has stations"
        text = f"{rest}, {who} as close as {number(value)} km, and the spacing is {number(settings.spacing_km)} km."
    elif key == "split":
        points = np.flatnonzero(np.bincount(plan.trip_demand) > 1)
        text = f"{rest}, the plan found has to split {counted(len(points), 'demand point')}, and splits are off."
    else:
        everyone = counted(int(study.demand.vehicles.sum()), "vehicle")
        text = f"No choice of stations serves all {everyone} a day within the limits."
    return Reason(text, KEYS, tuple(np.unique(points).tolist()), tuple(sites.tolist()))


def advice(study: Study, found: Found) -> str:
    """A fix as a sentence. It says "least" only where every smaller change is proven not to work."""
    keys = list(found.changes)
    actions = listed([_action(study, key, value) for key, value in found.changes.items()])
    sentence = f"{actions[0].upper()}{actions[1:]}."
    if len(keys) > 1:
        return f"{sentence} Together these changes are enough."
    if keys[0] not in ("budget", "radius_km", "stations", "spacing_km"):
        return sentence
    extreme = {"stations": "nearest number", "spacing_km": "largest"}.get(keys[0], "least")
    if found.proven:
        return f"{sentence} That is the {extreme} that works."
    return f"{sentence} That is enough; a smaller change may also work."


def _action(study: Study, key: str, value: float) -> str:
    if key == "budget":
        return f"raise the budget to {money(value, study.settings.currency)}"
    if key == "stations":
        return f"open {counted(int(value), 'new station')}"
    return {
        "radius_km": f"widen the radius to {number(value)} km",
        "spacing_km": f"reduce the spacing to {number(value)} km" if value else "turn the spacing off",
        "split": "let a point's vehicles use several stations",
        "unserved_km": f"allow unserved demand, counting each such vehicle as {number(value)} km",
        "max_per_level": "allow one charger of each level at a station",
        "default_places": "assume one place where the data gives none",
        "level2.kw": f"buy Level 2 chargers of {number(value)} kW",
        "level2.vehicles_per_day": f"count on {number(value)} vehicles a day at each",
    }[key]
