"""The settings that a fix may change: how to lift each, and how to find the least change that will do."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from evplanner.analysis.explain.oracle import Oracle
from evplanner.analysis.indicators import reach_km
from evplanner.model.arrays import Floats, Ints, totals
from evplanner.model.compiled.mixes import compile_mixes, price_step
from evplanner.model.compiled.obstacles import SERVICE, plainly_infeasible
from evplanner.model.compiled.problem import Problem
from evplanner.model.geometry import TOLERANCE_KM, embed, near_blocks, straight_km
from evplanner.model.plan import CheckedPlan
from evplanner.model.study import Study

KEYS = ("budget", "radius_km", "stations", "spacing_km", "split", "busy_limit", "levels", "growth", *SERVICE)
_LIFTED = {
    "budget": math.inf,
    "radius_km": math.inf,
    "stations": "any",
    "spacing_km": 0.0,
    "split": True,
    "busy_limit": 1.0,
    "levels": "both",
    "serve_share": 0.0,
    "district_share": 0.0,
}
_ALL_PAIRS = 200_000
_MOST_EFFORT = 64


@dataclass(frozen=True)
class Found:
    """Changed settings, and a plan that keeps them."""

    changes: Mapping[str, Any]
    plan: CheckedPlan
    proven: frozenset[str] = frozenset()
    """The settings for which every smaller change is proven not to work."""

    def at(self, key: str, value: Any, plan: CheckedPlan, proven: bool) -> "Found":
        """The same changes with another value for one setting."""
        return Found({**self.changes, key: value}, plan, self.proven | {key} if proven else self.proven - {key})


def lifted(study: Study, key: str) -> list[Any]:
    """Values that get a setting out of the way, the mildest first. None if it is not in the way."""
    settings = study.settings
    values: list[Any]
    if key == "unserved_km":
        values = [_penalty(study)] if study.goal.prices_unserved and settings.serves_all else []
    elif key == "serve_share" and not study.goal.has_target:
        values = []
    elif key == "growth":
        values = [min(settings.growth, 1.0)]  # Less demand than there is today is no fix.
    elif key == "radius_km" and len(study.demand) * len(study.sites) > _ALL_PAIRS:
        start = max(settings.radius_km, _farthest_from_a_site(study), 0.1)
        values = [start * factor for factor in (1.5, 3, 6)]
    else:
        values = [_LIFTED[key]]
    return [value for value in values if value != getattr(settings, key)]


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

    sites, points = study.sites.xy[~study.sites.having("excluded")], study.demand.xy[study.demand.vehicles > 0]
    if not len(sites) or not len(points):
        return 0.0
    km, _ = KDTree(embed(sites, study.geographic)).query(embed(points, study.geographic))
    return float(km.max()) * study.settings.detour


def gaps_km(study: Study, plan: CheckedPlan) -> Floats:
    """How far each station is from the nearest one that the spacing applies to; `inf` if well beyond the spacing."""
    xy, new = study.sites.xy[plan.station_site], ~study.sites.having("existing")[plan.station_site]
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
    needed: Callable[[CheckedPlan, float], int]
    """The first step that a plan keeps, given the value that it was found at: its own figure, on the safe side."""
    present: int
    """The last step that is no easier than the study's own value."""
    ordered: bool = True
    """Whether a step that is ruled out also rules out all the harder ones."""


def _scale(study: Study, found: Found, key: str) -> _Scale:
    settings = study.settings
    own = getattr(settings, key)
    if key == "budget":
        # Every plan costs a multiple of what divides all prices, so the budgets between need no trial.
        cents = 100 * price_step(compile_mixes(study.with_settings(found.changes)).cost)
        unit = max(round(cents), 1) if abs(cents - round(cents)) < 1e-6 else 1
        return _Scale(
            lambda step: step * unit / 100,
            lambda plan, _: math.ceil((plan.cost - 5e-7) * 100 / unit),
            math.floor(own * 100 / unit + 1e-9),
        )
    if key == "radius_km":
        return _Scale(
            lambda step: step / 1000,
            lambda plan, _: math.ceil((reach_km(study, plan).max(initial=0.0) - TOLERANCE_KM / 2) * 1000),
            math.floor(own * 1000 + 1e-9),
        )
    if key in ("busy_limit", "growth"):
        # A plan holds at its own value only. Growth is rounded point by point, so more of it may spare a point.
        steps = 100 if key == "busy_limit" else -100
        present = math.floor(own * steps + 1e-9)
        return _Scale(lambda step: step / steps, lambda _, at: round(at * steps), present, ordered=key != "growth")

    def spacing_needed(plan: CheckedPlan, _: float) -> int:
        closest = min(gaps_km(study, plan).min(initial=np.inf), own + 1)
        return -max(math.floor((closest - 2 * TOLERANCE_KM) * 1000), 0)

    def share_needed(plan: CheckedPlan, _: float) -> int:
        summed = study.districts.totals if key == "district_share" else lambda values: values.sum(keepdims=True)
        groups = zip(summed(vehicles_of(plan)).tolist(), summed(plan.unserved).tolist(), strict=True)
        return -int(min((1000 * (has - left) // has for has, left in groups if has), default=1000))

    needed = spacing_needed if key == "spacing_km" else share_needed
    return _Scale(lambda step: -step / 1000, needed, math.floor(-own * 1000 + 1e-9))


def tighten(oracle: Oracle, problem: Problem, found: Found, key: str, needed: bool) -> Iterator[Found]:
    """Bring one changed setting back towards the study's own value, yielding the best after each trial.

    `needed` says that the study's own value is proven not to work beside the other changes.
    """
    if key == "stations":
        yield from _nearest_count(oracle, problem, found, needed)
    elif key in ("split", "levels", "unserved_km"):
        yield found
    else:
        yield from _bisect(oracle, found, key, needed)


def _bisect(oracle: Oracle, found: Found, key: str, needed: bool) -> Iterator[Found]:
    scale = _scale(oracle.study, found, key)
    plan, kept, effort = found.plan, scale.needed(found.plan, found.changes[key]), 1
    ruled_out = failed = scale.present
    while True:
        works = max(kept, scale.present + 1)
        done = works <= ruled_out + 1
        yield found.at(key, scale.value(works), plan, done and scale.ordered and (needed or ruled_out > scale.present))
        if done or effort > _MOST_EFFORT:
            return
        step = (failed + works) // 2
        if works <= failed + 1:
            step, failed, effort = works - 1, ruled_out, effort * 2
        answer = oracle.ask({**found.changes, key: scale.value(step)}, effort)
        if answer.plan is not None and (lower := scale.needed(answer.plan, scale.value(step))) < works:
            plan, kept = answer.plan, lower
        else:
            failed, ruled_out = step, step if answer.ruled_out else ruled_out


def _nearest_count(oracle: Oracle, problem: Problem, found: Found, needed: bool) -> Iterator[Found]:
    """The counts that work need not be a range, so each nearer one has to be ruled out by itself."""
    asked, plan, effort = problem.stations or 0, found.plan, 1
    most = int((problem.new & ~problem.study.sites.having("excluded")).sum())
    alone = set(found.changes) == {"stations"}
    ruled_out: set[int] = set()
    tried: set[int] = set()
    while True:
        works = int(problem.new[plan.station_site].sum())
        away = abs(works - asked)
        nearer = set(range(max(asked - away + 1, 0), min(asked + away, most + 1))) - {asked} - ruled_out
        yield found.at("stations", works, plan, needed and not nearer)
        if not nearer or effort > _MOST_EFFORT:
            return
        if nearer <= tried:
            tried, effort = set(ruled_out), effort * 2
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
