"""The figures above the map, and the state of the run in plain words."""

import math

import streamlit as st

from evplanner.analysis.compare.summary import gap_to
from evplanner.analysis.figure import Figure
from evplanner.analysis.indicators import headline_keys, trips
from evplanner.analysis.objectives import Measure
from evplanner.analysis.people import Nearby, counted_as, nearby
from evplanner.model.plan import CheckedPlan
from evplanner.model.prices.placeholders import marked, price_note
from evplanner.model.progress import progress_words
from evplanner.model.roads.network import ROUTING
from evplanner.model.study import Study
from evplanner.model.wording import counted, is_close, money, number, percent, quality
from evplanner.solvers import registry
from evplanner.ui.session.solving import Solve
from evplanner.ui.session.steps import is_quick, measured
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.live import queue_text
from evplanner.ui.widgets.text import duration, plain
from evplanner.ui.widgets.waiting import waiting

_LABELS = {
    "average_km": "Average trip",
    "longest_km": "Longest trip",
    "share_served": "Served",
    "cost": "Cost",
    "new_stations": "New stations",
}


def people_in_reach(work: Workspace, solve: Solve, plan: CheckedPlan | None) -> Nearby | None:
    """The figure for the card, if there is one. In a large study it is counted only for the last plan of a run."""
    if plan is None or "people" not in headline_keys(solve.study):
        return None
    if is_quick(solve.study) or (not solve.active and plan is solve.plan):
        with waiting("Counting the people in reach was stopped."):
            return measured(work, "Counting the people in reach", nearby, solve.study, plan)
    return None


def show_figures(study: Study, plan: CheckedPlan | None, near: Nearby | None, out_of_date: bool) -> None:
    """Five cards. They are greyed while the plan is out of date."""
    cards = _cards(study, plan, near) if plan else {}
    with st.container(key="figures-old" if out_of_date else "figures", horizontal=True, gap="xsmall", wrap=False):
        for key in headline_keys(study):
            label, (value, note) = _LABELS.get(key) or f"{counted_as(study)} in reach", cards.get(key, ("–", " "))
            label, tip = (marked(label, study), plain(price_note(study))) if key == "cost" else (label, "")
            st.metric(label, plain(value), delta_description=plain(note) or "&nbsp;", border=True, help=tip or None)


def _cards(study: Study, plan: CheckedPlan, near: Nearby | None) -> dict[str, tuple[str, str]]:
    settings, travel, (two, three) = study.settings, trips(study, plan), plan.chargers
    new = len(plan.stations) - int(study.sites.having("existing").sum())
    budget = (
        f"of {money(settings.budget, settings.currency)}" if math.isfinite(settings.budget) else "with no budget limit"
    )
    served = f"{counted(travel.served, 'vehicle')} a day"
    if study.goal.counts_served:
        served = f"{travel.vehicles - travel.served:,} of {travel.vehicles:,} a day left out"
    elif study.goal.has_target:
        served = f"{travel.served:,} a day; target {number(100 * settings.serve_share)}%"
    cards = {
        "average_km": ("–" if travel.average_km is None else f"{travel.average_km:,.3f} km", "for each vehicle served"),
        "longest_km": (
            Figure("", travel.longest_km, "km").text(),
            f"9 in 10 within {Figure('', travel.p90_km, 'km').text()}",
        ),
        "share_served": ("–" if travel.share_served is None else percent(travel.share_served), served),
        "cost": (money(plan.cost, settings.currency), budget),
        "new_stations": (f"{new:,}", f"{two:,} Level 2, {three:,} Level 3"),
    }
    if near is not None:
        cards["people"] = percent(near.after), f"{near.reach}; today {percent(near.before)}"
    return cards


def status_line(work: Workspace, solve: Solve) -> str:
    """One line of Markdown on how good the plan is, by all that the tab has found."""
    job, result = solve.job, work.records.result(solve)
    if result is None:
        return _progress(solve)
    if work.out_of_date:
        return ":orange-badge[:material/history: Out of date] The study has changed. Press **Solve**."
    took = f":gray[{plain(result.algorithm)}, {duration(result.seconds)}]"
    stopped = job is not None and job.stopping.is_set()
    if (better := work.records.better_than(solve)) and better.plan is not None:
        if result.plan is None:
            return f":orange-badge[No plan from this run] An earlier run found one. {took}"
        whole = better.plan.total_weight if solve.study.goal.counts_served else None
        excess = gap_to(result.plan.objective, better.plan.objective, whole) if whole or better.plan.objective else 0.0
        worse = f" This one is {excess:.1%} worse." if excess >= 0.0005 else ""
        return f":orange-badge[{'Stopped' if stopped else 'Plan found'}] A better plan is known.{worse} {took}"
    words = plain(Measure.of(solve.study).standing(result.plan, result.bound)) if result.plan else ""
    if result.status == "optimal":
        if result.plan is not None and solve.study.goal.prices_unserved and result.plan.unserved.any():
            words = f"An unserved vehicle counts as {solve.study.settings.unserved_km:,g} km of travel."
        return f":green-badge[:material/verified: Best possible] {words} {took}"
    if result.status == "infeasible":
        return f":red-badge[:material/block: No plan] It is proven that none meets these settings. {took}"
    if result.status == "unknown":
        cause = "It was stopped before finding one." if stopped else "None was found, and none is ruled out."
        return ":red-badge[Not solved]" if job and job.error else f":orange-badge[No plan yet] {cause} {took}"
    badge = ":orange-badge[Stopped]" if stopped or (job and job.error) else ":green-badge[:material/check: Plan found]"
    if not solve.study.goal.states_answer and not is_close(result.gap):
        return f"{badge} It meets every rule, but a better one may exist. {took}"
    return f"{badge} {words} {took}"


def _progress(solve: Solve) -> str:
    assert solve.job is not None
    if queued := queue_text(solve.job):
        return f":violet-badge[:material/hourglass_top: Queued] {queued}"
    plan = solve.trace.plan()
    gap = plan.gap(solve.trace.bound()) if plan else None
    words = "Looking for a first plan." if plan is None else "Improving the plan."
    if solve.trace.routed < 1:
        words = f"{progress_words(ROUTING, solve.trace.routed)}. The time limit starts after that."
    if plan is not None and solve.study.goal.states_answer:
        words = plain(Measure.of(solve.study).standing(plan, solve.trace.bound()))
    elif is_close(gap):
        words = f"So far {quality(gap)}."
    doing = "Stopping" if solve.job.stopping.is_set() else "Solving"
    return f":blue-badge[:material/sync: {doing}] {words} :gray[{solve.job.seconds:.0f} s]"


def can_be_improved(work: Workspace, solve: Solve) -> bool:
    """Whether more time or a smaller gap could give a better plan or a proof."""
    result = work.records.result(solve)
    unproven = result is not None and result.status == "feasible"
    return unproven and solve.job is not None and registry.find(solve.request.algorithm).exact
