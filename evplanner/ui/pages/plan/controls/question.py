"""The sidebar's first control: the question to answer, and the ready starting points for a real city."""

from functools import partial

import streamlit as st

from evplanner.analysis.questions import STARTING_POINTS, asking
from evplanner.model.goals import GOALS, GoalName
from evplanner.ui.pages.plan.controls.sized_change import SizedChange, ask_for
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.controls import bound

_TIP = (
    "What makes one plan better than another: the least travel, the most vehicles served, the least cost of "
    "serving a share of them, or the shortest longest trip."
)


def question_controls(work: Workspace) -> None:
    """The goal, in a planner's words."""
    bound(
        st.selectbox,
        "Your question",
        "goal",
        work.study.settings.goal,
        partial(_ask, work),
        options=list(GOALS),
        format_func=lambda goal: GOALS[goal].question,
        help=_TIP,
    )
    if work.study.roads is not None and work.study.geographic:
        _starting_points(work)


def _ask(work: Workspace, goal: GoalName) -> None:
    earlier = work.current.earlier
    limits = next((settings for settings in earlier if not GOALS[settings.goal].minimises_cost), None)
    work.edit(asking(work.study, goal, limits), "change the question")


def _starting_points(work: Workspace) -> None:
    # A new key closes the menu once a choice is made.
    key = f"starting-points-{st.session_state.get('started', 0)}"
    with st.popover("Or a ready starting point", icon=":material/flag:", type="tertiary", key=key):
        for point in STARTING_POINTS:
            if st.button(point.label, width="stretch"):
                ask_for(work, SizedChange(f"start from {point.label.lower()}", point.settings, (work.study,)))
                st.session_state["started"] = st.session_state.get("started", 0) + 1
                st.rerun()
            st.caption(point.summary)
        st.caption("Each sets a first budget. Typical prices replace the thesis's; your own stay.")
