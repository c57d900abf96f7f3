"""The Roll-out page: the phases in the sidebar; a year's map beside the chart; its build list and the files below."""

import streamlit as st

from evplanner.analysis.rollout.years import gain
from evplanner.model.progress import progress_words
from evplanner.model.roads.network import ROUTING
from evplanner.model.rollout.plans import phase_studies
from evplanner.model.wording import quality, quality_sentence
from evplanner.ui.pages.rollout import outcome
from evplanner.ui.pages.rollout.phases_table import phased, show_phases
from evplanner.ui.session import rolling_out
from evplanner.ui.session.rolling_out import RollingOut, Rollouts
from evplanner.ui.session.state import workspace
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.controls import field_box
from evplanner.ui.widgets.live import live, show_trouble
from evplanner.ui.widgets.map.draw import draw_map
from evplanner.ui.widgets.number_box import CORRECT_FIRST, any_refused
from evplanner.ui.widgets.text import duration, input_errors, plain, show_about
from evplanner.ui.widgets.typed_numbers import Quantity
from evplanner.ui.widgets.window import palette, window
from evplanner.views.map.plan import plan_layers


def show() -> None:
    """Draw the page."""
    work = workspace()
    with st.sidebar:
        _sidebar(work)
    rolling = work.state(Rollouts).of.get(work.current)
    if rolling is None:
        st.info(
            "What do we build first? Give each year's money and demand on the left, and press **Plan the roll-out**. "
            "The years are planned together, so that what is built early also suits what comes later."
        )
        layers = plan_layers(work.study, None, palette())
        draw_map(work.study, layers, key="rollout-map", height=max(window().height - 240, 380))
    else:
        live(lambda: _overview(work, rolling), rolling.job, every=1.0)
    show_about(work.study)


def _sidebar(work: Workspace) -> None:
    study, state = work.study, work.state(Rollouts)
    st.markdown(f"**{plain(work.current.label)}**  \n{study.goal.question}")
    st.caption("The study, the question, prices and limits are those of the Plan page.")
    show_phases(work)
    field_box("Time limit (s)", "rollout", state, "seconds", Quantity(1, 86_400, unit="s"))
    refused, trouble = any_refused(), st.container()
    with st.container(key="actions", horizontal=True, gap="xsmall", wrap=False):
        tip = CORRECT_FIRST if refused else None
        pressed = st.button("Plan the roll-out", type="primary", width="stretch", disabled=refused, help=tip)
        if pressed and not refused:
            with trouble, input_errors():
                planned = phased(work)
                phase_studies(planned)
                if planned is not study:
                    work.edit(planned, "set the phases")
                rolling_out.begin(work, planned)
        rolling = state.of.get(work.current)
        running, tip = rolling is not None and rolling.active, "Stop, and keep the best roll-out so far."
        if st.button("Stop", icon=":material/stop:", disabled=not running, help=tip) and rolling and rolling.job:
            rolling.job.stop()


def _overview(work: Workspace, rolling: RollingOut) -> None:
    """Everything that moves during a run, or with the slider."""
    ended = not rolling.active
    result = rolling.latest
    with st.container(key="rollout-status"):
        st.markdown(f"{_status(work, rolling)}  \n{plain(gain(result)) or '&nbsp;'}")
        if rolling.job is not None:
            show_trouble(rolling.job)
        for reason in result.reasons:
            st.markdown(f"- {plain(reason)}")
    if result.rollout is not None:
        outcome.show_year(rolling, result.rollout)
        if ended:
            outcome.show_build_list(work, rolling, result.rollout)


def _status(work: Workspace, rolling: RollingOut) -> str:
    result, job = rolling.latest, rolling.job
    proof = "" if result.gap is None else quality_sentence(result.gap)
    stopped = job is not None and job.stopping.is_set()
    if job is not None and job.active:
        words = f"So far {quality(result.gap)}." if proof else "Looking for a first roll-out."
        words = progress_words(ROUTING, rolling.routed) if rolling.routed < 1 else words
        return (
            f":blue-badge[:material/sync: {'Stopping' if stopped else 'Planning'}] {words} :gray[{job.seconds:.0f} s]"
        )
    if not rolling.answers(work.study):
        return ":orange-badge[:material/history: Out of date] The study or its phases have changed. Plan it again."
    took = f":gray[{duration(result.seconds)}]"
    if result.status == "optimal":
        return f":green-badge[:material/verified: Best possible] No roll-out does better over all phases. {took}"
    if result.status == "infeasible":
        return f":red-badge[:material/block: No roll-out] It is proven that none meets these settings. {took}"
    if result.status == "unknown":
        cause = "It was stopped before finding one." if stopped else "None was found, and none is ruled out."
        return f":orange-badge[No roll-out yet] {cause} {took}"
    return f"{':orange-badge[Stopped]' if stopped else ':green-badge[:material/check: Roll-out found]'} {proof} {took}"
