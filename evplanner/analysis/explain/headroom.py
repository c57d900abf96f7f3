"""Substations as the cause that there is no plan, and the headroom that would do.

The lever `substations` has a table for its value, as `Study.with_settings` takes it: a `headroom_kw` for some ids.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from evplanner.analysis.explain.oracle import Oracle, Planned, layouts_of
from evplanner.analysis.substations import kilowatts, substations_named
from evplanner.model.arrays import Floats, Ints
from evplanner.model.compiled.obstacles import HEADROOM, Reason
from evplanner.model.compiled.problem import Problem, compile_problem
from evplanner.model.study import Study
from evplanner.model.tolerances import SLACK
from evplanner.model.wording import listed

Headrooms = Mapping[str, Mapping[str, float]]
_MOST_NAMED = 4


def no_limits(study: Study) -> list[Headrooms]:
    """The value that lifts every substation's limit; none if no substation has one."""
    grid = study.substations
    if not grid.known.any():
        return []
    return [{grid.ids[row]: {"headroom_kw": math.inf} for row in np.flatnonzero(grid.known).tolist()}]


def _raised(study: Study, headroom_kw: Floats) -> Headrooms:
    grid = study.substations
    rows = np.flatnonzero(headroom_kw > grid.headroom_kw).tolist()
    return {grid.ids[row]: {"headroom_kw": float(headroom_kw[row])} for row in rows}


def _needed_kw(study: Study, plan: Planned) -> Floats:
    """The headroom in whole kW at which a plan buys the upgrades that it does, and no sooner; the study's at least."""
    grid = study.substations
    asked = np.max([own.substation_kw - grid.upgrade_kw * grid.among(own.upgrades) for own in layouts_of(plan)], axis=0)
    return np.where(asked > grid.headroom_kw + SLACK / 2, np.ceil(asked - SLACK / 2), grid.headroom_kw)


def headroom_for(study: Study, plan: Planned) -> Headrooms:
    """The headrooms to raise, so that a plan which was made under looser limits keeps them."""
    return _raised(study, _needed_kw(study, plan))


def less_headroom(
    oracle: Oracle, changes: Mapping[str, Any], plan: Planned
) -> Iterator[tuple[Headrooms, Planned, bool]]:
    """Bring the headrooms down from those that a plan needs. Each trial yields the best, and whether it is proven.

    First all substations get the same extra, which is bisected. Then each gives back what it can, the others fixed.
    Proven means that none of them would do with a kW less.
    """
    study = oracle.study
    own = study.substations.headroom_kw
    needed = _needed_kw(study, plan)
    yield _raised(study, needed), plan, False

    short = 0
    while (extra := math.ceil(np.nanmax(needed - own))) > short + 1 and not oracle.ended():
        trial = (short + extra) // 2
        answer = oracle.ask({**changes, HEADROOM: _raised(study, np.floor(own + trial))})
        if answer.plan is None:
            short = trial
        else:
            plan = answer.plan
            needed = _needed_kw(study, plan)
        yield _raised(study, needed), plan, False

    proven = True
    for row in np.argsort(needed - own).tolist():
        # The first trial is the substation's own headroom, and whole numbers of kW follow.
        short = math.floor(own[row]) - 1 if needed[row] > own[row] else 0
        trial = short + 1
        ruled_out = True
        while needed[row] > max(own[row], short + 1):
            lower = needed.copy()
            lower[row] = trial
            answer = oracle.ask({**changes, HEADROOM: _raised(study, lower)})
            if answer.plan is None:
                short = trial
                ruled_out = answer.ruled_out
            else:
                plan = answer.plan
                needed = _needed_kw(study, plan)
            trial = int(short + needed[row]) // 2
            yield _raised(study, needed), plan, False
        proven = proven and (ruled_out or not needed[row] > own[row])
    yield _raised(study, needed), plan, proven


def headroom_action(study: Study, headrooms: Headrooms) -> str:
    """The fix in words, the largest rise first."""
    grid = study.substations
    wanted = {grid.index[id_]: figures["headroom_kw"] for id_, figures in headrooms.items()}
    rows = sorted(wanted, key=lambda row: grid.headroom_kw[row] - wanted[row])
    rises = [
        f"{kilowatts(wanted[row])} at '{grid.label(row)}' (it has {kilowatts(grid.headroom_kw[row])})"
        for row in rows[:_MOST_NAMED]
    ]
    if rest := rows[_MOST_NAMED:]:
        more = sum(wanted[row] - grid.headroom_kw[row] for row in rest)
        rises.append(f"{kilowatts(more)} more in all at {substations_named(study, rest)}")
    return f"ask the grid's operator for a headroom of {listed(rises)}" if rises else ""


def headroom_lesson(study: Study, headrooms: Headrooms) -> tuple[str, Ints]:
    """What a fix shows of the substations, to follow "Under the other rules,"; and the sites that they feed."""
    rows = [study.substations.index[id_] for id_ in headrooms]
    text = f"the plan found needs more headroom than there is at {substations_named(study, rows)}."
    return text, np.flatnonzero(np.isin(study.substation_of_site, rows))


def blaming_substations(problem: Problem, reasons_of: Callable[[Problem], list[Reason]]) -> list[Reason]:
    """A problem's reasons. Those that would not hold without the substations' limits name the substations."""
    found = reasons_of(problem)
    study = problem.study
    if not found or not study.substations.known.any():
        return found
    free = compile_problem(replace(study, substations=study.substations.unlimited()))
    regardless = {reason.text for reason in reasons_of(free)}
    curbed = (free.most_capacity > problem.most_capacity).any(axis=1) | (free.usable & ~problem.usable)
    curbed |= free.least_cost < problem.least_cost
    blamed = []
    for reason in found:
        if reason.text in regardless or HEADROOM in reason.eased_by:
            blamed.append(reason)
        else:
            blamed.append(_with_substations(study, reason, np.flatnonzero(curbed), free))
    return blamed


def _with_substations(study: Study, reason: Reason, sites: Ints, free: Problem) -> Reason:
    """`sites` are those that their substations hold back. Where the reason is about some points, only theirs count."""
    if reason.points:
        sites = np.intersect1d(sites, free.pairs.site[free.pairs.of_points(np.array(reason.points))])
    rows = np.setdiff1d(study.substation_of_site[sites], [-1])
    text = reason.text
    if len(rows):
        grid = study.substations
        most = float(np.max((grid.headroom_kw + grid.upgrade_kw)[rows]))
        gives = f"at most {kilowatts(most)}{' each' * (len(rows) > 1)}" if most else "nothing"
        text += f" Sites are held back by {substations_named(study, rows)}, which can give {gives}."
    marked = tuple(sorted({*reason.sites, *sites.tolist()}))
    return replace(reason, text=text, eased_by=(*reason.eased_by, HEADROOM), sites=marked)
