"""The search for changes that give a plan. Each search is a generator that yields after every trial."""

import math
from collections.abc import Iterator
from dataclasses import replace

from evplanner.analysis.explain.levers import KEYS, Found, lifted, tighten
from evplanner.analysis.explain.oracle import Oracle
from evplanner.model.compiled.mixes import allowance
from evplanner.model.compiled.obstacles import SERVICE
from evplanner.model.compiled.problem import Problem
from evplanner.model.study import Study

_EFFORTS = (1, 2, 8, 32)
_LEAST_WELCOME_FIRST = (
    "growth",
    *SERVICE,
    "levels",
    "busy_limit",
    "split",
    "spacing_km",
    "radius_km",
    "stations",
    "budget",
)


def single_change(oracle: Oracle, problem: Problem, key: str) -> Iterator[Found | None]:
    """Lift one setting and, if that gives a plan, bring it back as far as it will go."""
    values = lifted(problem.study, key)
    for effort in _EFFORTS:
        for value in list(values):
            answer = oracle.ask({key: value}, effort)
            if answer.plan is not None:
                yield from tighten(oracle, problem, Found({key: value}, answer.plan), key, needed=True)
                return
            if answer.ruled_out:
                values.remove(value)
            yield None


def combination(oracle: Oracle, problem: Problem, may_leave_unserved: bool) -> Found | None:
    """Lift every setting, put back those that need not change, and bring the rest back one by one.

    Each step only narrows the choice of plans, so a value that was proven least stays so. More growth need not
    narrow it, so that is either put back whole or left out.
    """
    found = _everything_lifted(oracle, problem, may_leave_unserved)
    if found is None:
        return None
    needed = set()
    for key in _LEAST_WELCOME_FIRST:
        if key in found.changes:
            others = {other: value for other, value in found.changes.items() if other != key}
            answer = oracle.ask(others)
            if answer.plan is not None:
                found = Found(others, answer.plan)
            elif answer.ruled_out:
                needed.add(key)
    changed = [key for key in _LEAST_WELCOME_FIRST if key in found.changes and key != "growth"]
    for key in sorted(changed, key=lambda key: key != "stations"):
        until = oracle.spent + 3 * oracle.patience
        for better in tighten(oracle, problem, found, key, key in needed):
            found = better
            if oracle.spent >= until or oracle.ended():
                break
    own = problem.study.settings.flat()
    return replace(found, changes={key: value for key, value in found.changes.items() if value != own[key]})


def _everything_lifted(oracle: Oracle, problem: Problem, may_leave_unserved: bool) -> Found | None:
    loosest = {key: values[0] for key in KEYS if (values := lifted(problem.study, key))}
    loosest |= _room_at_required_sites(problem.study)
    serving_all = {key: value for key, value in loosest.items() if key not in SERVICE}
    for changes in (serving_all, loosest) if may_leave_unserved else (serving_all,):
        plan = oracle.ask(changes, effort=4).plan
        if plan is not None:
            return Found(changes, plan)
    return None


def _room_at_required_sites(study: Study) -> dict[str, float]:
    """What it takes for a charger to fit at every required site. A weaker charger serves fewer in proportion."""
    settings, required, room = study.settings, study.sites.having("required"), allowance(study)
    changes: dict[str, float] = {}
    if settings.max_per_level == 0:
        changes["max_per_level"] = 1
    if settings.default_places == 0:
        changes["default_places"] = 1
    kw = float(room.kw[required].min(initial=math.inf))
    if 0 < kw < min(settings.level2.kw, settings.level3.kw):
        served = settings.level2.vehicles_per_day * kw / settings.level2.kw
        changes |= {"level2.kw": kw, "level2.vehicles_per_day": max(math.floor(served * 100), 1) / 100}
    return changes
