"""One-click changes that make a plan dearer or cheaper, and the budget that goes with them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import streamlit as st

from evplanner.analysis.operation.peak import rule_in_words, swamped
from evplanner.model.prices.budget import matching_limits
from evplanner.model.prices.lists import TYPICAL_BUSY_LIMIT
from evplanner.model.progress import Progress
from evplanner.model.settings import Settings
from evplanner.model.study import Study
from evplanner.model.wording import money
from evplanner.ui.pages.plan.controls.sized_change import SizedChange, ask_for
from evplanner.ui.session.steps import Steps, is_quick
from evplanner.ui.session.workspace import Opened, Workspace
from evplanner.ui.widgets.setting_box import deciding_name
from evplanner.ui.widgets.text import input_errors, plain
from evplanner.ui.widgets.waiting import waiting

_STEP = "budget-offer"


@dataclass
class _Offer:
    """The study that a budget is on offer for, and its settings before the change. Any other budget ends the offer."""

    to: Opened | None = None
    before: Settings = field(default_factory=Settings)


def offer_budget(work: Workspace) -> None:
    """Offer a budget to match the change that is about to be made."""
    offer = work.state(_Offer)
    if math.isfinite(work.study.settings.budget) and not _stands(offer, work):
        offer.to = work.current
        offer.before = work.study.settings


def _stands(offer: _Offer, work: Workspace) -> bool:
    settings = work.study.settings
    return offer.to is work.current and settings.budget == offer.before.budget and settings != offer.before


def show_budget_offer(work: Workspace) -> None:
    """The button that takes the offer, while there is one."""
    offer = work.state(_Offer)
    study = work.study
    if not _stands(offer, work):
        work.state(Steps).forget(_STEP)
        return
    with waiting("Sizing a budget to match was stopped."):
        limits = work.state(Steps).run(work, _STEP, matching_limits, study, quick=is_quick(study))
        if limits["budget"] != study.settings.budget:
            st.button(
                plain(f"Use a budget of {money(limits['budget'], study.settings.currency)}"),
                key="match-budget",
                icon=":material/payments:",
                width="stretch",
                help="Enough for all the vehicles that the sites can serve. It then decides the number of stations.",
                on_click=work.edit,
                args=(study.with_settings(limits), "match the budget"),
            )


def solve_with(work: Workspace, changes: Mapping[str, Any], change: str) -> None:
    """Make a change that asks for more chargers, and solve.

    Where the old limits could leave no plan at all, they are raised to match. Elsewhere that is only offered.
    """
    with input_errors():
        study = work.study.with_settings(changes)
        quick = not _needs_limits(study) or is_quick(study)
        ask_for(work, SizedChange(change, _with_limits, (study,), quick, partial(_announce, work, study.settings)))


def _needs_limits(study: Study) -> bool:
    """Whether some of the demand has to be served."""
    each = [use.study.settings for use in study.uses]
    floors = any(settings.serves_all or settings.district_share for settings in each)
    return floors or study.goal.has_target or any(use.least_share for use in study.uses)


def _with_limits(study: Study, progress: Progress) -> dict[str, Any]:
    settings = study.settings
    if _needs_limits(study):
        limits = matching_limits(study, progress)
        settings = settings.changed(limits | {"budget": max(limits["budget"], settings.budget)})
    return {"settings": settings}


def _announce(work: Workspace, asked: Settings, sized: Settings) -> None:
    if sized == asked:
        offer_budget(work)
        if math.isfinite(sized.budget):
            st.toast("The budget is as it was, so fewer may be served. The sidebar offers one to match.")
    else:
        budget = money(sized.budget, sized.currency)
        st.toast(plain(f"To match, any number of stations may open. Budget: {budget}. Undo takes this back."))


def show_swamped(work: Workspace) -> bool:
    """Warn of a finished plan that the peak hour would swamp, and offer the rule. Says whether it drew anything."""
    solve = work.latest
    if solve is None or solve.active or solve.plan is None or not (warning := swamped(solve.study, solve.plan)):
        return False
    unruled = [use for use in work.study.uses if use.study.settings.busy_limit >= 1]
    with st.container(horizontal=True, vertical_alignment="center", key="swamped"):
        st.markdown(f":orange-badge[:material/warning: Too busy] {warning}", width="content")
        if unruled and st.button(
            "Plan for the peak",
            type="tertiary",
            icon=":material/schedule:",
            help=f"Solve again with the rule: {rule_in_words(TYPICAL_BUSY_LIMIT)}.",
        ):
            names = [deciding_name(work.study, use, "busy_limit") for use in unruled]
            solve_with(work, dict.fromkeys(names, TYPICAL_BUSY_LIMIT), "plan for the peak")
            st.rerun()
    return True
