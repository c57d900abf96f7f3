"""One-click changes that make a plan dearer or cheaper, and the budget that goes with them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from evplanner.analysis.operation.peak import rule_in_words, swamped
from evplanner.model.prices.budget import matching_limits
from evplanner.model.prices.lists import TYPICAL_BUSY_LIMIT
from evplanner.model.settings import Settings
from evplanner.model.study import Study
from evplanner.model.wording import money
from evplanner.ui.session.workspace import Opened, Workspace
from evplanner.ui.widgets.text import input_errors, plain


@dataclass
class _Offer:
    """The study that a budget is on offer for, and its settings before the change. Any other budget ends the offer."""

    to: Opened | None = None
    before: Settings = field(default_factory=Settings)
    sized: Study | None = None
    limits: dict[str, Any] = field(default_factory=dict)


def offer_budget(work: Workspace) -> None:
    """Offer a budget to match the change that is about to be made."""
    offer = work.state(_Offer)
    if math.isfinite(work.study.settings.budget) and not _stands(offer, work):
        offer.to, offer.before = work.current, work.study.settings


def _stands(offer: _Offer, work: Workspace) -> bool:
    settings = work.study.settings
    return offer.to is work.current and settings.budget == offer.before.budget and settings != offer.before


def show_budget_offer(work: Workspace) -> None:
    """The button that takes the offer, while there is one."""
    offer, study = work.state(_Offer), work.study
    if not _stands(offer, work):
        return
    with input_errors():
        if offer.sized is not study:
            offer.limits, offer.sized = matching_limits(study), study
        if offer.limits["budget"] != study.settings.budget:
            st.button(
                plain(f"Use a budget of {money(offer.limits['budget'], study.settings.currency)}"),
                key="match-budget",
                icon=":material/payments:",
                width="stretch",
                help="Enough for all the vehicles that the sites can serve. It then decides the number of stations.",
                on_click=work.edit,
                args=(study.with_settings(offer.limits), "match the budget"),
            )


def solve_with(work: Workspace, changes: Mapping[str, Any], change: str) -> None:
    """Make a change that asks for more chargers, and solve.

    Where the old limits could leave no plan at all, they are raised to match. Elsewhere that is only offered.
    """
    with input_errors():
        study = work.study.with_settings(changes)
        settings = study.settings
        if settings.serves_all or settings.district_share or settings.goal in ("cost", "longest"):
            limits = matching_limits(study)
            study = study.with_settings(limits | {"budget": max(limits["budget"], settings.budget)})
        if study.settings == settings:
            offer_budget(work)
            if math.isfinite(settings.budget):
                st.toast("The budget is as it was, so fewer may be served. The sidebar offers one to match.")
        else:
            budget = money(study.settings.budget, settings.currency)
            st.toast(plain(f"To match, any number of stations may open. Budget: {budget}. Undo takes this back."))
        work.edit(study, change)
        work.solve()


def show_swamped(work: Workspace) -> bool:
    """Warn of a finished plan that the peak hour would swamp, and offer the rule. Says whether it drew anything."""
    solve = work.latest
    if solve is None or solve.active or solve.plan is None or not (warning := swamped(solve.study, solve.plan)):
        return False
    with st.container(horizontal=True, vertical_alignment="center", key="swamped"):
        st.markdown(f":orange-badge[:material/warning: Too busy] {warning}", width="content")
        if work.study.settings.busy_limit >= 1 and st.button(
            "Plan for the peak",
            type="tertiary",
            icon=":material/schedule:",
            help=f"Solve again with the rule: {rule_in_words(TYPICAL_BUSY_LIMIT)}.",
        ):
            solve_with(work, {"busy_limit": TYPICAL_BUSY_LIMIT}, "plan for the peak")
            st.rerun()
    return True
