"""Saving the plan on the map as a scenario."""

from dataclasses import dataclass

import streamlit as st

from evplanner.files.scenarios.scenario_file import Scenario
from evplanner.files.scenarios.store import LONGEST_NAME, ScenarioStore
from evplanner.model.wording import counted, money
from evplanner.ui.session.solving import Solve
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.text import input_errors, plain


@dataclass
class _Saving:
    asked: Scenario | None = None


def show_save(work: Workspace, solve: Solve) -> None:
    """A button that asks for a name, and saves."""
    result, tip = work.records.result(solve), "Keep this plan, with its study and settings, as a scenario."
    ready = result is not None and result.plan is not None
    if st.button("Save", icon=":material/bookmark_add:", type="tertiary", disabled=not ready, help=tip) and result:
        work.state(_Saving).asked = Scenario(solve.study.name, work.planned, result)
        st.rerun()


def ask_for_name(work: Workspace) -> None:
    """Open the dialog that `show_save` asked for. This stays outside the parts of the page that redraw themselves."""
    saving = work.state(_Saving)
    asked, saving.asked = saving.asked, None
    if asked is not None:
        _save_dialog(asked, work.out_of_date)
    if "saved-as" in st.session_state:
        name = plain(st.session_state.pop("saved-as"))
        st.toast(f"Saved as **{name}**. It is on the Scenarios page.", icon=":material/bookmark_added:")


@st.dialog("Save as a scenario")
def _save_dialog(scenario: Scenario, out_of_date: bool) -> None:
    study, result = scenario.study, scenario.result
    assert result.plan is not None
    if out_of_date:
        st.warning("This saves the plan on the map with the settings it was made for, not your latest changes.")
    stations, cost = counted(len(result.plan.stations), "station"), money(result.plan.cost, study.settings.currency)
    with st.form("save-scenario", border=False):
        name = st.text_input(
            "Scenario name", f"{study.name}, {stations}, {cost}"[:LONGEST_NAME], max_chars=LONGEST_NAME
        )
        if st.form_submit_button("Save scenario", type="primary"):
            with input_errors():
                store = ScenarioStore()
                st.session_state["saved-as"] = store.name(store.save(Scenario(name, study, result)))
                st.rerun()
