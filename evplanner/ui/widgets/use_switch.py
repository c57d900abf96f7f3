"""The switch between a study's uses. All such switches move together."""

import streamlit as st

from evplanner.model.plan import CheckedPlan
from evplanner.model.study import Study, Use
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.controls import bound
from evplanner.ui.widgets.text import plain
from evplanner.views.uses import shown_parts

_PIXELS = 38


def use_on_show(work: Workspace, study: Study) -> str:
    """The name of the use that is shown alone; blank for all."""
    return work.use if work.use in dict(study.settings.by_use) else ""


def use_switch(work: Workspace, study: Study, key: str, *, offer_all: bool = True) -> str:
    """Draw the switch if the study has uses, and say which is on show. Without `offer_all`, one always is."""
    # The container keeps what follows in its place in the page, so that a map is not rebuilt.
    with st.container(key=f"use-switch-{key}"):
        if not study.has_uses:
            return ""
        names = [use.name for use in study.uses]
        if offer_all:
            names.insert(0, "")
        shown = use_on_show(work, study) or names[0]
        bound(
            st.segmented_control,
            "Use on show",
            f"use-{key}-{hash(tuple(names))}",
            names.index(shown),
            lambda at: setattr(work, "use", names[at]),
            options=range(len(names)),
            format_func=lambda at: plain(names[at]) or "All uses",
            selection_mode="single",
            required=True,
            label_visibility="collapsed",
        )
    return shown


def one_use(work: Workspace, study: Study, plan: CheckedPlan, key: str) -> tuple[Use, CheckedPlan]:
    """The switch for what shows one use at a time. Gives that use and its part of the plan."""
    return shown_parts(study, plan, use_switch(work, study, key, offer_all=False))[0]


def switch_pixels(study: Study) -> int:
    """The height that the switch takes from the map below it."""
    return _PIXELS if study.has_uses else 0
