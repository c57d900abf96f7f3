"""The Algorithms page."""

from dataclasses import dataclass

import streamlit as st

from evplanner.ui.pages.algorithms.many import show_many
from evplanner.ui.pages.algorithms.race import show_race
from evplanner.ui.session.state import workspace
from evplanner.ui.widgets.controls import field_widget
from evplanner.ui.widgets.text import input_errors

_MODES = {"Race on one study": show_race, "Compare over many": show_many}


@dataclass
class _Page:
    mode: str = next(iter(_MODES))


def show() -> None:
    """Draw the page in the mode that the user left it in."""
    work = workspace()
    modes = list(_MODES)
    look = {"selection_mode": "single", "required": True, "label_visibility": "collapsed"}
    page = work.state(_Page)
    field_widget(st.segmented_control, "What to run", "algorithms", page, "mode", options=modes, **look)
    with input_errors():
        _MODES[page.mode](work)
