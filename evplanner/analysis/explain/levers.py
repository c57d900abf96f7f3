"""The settings that a fix may change: how to lift each, and how to find the least change that will do."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from evplanner.analysis.explain.headroom import less_headroom, no_limits
from evplanner.analysis.explain.keys import governed, setting_of
from evplanner.analysis.explain.oracle import Oracle, Planned, layouts_of
from evplanner.analysis.indicators import reach_km
from evplanner.model.arrays import Floats, Ints, totals
from evplanner.model.compiled.obstacles import HEADROOM, plainly_infeasible
from evplanner.model.compiled.problem import Problem
from evplanner.model.geometry import TOLERANCE_KM, embed, near_blocks, straight_km
from evplanner.model.goals import COST
from evplanner.model.plan import CheckedPlan
from evplanner.model.study import Study
from evplanner.model.tolerances import money_tolerance

_LIFTED = {
    "budget": math.inf,
    "radius_km": math.inf,
    "stations": "any",
    "spacing_km": 0.0,
    "split": True,
    "busy_limit": 1.0,
    "levels": "both",
    "serve_share": 0.0,
    "least_share": 0.0,
    "district_share": 0.0,
}
NEAR = 0.1
"""A fix is near the least if a value within this share of it is proven not to work."""
_ALL_PAIRS = 200_000
_MOST_EFFORT = 64
_CHEAPEST_EFFORT = 8
_CHEAPEST_GAP = 0.02


@dataclass(frozen=True)
class Found:
    """Changed settings, and a plan that keeps them."""

    changes: Mapping[str, Any]
    plan: Planned
    proven: frozenset[str] = frozenset()
    """The settings for which every smaller change is proven not to work."""
    short: Mapping[str, float] = field(default_factory=dict)
    """For some settings, the largest change that is proven not to work."""

    @property
    def layouts(self) -> tuple[CheckedPlan, ...]:
        """The plan's layout in each period."""
        return layouts_of(self.plan)

    def at(self, key: str, value: Any, plan: Planned, proven: bool, short: float | None = None) -> "Found":
        """The same changes with another value for one setting."""
        return Found(
            changes={**self.changes, key: value},
            plan=plan,
            proven=self.proven | {key} if proven else self.proven - {key},
            short=self.short if short is None else {**self.short, key: short},
        )


def lifted(study: Study, key: str) -> list[Any]:
    """Values that get a setting out of the way, the mildest first. None if it is not in the way."""
    if key == HEADROOM:
        return no_limits(study)
    setting = setting_of(key)
    present = study.settings.value(key)
    studies = [use.study for _, use in governed(study, key)]
    values: list[Any]
    if setting == "unserved_km":
        values = [max(map(_penalty, studies))] if study.goal.prices_unserved and math.isinf(present) else []
    elif setting == "serve_share" and not study.goal.has_target:
        values = []
    elif setting == "growth":
        values = [min(present, 1.0)]  # Less demand than there is today is no fix.
    elif setting == "radius_km" and sum(len(own.demand) for own in studies) * len(study.sites) > _ALL_PAIRS:
        start = max(present, *map(_farthest_from_a_site, studies), 0.1)
        values = [start * factor for factor in (1.5, 3, 6)]
    else:
        values = [_LIFTED[setting]]
    return [value for value in values if value != present]


def _penalty(study: Study) -> int:
    """Ten times the longest trip allowed, so that whoever can be served nearly always is."""
    longest = study.settings.radius_km
    if study.settings.distance == "table" and study.distances is not None:
        longest = min(longest, float(study.distances.km.max(initial=0.0)))
    elif longest > 1000:
        corners = embed(np.concatenate((study.demand.xy, study.sites.xy)), study.geographic)
        longest = min(longest, float(np.ptp(corners, axis=0).sum()) * study.settings.detour)
    return 10 * math.ceil(min(max(longest, 1.0), 1e10))


def _farthest_from_a_site(study: Study) -> float:
    from scipy.spatial import KDTree

    sites = study.sites.xy[~study.sites.having("excluded")]
    points = study.demand.xy[study.demand.vehicles > 0]
    if not len(sites) or not len(points):
        return 0.0
    km, _ = KDTree(embed(sites, study.geographic)).query(embed(points, study.geographic))
    return float(km.max()) * study.settings.detour


def gaps_km(study: Study, plan: CheckedPlan) -> Floats:
    """How far each station is from the nearest one that the spacing applies to; `inf` if well beyond the spacing."""
    xy = study.sites.xy[plan.station_site]
    new = ~study.sites.having("existing")[plan.station_site]
    gaps = np.full(len(xy), np.inf)
    for rows, columns in near_blocks(xy, xy, study.geographic, study.settings.spacing_km):
        km = straight_km(xy[rows, None], xy[columns], study.geographic)
        applies = (rows[:, None] != columns) & (new[rows, None] | new[columns])
        gaps[rows] = np.where(applies, km, np.inf).min(axis=1, initial=np.inf)
    return gaps


def vehicles_of(plan: CheckedPlan) -> Ints:
    """The vehicles at each demand point, under the growth that the plan was made for."""
    return totals(plan.trip_demand, plan.trip_vehicles, len(plan.unserved)) + plan.unserved


@dataclass(frozen=True)
class _Scale:
    """A setting in whole steps that grow as it is eased: cents of budget, metres of radius, thousandths of a share."""

    value: Callable[[int], float]
    needed: Callable[[Planned, float], int]
    """The first step that a plan keeps, given the value that it was found at: its own figure, on the safe side."""
    present: int
    """The last step that is no easier than the study's own value."""
    ordered: bool = True
    """Whether a step that is ruled out also rules out all the harder ones."""


def _scale(oracle: Oracle, found: Found, key: str) -> _Scale:
    study = oracle.study
    own = study.settings.value(key)
    setting = setting_of(key)
    if key == "budget":
        cents = oracle.budget_step(found.changes)
        return _Scale(
            value=lambda step: step * cents / 100,
            needed=lambda plan, _: math.ceil((oracle.budget_for(plan) - 5e-7) * 100 / cents),
            present=math.floor(own * 100 / cents + 1e-9),
        )
    if setting in ("busy_limit", "growth"):
        # A plan holds at its own value only. Growth is rounded point by point, so more of it may spare a point.
        steps = 100 if setting == "busy_limit" else -100
        return _Scale(
            value=lambda step: step / steps,
            needed=lambda _, at: round(at * steps),
            present=math.floor(own * steps + 1e-9),
            ordered=key != "growth",
        )
    steps = 1000 if setting == "radius_km" else -1000
    return _Scale(
        value=lambda step: step / steps + 0.0,
        needed=lambda plan, _: max(_thousandths_needed(study, layout, key) for layout in layouts_of(plan)),
        present=math.floor(own * steps + 1e-9),
    )


def _thousandths_needed(study: Study, plan: CheckedPlan, key: str) -> int:
    """The radius that a layout needs or, with a minus, the spacing or the share that it keeps."""
    setting = setting_of(key)
    if setting == "spacing_km":
        closest = min(gaps_km(study, plan).min(initial=np.inf), study.settings.spacing_km + 1)
        return -max(math.floor((closest - 2 * TOLERANCE_KM) * 1000), 0)
    parts = [(use.study, plan.by_use[at]) for at, use in governed(study, key)]
    if setting == "radius_km":
        farthest = max(reach_km(*part).max(initial=0.0) for part in parts)
        return math.ceil((farthest - TOLERANCE_KM / 2) * 1000)
    return -min(_thousandths_served(*part, by_district=setting == "district_share") for part in parts)


def _thousandths_served(study: Study, plan: CheckedPlan, by_district: bool) -> int:
    summed = study.districts.totals if by_district else lambda values: values.sum(keepdims=True)
    groups = zip(summed(vehicles_of(plan)).tolist(), summed(plan.unserved).tolist(), strict=True)
    return int(min((1000 * (has - left) // has for has, left in groups if has), default=1000))


def tighten(oracle: Oracle, problem: Problem, found: Found, key: str, needed: bool) -> Iterator[Found]:
    """Bring one changed setting back towards the study's own value, yielding the best after each trial.

    `needed` says that the study's own value is proven not to work beside the other changes.
    """
    if key == "stations":
        yield from _nearest_count(oracle, problem, found, needed)
    elif key == HEADROOM:
        for headrooms, plan, proven in less_headroom(oracle, found.changes, found.plan):
            yield found.at(key, headrooms, plan, proven)
    elif setting_of(key) in ("split", "levels", "unserved_km"):
        yield found
    else:
        yield from _bisect(oracle, found, key, needed)


def _bisect(oracle: Oracle, found: Found, key: str, needed: bool) -> Iterator[Found]:
    scale = _scale(oracle, found, key)
    plan = found.plan
    kept = scale.needed(plan, found.changes[key])
    ruled_out = failed = scale.present
    effort = 1
    while True:
        works = max(kept, scale.present + 1)
        done = works <= ruled_out + 1
        has_proof = needed or ruled_out > scale.present
        short = scale.value(ruled_out) if has_proof else None
        yield found.at(key, scale.value(works), plan, done and scale.ordered and has_proof, short)
        if done or effort > _MOST_EFFORT:
            return
        step = (failed + works) // 2
        if works <= failed + 1:
            # The steps that were left open get another trial, with more time.
            step = works - 1
            failed = ruled_out
            effort *= 2
        answer = oracle.ask({**found.changes, key: scale.value(step)}, effort)
        if answer.plan is not None and (lower := scale.needed(answer.plan, scale.value(step))) < works:
            plan = answer.plan
            kept = lower
        else:
            failed = step
            if answer.ruled_out:
                ruled_out = step


def least_budget(oracle: Oracle, found: Found) -> Found:
    """Bring a raised budget down by asking for the cheapest plan outright.

    Bisection asks for any plan within a budget. Near the least one, that is slow to find and slow to rule out.
    """
    eased = oracle.study.with_settings(found.changes)
    share = eased.settings.serve_share if eased.goal.has_target else 0.0
    question = {**found.changes, "goal": COST.name, "budget": math.inf, "serve_share": share}
    for use in eased.uses:
        if use.study.settings.serves_all:
            question[use.key("least_share" if use.name else "serve_share")] = 1.0
    answer = oracle.ask(question, _CHEAPEST_EFFORT, _CHEAPEST_GAP, found.plan)
    scale = _scale(oracle, found, "budget")
    plan = min(filter(None, (found.plan, answer.plan)), key=oracle.budget_for)
    works = max(scale.needed(plan, math.inf), scale.present + 1)
    short = found.short.get("budget")
    if answer.bound is not None and answer.bound > (short or 0.0):
        short = (math.ceil((answer.bound - money_tolerance(answer.bound)) / scale.value(1)) - 1) * scale.value(1)
    # Counting often rules out at once a budget that is well short, and so shows that this one is near the least.
    probe = math.ceil(works * (1 - 0.9 * NEAR))
    if (short or 0.0) < scale.value(probe) < scale.value(works):
        answer = oracle.ask({**found.changes, "budget": scale.value(probe)})
        if answer.ruled_out:
            short = scale.value(probe)
        elif answer.plan is not None:
            plan = answer.plan
            works = max(scale.needed(plan, math.inf), scale.present + 1)
    proven = short is not None and short > scale.value(works) - 1.5 * scale.value(1)
    return found.at("budget", scale.value(works), plan, proven, short)


def _nearest_count(oracle: Oracle, problem: Problem, found: Found, needed: bool) -> Iterator[Found]:
    """The counts that work need not be a range, so each nearer one has to be ruled out by itself."""
    asked = problem.stations or 0
    most = int((problem.new & ~problem.study.sites.having("excluded")).sum())
    alone = set(found.changes) == {"stations"}
    plan = found.plan
    effort = 1
    ruled_out: set[int] = set()
    tried: set[int] = set()
    while True:
        works = int(problem.new[layouts_of(plan)[-1].station_site].sum())
        away = abs(works - asked)
        nearer = set(range(max(asked - away + 1, 0), min(asked + away, most + 1))) - {asked} - ruled_out
        yield found.at("stations", works, plan, needed and not nearer)
        if not nearer or effort > _MOST_EFFORT:
            return
        if nearer <= tried:
            tried = set(ruled_out)
            effort *= 2
        edge = min((n for n in tried | {asked} if (n - works) * (asked - works) > 0), key=lambda n: abs(n - works))
        between = sorted(n for n in nearer - tried if min(edge, works) < n < max(edge, works))
        count = between[len(between) // 2] if between else min(nearer - tried, key=lambda n: abs(n - asked))
        if alone and plainly_infeasible(replace(problem, stations=count)):
            ruled_out.add(count)
        elif (answer := oracle.ask({**found.changes, "stations": count}, effort)).plan is not None:
            plan = answer.plan
            continue
        elif answer.ruled_out:
            ruled_out.add(count)
        tried.add(count)
