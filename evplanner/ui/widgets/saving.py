"""Saving a scenario. A large one is written by a worker, while the user goes on with any page."""

from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path
from typing import Any

import streamlit as st

from evplanner.files.locations import data_folder
from evplanner.files.scenarios.scenario_file import Scenario
from evplanner.files.scenarios.store import LONGEST_NAME, ScenarioStore, clean_name
from evplanner.model.progress import Progress, silent
from evplanner.model.wording import counted, money
from evplanner.ui.session.solving import Attempt
from evplanner.ui.session.steps import Steps, is_quick_scenario
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.text import input_errors, plain
from evplanner.ui.widgets.waiting import waiting

_numbers = count()


@dataclass
class _Saves:
    unsaved: dict[str, Scenario] = field(default_factory=dict)
    """By the name of the step that saves each."""
    saved: list[str] = field(default_factory=list)
    """The names that the user has not yet been told."""
    asked: Attempt[Any] | None = None
    """What a name is to be asked for."""


def show_save(work: Workspace, attempt: Attempt[Any]) -> None:
    """A button that asks for a name, and saves."""
    tip = f"Keep this {attempt.noun}, with its study and settings, as a scenario."
    ready = not attempt.active and attempt.plan is not None
    if st.button("Save", icon=":material/bookmark_add:", type="tertiary", disabled=not ready, help=tip):
        work.state(_Saves).asked = attempt
        st.rerun()


def ask_for_name(work: Workspace) -> None:
    """Open the dialog that `show_save` asked for. This stays outside the parts of the page that redraw themselves."""
    saves = work.state(_Saves)
    attempt = saves.asked
    saves.asked = None
    if attempt is not None and (scenario := work.scenario(attempt)):
        _save_dialog(work, attempt, replace(scenario, name=_suggested_name(scenario)))


@st.dialog("Save as a scenario")
def _save_dialog(work: Workspace, attempt: Attempt[Any], scenario: Scenario) -> None:
    if not attempt.basis.holds_for(work.study):
        st.warning(f"This saves the {attempt.noun} with the settings it was made for, not your latest changes.")
    if save_form(work, scenario, "save-scenario"):
        st.rerun()


def _suggested_name(scenario: Scenario) -> str:
    if scenario.phased is not None:
        phases = scenario.phased.study.phases
        return f"{scenario.name}, {phases[0].year} to {phases[-1].year}"
    cost = money(scenario.plan.cost, scenario.study.settings.currency)
    return f"{scenario.name}, {counted(len(scenario.plan.stations), 'station')}, {cost}"


def save_form(work: Workspace, scenario: Scenario, key: str) -> bool:
    """Ask for a name, with the scenario's own on offer. True once it is saved, or has been left to `show_saves`."""
    with st.form(key, border=False):
        name = st.text_input("Scenario name", scenario.name[:LONGEST_NAME], max_chars=LONGEST_NAME)
        if st.form_submit_button("Save scenario", type="primary"):
            with input_errors():
                named = replace(scenario, name=clean_name(name))
                saves = work.state(_Saves)
                if is_quick_scenario(named):
                    saves.saved.append(_save(data_folder(), named, silent))
                else:
                    saves.unsaved[f"save-{next(_numbers)}"] = named
                return True
    return False


def show_saves(work: Workspace) -> None:
    """The saves under way, and word of those that are done. One that has failed waits to be tried again."""
    saves = work.state(_Saves)
    steps = work.state(Steps)

    def drop(step: str) -> None:
        saves.unsaved.pop(step, None)
        work.jobs.pop(step, None)
        steps.forget(step)

    for step, scenario in list(saves.unsaved.items()):
        with st.container(horizontal=True, vertical_alignment="center"):
            with waiting(f"Saving was stopped, so **{plain(scenario.name)}** is not saved."):
                saves.saved.append(steps.run(work, step, _save, data_folder(), scenario, retry=True))
                drop(step)
            if step in work.jobs and not work.jobs[step].active:
                st.button("Do not save", key=f"drop-{step}", type="tertiary", on_click=drop, args=(step,))
    while saves.saved:
        words = f"Saved as **{plain(saves.saved.pop(0))}**. It is on the Scenarios page."
        st.toast(words, icon=":material/bookmark_added:")


def _save(folder: Path, scenario: Scenario, progress: Progress) -> str:
    store = ScenarioStore(folder)
    return store.name(store.save(scenario, progress))
