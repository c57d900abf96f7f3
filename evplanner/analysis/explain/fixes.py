"""The search for changes that give a plan. Each search is a generator that yields after every trial."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from evplanner.analysis import idle
from evplanner.analysis.explain.headroom import headroom_for
from evplanner.analysis.explain.keys import keys_of, may_ease, setting_of
from evplanner.analysis.explain.levers import NEAR, Found, least_budget, lifted, tighten
from evplanner.analysis.explain.oracle import Oracle
from evplanner.model.compiled.allowance import allowance
from evplanner.model.compiled.obstacles import HEADROOM, SERVICE, Reason
from evplanner.model.compiled.problem import Problem
from evplanner.model.settings import LEVELS, Settings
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
    HEADROOM,
    "budget",
)
_REFINING = 3.5
"""How long to go on after the first fixes, in multiples of the time for one question."""


def find_fixes(
    oracle: Oracle, problem: Problem, proofs: list[Reason], report: Callable[[list[Found]], object]
) -> list[Found]:
    """The changes that give a plan, in the order to offer them. `report` gets those known so far, as they improve."""
    keys = keys_of(oracle.study)
    best: dict[str, Found] = {}

    def keep(name: str, found: Found) -> list[Found]:
        best[name] = found
        ordered = [best[key] for key in ("together", *keys) if key in best]
        report(ordered)
        return ordered

    report([])
    offered = []
    if idle.misfit(oracle.study):
        for found in chargers_that_fit(oracle):
            offered = keep("levels" if "levels" in found.changes else "together", found)
    hopeful = [key for key in keys if all(may_ease(oracle.study, key, proof) for proof in proofs)]
    for key, found in _single_changes(oracle, problem, hopeful):
        offered = keep(key, found)
    if set(map(setting_of, best)) <= set(SERVICE) and not oracle.ended():
        together = _combination(oracle, problem, may_leave_unserved=not best)
        if together is not None and together.changes:
            offered = keep("together", together)
    for name, found in list(best.items()):
        if "budget" in found.changes.keys() - found.proven and not oracle.ended():
            offered = keep(name, least_budget(oracle, found))
    if HEADROOM in best and not best[HEADROOM].proven:
        # It has a figure to find for each substation, so it takes more trials than any setting.
        until = oracle.spent + 3 * _REFINING * oracle.patience
        for found in tighten(oracle, problem, best[HEADROOM], HEADROOM, needed=True):
            offered = keep(HEADROOM, found)
            if oracle.spent >= until or oracle.ended():
                break
    return offered


def _single_changes(oracle: Oracle, problem: Problem, keys: list[str]) -> Iterator[tuple[str, Found]]:
    """The settings take turns, a trial each. Every better value is yielded with its setting."""
    searches = {key: _single_change(oracle, problem, key) for key in keys}
    best: dict[str, Found] = {}
    rounds = 0
    while searches and not oracle.ended():
        for key, search in list(searches.items()):
            # A setting that has not shown a plan yet gets a second and longer trial, however late it is.
            left = _REFINING * oracle.patience - oracle.spent
            late = left <= 0 and best and (key in best or rounds >= 2)
            oracle.longest = left if key in best else math.inf
            found = False if late else next(search, False)
            if found is False:
                del searches[key]
            elif isinstance(found, Found) and found != best.get(key):
                best[key] = found
                yield key, found
        rounds += 1
    oracle.longest = math.inf


def _single_change(oracle: Oracle, problem: Problem, key: str) -> Iterator[Found | None]:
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


def _combination(oracle: Oracle, problem: Problem, may_leave_unserved: bool) -> Found | None:
    """Lift every setting, put back those that need not change, and bring the rest back one by one.

    Each step only narrows the choice of plans, so a value that was proven least stays so. More growth need not
    narrow it, so that is either put back whole or left out.
    """
    found = _everything_lifted(oracle, problem, may_leave_unserved)
    if found is None:
        return None
    needed = set()
    keys = keys_of(problem.study, _LEAST_WELCOME_FIRST)
    # A use's own levels say what kind of charging it is, so they are the first to be put back.
    for key in sorted(keys, key=lambda key: not key.endswith(".levels")):
        if key in found.changes:
            others = {other: value for other, value in found.changes.items() if other != key}
            answer = oracle.ask(others)
            if answer.plan is not None:
                found = Found(others, answer.plan)
            elif answer.ruled_out:
                needed.add(key)
    changed = [key for key in keys if key in found.changes and key != "growth"]
    for key in sorted(changed, key=lambda key: key != "stations"):
        until = oracle.spent + 3 * oracle.patience
        for better in tighten(oracle, problem, found, key, key in needed):
            found = better
            if oracle.spent >= until or oracle.ended():
                break
    own = problem.study.settings.value
    return replace(found, changes={key: value for key, value in found.changes.items() if value not in (own(key), {})})


def _everything_lifted(oracle: Oracle, problem: Problem, may_leave_unserved: bool) -> Found | None:
    loosest = {key: values[0] for key in keys_of(problem.study) if (values := lifted(problem.study, key))}
    loosest |= _room_for_a_charger(problem.study)
    serving_all = {key: value for key, value in loosest.items() if setting_of(key) not in SERVICE}
    for changes in (serving_all, loosest) if may_leave_unserved else (serving_all,):
        plan = oracle.ask(changes, effort=4).plan
        if plan is not None:
            return Found(changes, plan)
    return None


def chargers_that_fit(oracle: Oracle) -> list[Found]:
    """For a study in which no charger fits: the other level, and chargers that need less, if they give a plan."""
    study = oracle.study
    found = []
    for changes in (_room_for_a_charger(study), {"levels": "both"}):
        if not idle.misfit(study.with_settings(changes)) and (plan := oracle.ask(changes, effort=4).plan):
            found.append(Found(changes, plan))
    return found


def headroom_that_feeds(oracle: Oracle) -> list[Found]:
    """For a study whose substations can feed no charger: the headroom that a plan without their limits takes."""
    plan = oracle.ask({HEADROOM: lifted(oracle.study, HEADROOM)[0]}, effort=4, gap=NEAR).plan
    if plan is None or not (headrooms := headroom_for(oracle.study, plan)):
        return []
    return [Found({HEADROOM: headrooms}, plan)]


def _room_for_a_charger(study: Study) -> dict[str, Any]:
    """What it takes for a charger to fit at every required site and, if none fits anywhere, at half of the sites."""
    settings = study.settings
    changes: dict[str, Any] = {}
    if settings.max_per_level == 0:
        changes["max_per_level"] = 1
    if settings.default_places == 0:
        changes["default_places"] = 1
    spare_kw = allowance(study).kw
    chargers = {level: getattr(settings, level) for level in LEVELS if settings.allows(level)}
    rated = {level: (charger.kw, charger.vehicles_per_day) for level, charger in chargers.items()}
    most_kw = float(spare_kw[study.sites.having("required")].min(initial=math.inf))
    powered = spare_kw[study.sites.having("candidate", "required") & (spare_kw > 0)]
    if len(powered) and powered.max() < min(rated.values())[0]:
        most_kw = min(most_kw, float(np.sort(powered)[len(powered) // 2]))
        for level, (kw, vehicles) in rated.items():
            usual = getattr(Settings(), level)
            if kw > usual.kw:
                rated[level] = usual.kw, min(vehicles, usual.vehicles_per_day)
    weakest = min(rated, key=rated.__getitem__)
    kw, vehicles = rated[weakest]
    if 0 < most_kw < kw:
        # A weaker charger serves fewer in proportion.
        rated[weakest] = most_kw, max(math.floor(vehicles * most_kw / kw * 100), 1) / 100
    for level, (kw, vehicles) in rated.items():
        if kw != chargers[level].kw:
            changes[f"{level}.kw"] = kw
        if vehicles != chargers[level].vehicles_per_day:
            changes[f"{level}.vehicles_per_day"] = vehicles
    return changes
