"""The figures above the map, and the state of the run in plain words."""

import math

from evplanner.analysis.compare.summary import gap_to
from evplanner.analysis.indicators import headline_keys, trips
from evplanner.analysis.objectives import Measure, unserved_as
from evplanner.analysis.people import Nearby, counted_as, nearby, nearby_note
from evplanner.model.plan import CheckedPlan
from evplanner.model.prices.placeholders import marked, price_note
from evplanner.model.result import Result
from evplanner.model.study import Study
from evplanner.model.wording import is_close, money, number, percent
from evplanner.solvers import registry
from evplanner.ui.session.solving import Solve
from evplanner.ui.session.steps import is_quick, measured
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.status import (
    MOST_USE_CARDS,
    Card,
    ended_line,
    gap_so_far,
    running_line,
    show_cards,
    stale_line,
    took,
    use_cards,
)
from evplanner.ui.widgets.text import plain
from evplanner.ui.widgets.waiting import waiting

_LABELS = {
    "average_km": "Average trip",
    "longest_km": "Longest trip",
    "share_served": "Served",
    "cost": "Cost",
    "new_stations": "New stations",
}
_CARDS = 5
_LEAST_EXCESS = 0.0005
"""Anything less would be shown as 0.0%."""


def people_in_reach(work: Workspace, solve: Solve, plan: CheckedPlan | None) -> Nearby | None:
    """The figure for the card, if there is one. In a large study it is counted only for the last plan of a run."""
    if plan is None or "people" not in _card_keys(solve.study):
        return None
    if is_quick(solve.study) or (not solve.active and plan is solve.plan):
        with waiting("Counting the people in reach was stopped."):
            return measured(work, "Counting the people in reach", nearby, solve.study, plan)
    return None


def _card_keys(study: Study) -> list[str]:
    """The share served takes a card for each use, and the lesser figures give way to those."""
    keys = list(dict.fromkeys(key.rpartition(".")[2] for key in headline_keys(study)))
    room = _CARDS + 1 - min(len(study.uses), MOST_USE_CARDS)
    for lesser in ("longest_km", "average_km", "new_stations", "people"):
        if len(keys) > room and lesser in keys[1:]:
            keys.remove(lesser)
    return keys


def show_figures(study: Study, plan: CheckedPlan | None, near: Nearby | None, out_of_date: bool) -> None:
    """The cards that suit the goal."""
    known = _values(study, plan, near) if plan else {}
    cards = []
    for key in _card_keys(study):
        label = _LABELS.get(key) or f"{counted_as(study)} in reach"
        value, note = known.get(key, ("–", ""))
        if key == "cost":
            cards.append(Card(marked(label, study), value, note, price_note(study)))
        elif key == "share_served" and study.has_uses:
            cards += use_cards(study, plan)
        elif key == "people" and study.has_uses:
            cards.append(_near_card(study, near))
        else:
            cards.append(Card(label, value, note))
    show_cards(cards, out_of_date)


def _near_card(study: Study, near: Nearby | None) -> Card:
    """The figure that councils quote."""
    tip = f"{counted_as(study)}: the share with a public charger within a five-minute walk. {nearby_note(study)}"
    if near is None:
        return Card("Within a 5-minute walk", "–", "", tip)
    who = near.noun.partition(" ")[0].lower()
    return Card("Within a 5-minute walk", percent(near.after), f"of {who}; today {percent(near.before)}", tip)


def _values(study: Study, plan: CheckedPlan, near: Nearby | None) -> dict[str, tuple[str, str]]:
    """The value of each card, and the note below it."""
    settings = study.settings
    travel = trips(study, plan)
    two, three = plan.chargers
    new = len(plan.stations) - int(study.sites.having("existing").sum())
    budget = "with no budget limit"
    if math.isfinite(settings.budget):
        budget = f"of {money(settings.budget, settings.currency)}"
    served = study.unit.counted(travel.served)
    if study.goal.counts_served:
        served = f"{travel.vehicles - travel.served:,.0f} of {travel.vehicles:,.0f} a day left out"
    elif study.goal.has_target:
        served = f"{travel.served:,.0f} a day; target {number(100 * settings.serve_share)}%"
    values = {
        "cost": (money(plan.cost, settings.currency), budget),
        "new_stations": (f"{new:,}", f"{two:,} Level 2, {three:,} Level 3"),
    }
    if travel.average_km is not None:
        values["average_km"] = f"{travel.average_km:,.3f} km", f"for each {study.unit.noun} served"
        values["longest_km"] = f"{travel.longest_km:,.2f} km", f"9 in 10 within {travel.p90_km:,.2f} km"
    if travel.share_served is not None:
        values["share_served"] = percent(travel.share_served), served
    if near is not None:
        values["people"] = percent(near.after), f"{near.reach}; today {percent(near.before)}"
    return values


def status_line(work: Workspace, solve: Solve) -> str:
    """One line of Markdown on how good the plan is, by all that the tab has found."""
    result = work.records.result(solve)
    if result is None:
        return running_line(solve, _so_far(solve))
    if stale := stale_line(solve.basis, work.study, "Solve"):
        return stale
    better = work.records.better_than(solve)
    if better is not None and better.plan is not None:
        return f"{_beaten(solve, better.plan)} {took(result)}"
    return ended_line(solve, result, _standing(solve.study, result))


def _beaten(solve: Solve, best: CheckedPlan) -> str:
    if solve.plan is None:
        return ":orange-badge[No plan from this run] An earlier run found one."
    badge = "Stopped" if solve.stopped else "Plan found"
    words = f":orange-badge[{badge}] A better plan is known."
    whole = best.total_weight if solve.study.goal.counts_served else None
    if whole or best.objective:
        excess = gap_to(solve.plan.objective, best.objective, whole)
        if excess >= _LEAST_EXCESS:
            words += f" This one is {excess:.1%} worse."
    return words


def _standing(study: Study, result: Result) -> str:
    if result.plan is None:
        return ""
    if result.status == "optimal" and study.goal.prices_unserved and result.plan.unserved.any():
        return plain(f"An unserved {study.unit.noun} counts as {unserved_as(study)} of travel.")
    if result.status != "optimal" and not study.goal.states_answer and not is_close(result.gap):
        return "It meets every rule, but a better one may exist."
    return plain(Measure.of(study).standing(result.plan, result.bound))


def _so_far(solve: Solve) -> str:
    plan = solve.trace.plan()
    bound = solve.trace.bound()
    if plan is None:
        return ""
    if solve.study.goal.states_answer:
        return plain(Measure.of(solve.study).standing(plan, bound))
    return gap_so_far(plan.gap(bound))


def can_be_improved(work: Workspace, solve: Solve) -> bool:
    """Whether more time or a smaller gap could give a better plan or a proof."""
    result = work.records.result(solve)
    unproven = result is not None and result.status == "feasible"
    return unproven and solve.job is not None and registry.find(solve.request.algorithm).exact
