"""Marking a plan or a year as built."""

from collections.abc import Callable
from typing import Any

import numpy as np
import streamlit as st

from evplanner.model.study import Study
from evplanner.model.wording import counted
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
        if not work.study.about.built_year and limits_note(work.study):
            st.toast("Built chargers count against each site's limit. See Sites on the Data page.", duration="long")
        st.rerun()


def limits_note(study: Study) -> str:
    """The limits that marking has written into the sites, as Markdown; empty if there are none."""
    sites = study.sites
    limited = sites.having("existing") & ~(np.isnan(sites.max_level2) & np.isnan(sites.max_level3))
    if not limited.any():
        return ""
    note = (
        f"At {counted(int(limited.sum()), 'built station')}, `max_level2` and `max_level3` say how many more "
        "chargers may be bought"
    )
    if study.about.built_year:
        note += ", and `power_kw` is the connection that was ordered"
    return f"{note}. To lift these limits, edit the **Sites** table on the Data page."


def _obstacle(work: Workspace, attempt: Attempt[Any]) -> str:
    if changed := attempt.basis.what_changed(work.study):
        return f"{changed} This {attempt.noun} was made before that. Make it again, or take the change back."
    if unapplied := sorted(work.current.unapplied):
        return f"Your edits to the {' and the '.join(unapplied)} are not applied yet, and would be left behind."
    return ""
