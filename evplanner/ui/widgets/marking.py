"""Marking a plan or a year as built."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from evplanner.model.study import Study
from evplanner.ui.session.solving import Attempt
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.controls import start_button
from evplanner.ui.widgets.text import plain


def mark_button(work: Workspace, attempt: Attempt[Any], label: str, tip: str, built: Callable[[Study], Study]) -> None:
    """Open `built(study)` as a new study. The button is held back while that would leave a change behind."""
    obstacle = _obstacle(work, attempt)
    with st.container(horizontal=True, vertical_alignment="center"):
        pressed = start_button(label, icon=":material/done_all:", tip=tip, disabled=bool(obstacle))
        if obstacle:
            st.caption(plain(obstacle))
    if pressed:
        work.open(built(work.study))
        st.rerun()


def _obstacle(work: Workspace, attempt: Attempt[Any]) -> str:
    if changed := attempt.basis.what_changed(work.study):
        return f"{changed} This {attempt.noun} was made before that. Make it again, or take the change back."
    if unapplied := sorted(work.current.unapplied):
        return f"Your edits to the {' and the '.join(unapplied)} are not applied yet, and would be left behind."
    return ""
