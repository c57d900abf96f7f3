"""Whom the plan leaves out of each use, why, and where they are."""

import streamlit as st

from evplanner.analysis.unserved import shortfalls
from evplanner.model.plan import CheckedPlan
from evplanner.model.study import Study
from evplanner.ui.session.steps import measured
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.map.draw import draw_map
from evplanner.ui.widgets.text import plain
from evplanner.ui.widgets.use_switch import use_switch
from evplanner.ui.widgets.waiting import waiting
from evplanner.ui.widgets.window import palette
from evplanner.views.map.causes import Causes, cause_layers

_HEIGHT = 460
_REMEDIES = (
    "Where no site is in reach, money does not help: add a site there, or lengthen the reach of the use. "
    "Elsewhere more money helps, or a least share for the use, as long as the sites have places and power to spare."
)


def _causes(study: Study, plan: CheckedPlan) -> dict[str, Causes]:
    """By use. A worker sends back these arrays, and not a copy of each use's study."""
    return {
        short.use.name: Causes(short.no_site, short.no_station, short.no_room, short.sentences)
        for short in shortfalls(study, plan)
    }


def show_left_out(work: Workspace, study: Study, plan: CheckedPlan) -> None:
    """A map of the unserved by cause, beside a sentence on each cause."""
    with waiting():
        causes = measured(work, "Finding why some are left out", _causes, study, plan)
        only = use_switch(work, study, "left-out")
        shown = {name: own for name, own in causes.items() if only in ("", name)}
        left, right = st.columns([0.6, 0.4])
        with left:
            draw_map(study, cause_layers(study, plan, shown, palette(), only), key="left-out-map", height=_HEIGHT)
        with right:
            sentences = [f"- {plain(sentence)}" for own in shown.values() for sentence in own.sentences]
            st.markdown("\n".join(sentences) or "The plan serves all of this use.")
            if sentences:
                st.caption(_REMEDIES)
