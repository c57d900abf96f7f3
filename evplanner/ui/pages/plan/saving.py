"""Saving the plan on the map as a scenario."""

from dataclasses import dataclass, replace

import streamlit as st

from evplanner.files.scenarios.scenario_file import Scenario
from evplanner.model.wording import counted, money
from evplanner.ui.session.solving import Solve
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.saving import save_form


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
        _save_dialog(work, asked)


@st.dialog("Save as a scenario")
def _save_dialog(work: Workspace, scenario: Scenario) -> None:
    study, plan = scenario.study, scenario.plan
    if work.out_of_date:
        st.warning("This saves the plan on the map with the settings it was made for, not your latest changes.")
    name = f"{study.name}, {counted(len(plan.stations), 'station')}, {money(plan.cost, study.settings.currency)}"
    if save_form(work, replace(scenario, name=name), "save-scenario"):
        st.rerun()
