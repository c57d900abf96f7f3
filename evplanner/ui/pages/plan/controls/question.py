"""The sidebar's first control: the question to answer."""

from functools import partial

import streamlit as st

from evplanner.analysis.questions import asking
from evplanner.model.goals import GOALS, GoalName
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


def _ask(work: Workspace, goal: GoalName) -> None:
    earlier = work.current.earlier
    limits = next((settings for settings in earlier if not GOALS[settings.goal].minimises_cost), None)
    work.edit(asking(work.study, goal, limits), "change the question")
