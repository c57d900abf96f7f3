"""How a search for a plan or a roll-out stands, in cards and one line of Markdown."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import streamlit as st

from evplanner.model.plan import CheckedPlan
from evplanner.model.progress import progress_words
from evplanner.model.result import BaseResult
from evplanner.model.roads.network import ROUTING
from evplanner.model.study import Study
from evplanner.model.wording import is_close, percent, quality
from evplanner.solvers.patience import ENDED_EARLY
from evplanner.ui.session.basis import Basis
from evplanner.ui.session.solving import Attempt
from evplanner.ui.widgets.controls import start_button
from evplanner.ui.widgets.live import queue_text
from evplanner.ui.widgets.text import duration, plain
from evplanner.views.uses import shown_parts

MOST_USE_CARDS = 4


class Card(NamedTuple):
    """One figure above the map."""

    label: str
    value: str
    note: str
    tip: str = ""


def show_cards(cards: Iterable[Card], out_of_date: bool) -> None:
    """A row of figures. They are greyed while they are out of date."""
    with st.container(key="figures-old" if out_of_date else "figures", horizontal=True, gap="xsmall", wrap=False):
        for card in cards:
            note = plain(card.note) or "&nbsp;"
            st.metric(card.label, plain(card.value), delta_description=note, border=True, help=plain(card.tip) or None)


def use_cards(study: Study, plan: CheckedPlan | None) -> list[Card]:
    """The share served of each use. Of more uses than the row holds, those that are served least have a card."""
    if plan is None:
        return [Card(f"Served: {plain(use.name)}", "–", "") for use in study.uses[:MOST_USE_CARDS]]
    cards = []
    shares = []
    for use, own in shown_parts(study, plan):
        demand = int(use.study.demand.vehicles.sum())
        share = 1 - int(own.unserved.sum()) / max(demand, 1)
        note = f"of {use.unit.counted(demand)}"
        if use.least_share:
            note += f"; least {percent(use.least_share)}"
        cards.append(Card(f"Served: {plain(use.name)}", percent(share) if demand else "–", note))
        shares.append(share)
    least_served = sorted(range(len(cards)), key=shares.__getitem__)[:MOST_USE_CARDS]
    return [cards[at] for at in sorted(least_served)]


def gap_so_far(gap: float | None) -> str:
    """A sentence on the gap of a run under way, once it speaks for the plan."""
    return f"So far {quality(gap)}." if is_close(gap) else ""


def stale_line(basis: Basis, now: Study, button: str) -> str:
    """Of a result that is out of date, with the `button` that renews it; empty if it is not."""
    changed = basis.what_changed(now)
    if not changed:
        return ""
    return f":orange-badge[:material/history: Out of date] {plain(changed)} Press **{button}**."


def running_line(attempt: Attempt[Any], standing: str) -> str:
    """Of a run that has not ended. `standing` is what is known of the best so far, if anything."""
    job = attempt.job
    assert job is not None
    if queued := queue_text(job):
        return f":violet-badge[:material/hourglass_top: Queued] {queued}"
    if attempt.trace.routed < 1:
        words = f"{progress_words(ROUTING, attempt.trace.routed)}. The time limit starts after that."
    elif attempt.trace.is_compiling:
        words = "Compiling the fast routines, once, in about 30 s. The time limit starts after that."
    elif attempt.plan is None:
        words = f"Looking for a first {attempt.noun}."
    else:
        words = standing or f"Improving the {attempt.noun}."
    doing = "Stopping" if attempt.stopped else "Solving"
    return f":blue-badge[:material/sync: {doing}] {words} :gray[{job.seconds:.0f} s]"


def ended_line(attempt: Attempt[Any], result: BaseResult, standing: str) -> str:
    """Of a run that has ended. `standing` is what is known of what it found."""
    return f"{_verdict(attempt, result, standing)} {took(result)}"


def ask_for_more(go_on: Callable[[], None]) -> None:
    """The button beside a result that is not proven the best."""
    tip = "Search on from here, for a better answer or a closer proof, up to the time limit."
    if start_button("Ask for more", tip=tip, type="tertiary", icon=":material/trending_up:"):
        go_on()
        st.rerun()


def took(result: BaseResult) -> str:
    """The algorithm and its time."""
    if ENDED_EARLY in result.notes:
        return f":gray[settled in {duration(result.seconds)}]"
    return f":gray[{plain(result.algorithm)}, {duration(result.seconds)}]"


def _verdict(attempt: Attempt[Any], result: BaseResult, standing: str) -> str:
    noun = attempt.noun
    if result.status == "infeasible":
        return f":red-badge[:material/block: No {noun}] It is proven that none meets these settings."
    if result.status == "unknown" and attempt.failure:
        return ":red-badge[Not solved]"
    if result.status == "unknown":
        cause = "It was stopped before finding one." if attempt.stopped else "None was found, and none is ruled out."
        return f":orange-badge[No {noun} yet] {cause}"
    if attempt.idle:
        badge = "Builds nothing" if attempt.plan and attempt.plan.assignments else "Serves nobody"
        outlook = "These settings allow no better." if result.status == "optimal" else f"A better {noun} may exist."
        return f":orange-badge[:material/warning: {badge}] {outlook}"
    if result.status == "optimal":
        return f":green-badge[:material/verified: Best possible] {standing}"
    if attempt.stopped or attempt.failure:
        return f":orange-badge[Stopped] {standing}"
    return f":green-badge[:material/check: {noun.capitalize()} found] {standing}"
