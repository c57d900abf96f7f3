"""The Roll-out page: the phases in the sidebar; a year's map beside the chart; its build list and the files below."""

import streamlit as st

from evplanner.analysis.rollout.years import gain
from evplanner.model.rollout.plans import phase_studies, with_phases
from evplanner.model.study import Study
from evplanner.model.wording import quality_sentence
from evplanner.solvers.patience import ENDED_EARLY
from evplanner.ui.pages.plan.panels.business_case import show_business_case
from evplanner.ui.pages.rollout import outcome
from evplanner.ui.pages.rollout.phases_table import show_phases, typed_phases
from evplanner.ui.session.solving import RolloutSolve
from evplanner.ui.session.state import workspace
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.controls import field_box, fold, start_button
from evplanner.ui.widgets.demands import show_demands
from evplanner.ui.widgets.downloads import show_downloads
from evplanner.ui.widgets.explanation import culprits, explaining, show_explanation
from evplanner.ui.widgets.live import live, show_failure, stop_button
from evplanner.ui.widgets.map.draw import draw_map
from evplanner.ui.widgets.marking import limits_note
from evplanner.ui.widgets.saving import ask_for_name, show_save
from evplanner.ui.widgets.status import ask_for_more, ended_line, gap_so_far, running_line, stale_line
from evplanner.ui.widgets.text import input_errors, plain, show_about
from evplanner.ui.widgets.typed_numbers import Quantity
from evplanner.ui.widgets.window import palette, window
from evplanner.views.map.plan import plan_layers
from evplanner.workers.job import Job


def show() -> None:
    """Draw the page."""
    work = workspace()
    with st.sidebar:
        _sidebar(work)
    solve = work.current.rollout
    if solve is None:
        st.info(_introduction(work.study))
        layers = plan_layers(work.study, None, palette())
        draw_map(work.study, layers, key="rollout-map", height=max(window().height - 240, 380))
    else:
        explanation = explaining(work, solve, work.rollout_seconds)
        live(lambda: _overview(work, solve), solve.job, explanation, every=1.0)
    show_about(work.study)
    ask_for_name(work)


def _introduction(study: Study) -> str:
    built = study.about.built_year
    if not built:
        words = (
            "What do we build first? Give each year's money and demand on the left, and press **Plan the roll-out**. "
            "The years are planned together, so that what is built early also suits what comes later."
        )
    elif study.phases:
        words = f"Everything up to {built} is built. Press **Plan the roll-out** for the years that are left."
    else:
        words = (
            f"The roll-out is built, to its last year, {built}. The phase on the left has the money that is left over "
            "and that year's demand. To go on, give it new money and growth."
        )
    return f"{words}\n\n{limits_note(study)}"


def _sidebar(work: Workspace) -> None:
    st.markdown(f"**{plain(work.current.label)}**  \n{work.study.goal.question}")
    st.caption("The study, the question, prices and limits are those of the Plan page.")
    show_phases(work)
    field_box("Time limit (s)", "rollout", work, "rollout_seconds", Quantity(1, 86_400, unit="s"))
    trouble = st.container()
    with st.container(key="actions", horizontal=True, gap="xsmall", wrap=False):
        held = "phases" in work.current.unapplied
        if start_button("Plan the roll-out", type="primary", width="stretch", disabled=held):
            with trouble, input_errors():
                _begin(work)
        stop_button(work.current.rollout)


def _begin(work: Workspace) -> None:
    study = with_phases(work.study, typed_phases(work))
    phase_studies(study)  # It refuses a study that can have no roll-out.
    if study.phases != work.study.phases:
        work.edit(study, "set the phases")
    work.roll_out()


def _overview(work: Workspace, solve: RolloutSolve) -> None:
    """Everything that moves during a run, or with the slider."""
    result = solve.result
    rollout = solve.rollout
    with st.container(horizontal=True, vertical_alignment="center", key="status"):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(_status_line(work, solve), width="content")
            if solve.job and result and result.status == "feasible" and solve.basis.holds_for(work.study):
                ask_for_more(work.improve_rollout)
        with st.container(horizontal=True, width="content", wrap=False):
            show_save(work, solve)
            show_downloads(work, solve)
    with st.container(key="rollout-status"):
        st.markdown(plain(gain(result) if result else "") or "&nbsp;")
        show_failure(solve)
    if explanation := explaining(work, solve, work.rollout_seconds):
        _show_cause(work, solve, explanation)
    elif rollout is not None:
        outcome.show_year(work, solve, rollout)
        if result is not None:
            outcome.show_build_list(work, solve, rollout)
            study = solve.basis.latest(work.study)
            fold("Drivers: each year at work", "fold-year-drivers", lambda: show_demands(work, study, rollout))
            fold("Business case", "fold-business-case", lambda: show_business_case(work, study, rollout))


def _show_cause(work: Workspace, solve: RolloutSolve, explanation: Job) -> None:
    height = max(window().height - 260, 380)
    layers = [*plan_layers(solve.study, None, palette()), *culprits(solve.study, explanation)]
    left, right = st.columns(2)
    with left:
        draw_map(solve.study, layers, key="rollout-map", height=height)
    with right:
        show_explanation(work, solve, explanation, height)


def _status_line(work: Workspace, solve: RolloutSolve) -> str:
    result = solve.result
    if result is None:
        gap = solve.found.gap(solve.trace.bound()) if solve.found else None
        return running_line(solve, gap_so_far(gap))
    if stale := stale_line(solve.basis, work.study, "Plan the roll-out"):
        return stale
    if result.status == "optimal":
        return ended_line(solve, result, "No roll-out does better over all phases.")
    standing = quality_sentence(result.gap)
    if ENDED_EARLY in result.notes:
        standing += " More time was bringing no gain."
    return ended_line(solve, result, standing)
