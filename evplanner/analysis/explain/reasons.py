"""Reasons beyond plain counting, and the wording of fixes."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from evplanner.analysis import idle
from evplanner.analysis.explain import shares
from evplanner.analysis.explain.headroom import blaming_substations, headroom_action, headroom_lesson
from evplanner.analysis.explain.keys import KEYS, governed, setting_of, use_of
from evplanner.analysis.explain.levers import NEAR, Found, gaps_km
from evplanner.analysis.indicators import reach_km
from evplanner.model.compiled.bottleneck import bottleneck
from evplanner.model.compiled.obstacles import (
    CAPACITY,
    HEADROOM,
    REACH,
    SERVICE,
    Reason,
    for_each_use,
    obstacles,
    rows_of,
    terms,
    within_reach,
)
from evplanner.model.compiled.problem import Problem
from evplanner.model.geometry import TOLERANCE_KM
from evplanner.model.prices.placeholders import marked
from evplanner.model.roads.walking import walk_minutes
from evplanner.model.setting_words import describe
from evplanner.model.study import Study
from evplanner.model.wording import counted, listed, money, named, number

_MOST_FLOW_PAIRS = 5_000_000
_EXTREMES = {
    "budget": "least",
    HEADROOM: "least",
    "radius_km": "least",
    "stations": "nearest number",
    "spacing_km": "largest",
    "busy_limit": "least whole percentage",
    "growth": "most",
    "serve_share": "most",
    "least_share": "most",
    "district_share": "most",
}
"""What the mildest value that works is called, for the settings that have degrees."""


def proofs(problem: Problem) -> list[Reason]:
    """The reasons that need no search, of a study that is proven infeasible."""
    if misfit := idle.misfit(problem.study):
        sites = problem.study.sites
        if not sites.having("existing").any():
            # All else follows from this, and any fix but other chargers would end in a plan that serves nobody.
            return [Reason(misfit, (), sites=rows_of(sites.having("required")))]
        return [Reason(misfit, KEYS), *blaming_substations(problem, _proofs)]
    found = blaming_substations(problem, _proofs)
    failing = [use for use in problem.study.uses if use.name and any(reason.use == use.name for reason in found)]
    for use in failing:
        if text := idle.misfit_for(problem.study, use):
            # Its other reasons follow from this one.
            found = [reason for reason in found if reason.use != use.name]
            found.insert(0, Reason(use.prefixed(text), KEYS, use=use.name))
    return found


def _proofs(problem: Problem) -> list[Reason]:
    by_flow = len(problem.pairs) <= _MOST_FLOW_PAIRS and bool(problem.most_capacity.any())
    found = list(obstacles(problem, shares=not by_flow))
    if by_flow:
        found += for_each_use(problem, _short_of_room)
    return shares.worst_districts(found) + list(
        for_each_use(problem, lambda own: _far_apart(own) if own.must_serve else ())
    )


def _short_of_room(problem: Problem) -> Iterator[Reason]:
    return _short_of_capacity(problem) if problem.must_serve else shares.short_of_room(problem)


def _short_of_capacity(problem: Problem) -> Iterator[Reason]:
    vehicles = problem.vehicles * (problem.pairs.counts > 0)
    neck = bottleneck(problem.pairs, vehicles, problem.most_capacity[:, 0])
    demand = int(vehicles[neck.points].sum())
    points = rows_of(neck.points)
    sites = rows_of(neck.sites)
    if neck.short and demand < vehicles.sum():
        text = (
            f"{problem.study.unit.counted(demand)} from {counted(len(points), 'demand point')} "
            f"({named(problem.study.demand, points)}) can use only {counted(len(sites), 'site')} "
            f"{within_reach(problem)}, with room for {demand - neck.short:,}{terms(problem)}."
        )
        yield Reason(text, (*REACH, *CAPACITY, *SERVICE), points, sites)


def _far_apart(problem: Problem) -> Iterator[Reason]:
    """Points that have no site in common, and none that must open anyway, need a new station each."""
    if not problem.stations:
        return
    pairs = problem.pairs
    taken = problem.forced.copy()
    points = []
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
        yield Reason(text, (*REACH, "stations", *SERVICE), tuple(points))


def lesson(study: Study, found: Found, key: str) -> Reason:
    """What a fix shows about one limit. The culprits are where its plan goes past that limit."""
    settings = study.settings
    (plan,) = found.layouts
    setting = setting_of(key)
    present = settings.value(key)
    concerned = np.isin(study.use_of_point, [at for at, _ in governed(study, key)])
    value = found.changes[key]
    proven = key in found.proven
    rest = "Under the other rules" if len(found.changes) == 1 else "Even with the other limits eased"
    points = sites = np.empty(0, dtype=np.int64)
    if key == "budget":
        cheapest = "the cheapest plan" if proven else "the cheapest plan found"
        have, need = (money(amount, settings.currency) for amount in (settings.budget, value))
        text = f"{rest}, {cheapest} costs {marked(need, study)}, and the budget is {have}."
    elif key == HEADROOM:
        text, sites = headroom_lesson(study, value)
        text = f"{rest}, {text}"
    elif setting == "radius_km":
        points = plan.trip_demand[concerned[plan.trip_demand] & (reach_km(study, plan) > present + TOLERANCE_KM)]
        who = "some vehicles must go" if proven else "the plan found sends vehicles"
        text = f"{rest}, {who} {number(value)} km, and the radius is {number(present)} km."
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
    elif setting == "district_share":
        districts, short = shares.below_floor(study, plan, key)
        points = np.flatnonzero(short)
        highest = "the highest floor" if proven else "the highest floor found"
        text = f"{rest}, {highest} that all districts reach together is {_share(value)}, and the floor is "
        text += f"{_share(present)}."
        if districts:
            text += f" That plan leaves {districts}."
    elif setting in ("serve_share", "least_share"):
        points = np.flatnonzero(plan.unserved * concerned)
        most = "the most that a plan serves is" if proven else "the best plan found serves"
        text = f"{rest}, {most} {_share(value)}, and the {describe(setting).label.lower()} is {_share(present)}."
    elif setting == "busy_limit":
        need = "the stations need" if proven else "the plan found needs"
        text = f"{rest}, {need} a busy limit of {_share(value)}, and it is {_share(present)}."
    elif setting == "levels":
        text = f"{rest}, a plan was found with both levels, and none with {describe(setting).words[present]}."
    elif key == "growth":
        text = f"{rest}, a plan was found for {number(value)} times the demand, and none for {number(settings.growth)}."
    else:
        everyone = [f"{use.study.demand.vehicles.sum():,} {use.vehicles}" for _, use in governed(study, key)]
        text = f"No choice of stations serves all {listed(everyone)} within the limits."
    if use_of(key):
        text = governed(study, key)[0][1].prefixed(text)
    return Reason(text, KEYS, tuple(np.unique(points).tolist()), tuple(sites.tolist()), use=use_of(key))


def _share(share: float) -> str:
    return f"{number(100 * share)}%"


def advice(study: Study, found: Found, own_words: Mapping[str, str]) -> str:
    """A fix as a sentence, with what is known of how far it goes. `own_words` replace those of some settings."""
    actions = [
        own_words[key] if key in own_words else _action(study, key, value) for key, value in found.changes.items()
    ]
    sentence = listed(list(filter(None, actions)))
    sentences = [f"{sentence[:1].upper()}{sentence[1:]}.", _how_far(found)]
    if not found.layouts[-1].assignments and (barrier := idle.barrier(study.with_settings(found.changes))):
        sentences.append(f"But then nobody is served: {barrier[0].lower()}{barrier[1:]}")
    return " ".join(filter(None, sentences))


def _how_far(found: Found) -> str:
    """It says "least" only where every smaller change is proven not to work."""
    graded = [key for key in found.changes if setting_of(key) in _EXTREMES]
    near = all(_is_near(found, key) for key in graded)
    if len(found.changes) > 1:
        return (
            "Together these changes are enough."
            if near
            else "Together these are enough, but may be far more than is needed."
        )
    if not graded:
        return ""
    if found.proven and len(found.changes.get(HEADROOM, ())) > 1:
        return "None of them would do with less."
    if found.proven:
        return f"That is the {_EXTREMES[setting_of(graded[0])]} that works."
    if near:
        return "That is enough, and close to what is needed; a slightly smaller change may also work."
    return "That is enough, but may be far more than is needed: a much smaller change may also work."


def _is_near(found: Found, key: str) -> bool:
    if key in found.proven:
        return True
    return key in found.short and math.isclose(found.short[key], found.changes[key], rel_tol=NEAR)


def _action(study: Study, key: str, value: Any) -> str:
    if key == HEADROOM:
        return headroom_action(study, value)
    setting = setting_of(key)
    whose = f" of '{use_of(key)}'" if use_of(key) else ""
    if setting == "levels":
        return f"let both levels serve '{use_of(key)}'" if whose else "plan both levels of charger"
    if setting == "radius_km" and all(use.study.settings.distance == "walking" for _, use in governed(study, key)):
        return f"widen the radius{whose} to {number(value)} km, a walk of about {walk_minutes(value):.1f} minutes"
    if setting == "busy_limit" and value == 1:
        return f"turn the busy limit{whose} off"
    if key == "budget":
        return marked(f"raise the budget to {money(value, study.settings.currency)}", study)
    if key == "stations":
        return f"open {counted(int(value), 'new station')}"
    return {
        "radius_km": f"widen the radius{whose} to {number(value)} km",
        "spacing_km": f"reduce the spacing to {number(value)} km" if value else "turn the spacing off",
        "split": "let a point's vehicles use several stations",
        "unserved_km": f"allow unserved demand{whose}, counting each such vehicle as {number(value)} km",
        "busy_limit": f"raise the busy limit{whose} to {_share(value)}",
        "growth": f"plan for {number(value)} times the demand" if value != 1 else "plan for today's demand",
        "serve_share": f"lower the share to serve to {_share(value)}",
        "least_share": f"lower the least share{whose} to {_share(value)}" if value else f"drop the least share{whose}",
        "district_share": f"lower the floor{whose} to {_share(value)}" if value else f"drop the floor{whose}",
        "max_per_level": "allow one charger of each level at a station",
        "default_places": "assume one place where the data gives none",
        "level2.kw": f"buy Level 2 chargers of {number(value)} kW",
        "level2.vehicles_per_day": f"count on {number(value)} vehicles a day at each",
        "level3.kw": f"buy Level 3 chargers of {number(value)} kW",
        "level3.vehicles_per_day": f"count on {number(value)} vehicles a day at each",
    }[setting]
