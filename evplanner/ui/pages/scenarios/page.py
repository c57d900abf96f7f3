"""The Scenarios page: what is saved, comparisons, and sweeps."""

from dataclasses import dataclass

import streamlit as st

from evplanner.files.scenarios.store import ScenarioStore
from evplanner.ui.pages.scenarios.comparing import show_comparison
from evplanner.ui.pages.scenarios.saved import forget_opening, show_saved
from evplanner.ui.pages.scenarios.sweeping import show_sweep
from evplanner.ui.session.state import workspace
from evplanner.ui.widgets.text import input_errors


@dataclass
class _Page:
    tab: str | None = None


def show() -> None:
    """Draw the page. Only the open tab is drawn, and it is found open again after a visit to another page."""
    work = workspace()
    store = ScenarioStore()
    tabs = {
        "Saved": lambda: show_saved(work, store),
        "Compare": lambda: show_comparison(store),
        "What does more money buy?": lambda: show_sweep(work),
    }
    if "scenario-tabs" not in st.session_state:
        st.session_state["first-scenario-tab"] = work.state(_Page).tab
        forget_opening()
    first = st.session_state["first-scenario-tab"]
    drawn = st.tabs(list(tabs), key="scenario-tabs", on_change=forget_opening, default=first)
    for tab, (name, draw) in zip(drawn, tabs.items(), strict=True):
        if tab.open:
            work.state(_Page).tab = name
            with tab, input_errors():
                draw()
