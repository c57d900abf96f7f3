"""What becomes of 100 drivers, and below it one view at a time: where they fail, a day, or other demands."""

from dataclasses import dataclass
from functools import partial

import streamlit as st

from evplanner.analysis.drivers.findings import in_100, run_in_words
from evplanner.analysis.drivers.outcomes import OUTCOMES
from evplanner.analysis.drivers.run import simulate
from evplanner.analysis.drivers.simulation import Simulation
from evplanner.model.plan import CheckedPlan
from evplanner.ui.pages.plan.controls.price_offers import solve_with
from evplanner.ui.pages.plan.controls.widgets import setting_number
from evplanner.ui.pages.plan.drivers.day import show_day
from evplanner.ui.pages.plan.drivers.failures import show_failures
from evplanner.ui.session.steps import Steps
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.controls import field_widget, fold
from evplanner.ui.widgets.demands import group_label, show_demands
from evplanner.ui.widgets.number_box import any_refused
from evplanner.ui.widgets.text import plain
from evplanner.ui.widgets.waiting import waiting

_FAILURES = "Where they fail"
_DAY = "A day"
_DEMANDS = "Less or more demand"
_BEHAVIOUR = ("tries", "wait_minutes", "stay_spread")


@dataclass
class _Chosen:
    view: str = _FAILURES


def show_drivers(work: Workspace, plan: CheckedPlan) -> None:
    """Opening the tab starts the simulation."""
    with st.container(), waiting():
        simulation = work.state(Steps).run(work, "Simulating the drivers", simulate, work.planned, plan.stations)
        _show_outcomes(simulation)
        chosen = work.state(_Chosen)
        look = {"selection_mode": "single", "required": True, "label_visibility": "collapsed"}
        field_widget(
            st.segmented_control, "View", "drivers", chosen, "view", options=(_FAILURES, _DAY, _DEMANDS), **look
        )
        if chosen.view == _FAILURES:
            show_failures(work, simulation)
        elif chosen.view == _DAY:
            show_day(work, simulation, plan)
        else:
            _show_demands(work, plan)
    fold("How drivers behave", "fold-drivers", partial(_behaviour_controls, work))


def _show_outcomes(simulation: Simulation) -> None:
    errors = simulation.errors
    lines = [f"| Of 100 drivers | {' | '.join(OUTCOMES.values())} |", "|---|" + "--:|" * len(OUTCOMES)]
    for group, shares in simulation.outcomes.items():
        cells = [in_100(shares[name], errors[group][name]) for name in OUTCOMES]
        if not simulation.counts(group).any():
            cells = ["–"] * len(OUTCOMES)
        lines.append(f"| {plain(group_label(group))} | {' | '.join(cells)} |")
    st.markdown("\n".join(lines))
    st.caption(
        "Every driver comes, whether the plan serves them or not, and tries the nearest stations. "
        f"{run_in_words(simulation)} ± is the error of that sample, not of the demand."
    )


def _show_demands(work: Workspace, plan: CheckedPlan) -> None:
    study = work.planned
    with st.container():
        show_demands(work, study, plan)
    st.button(
        "Plan for double the demand",
        help="Solve for that demand. The budget grows to match if the study needs that, and is otherwise offered.",
        disabled=any_refused(),
        on_click=solve_with,
        args=(work, {"growth": 2 * study.settings.growth}, "plan for growth"),
    )


def _behaviour_controls(work: Workspace) -> None:
    """The study's settings, and those that a use has of its own."""
    settings = work.study.settings
    for column, name in zip(st.columns(len(_BEHAVIOUR)), _BEHAVIOUR, strict=True):
        with column:
            setting_number(work, name)
            for use, own in settings.by_use:
                if getattr(own, name) is not None:
                    # The look is a format, in which a brace of the use's name must be doubled.
                    label = plain(use).replace("{", "{{").replace("}", "}}")
                    setting_number(work, f"uses.{use}.{name}", look=f"{{}}: {label}")
    if work.out_of_date:
        st.caption("The plan is out of date, so a change here counts once you solve again.")
