"""The list of saved scenarios: open, rename, duplicate, delete, export and import."""

import datetime
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import streamlit as st

from evplanner.files.scenarios import scenario_file
from evplanner.files.scenarios.scenario_file import Scenario
from evplanner.files.scenarios.store import KEEP_DELETED_DAYS, LONGEST_NAME, Entry, ScenarioStore
from evplanner.model.errors import InputError
from evplanner.model.progress import Progress
from evplanner.model.wording import counted, money
from evplanner.ui.frame import go_to
from evplanner.ui.session.steps import SMALL_BYTES, Steps, is_quick_scenario
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.downloads import file_stem, show_handover
from evplanner.ui.widgets.study_download import study_download, whole
from evplanner.ui.widgets.text import input_errors, plain
from evplanner.ui.widgets.waiting import waiting

_LISTED = 20
_OPENING = "opening-scenario"
_IMPORT = "import-scenario"


def opened(work: Workspace, store: ScenarioStore, entry: Entry) -> Scenario:
    """A saved scenario, as a step. Only its name can change, so the rest is read once."""
    steps = work.state(Steps)
    step = f"scenario-{entry.id}"
    quick = entry.size <= SMALL_BYTES
    try:
        scenario = steps.run(work, step, _read, store.folder, entry.id, entry.saved, quick=quick, retry=True)
    except InputError:
        steps.forget(step)  # The cause may pass, as when another program holds the file.
        raise
    return replace(scenario, name=entry.name)


def _read(folder: Path, id_: int, _saved: float, progress: Progress) -> Scenario:
    progress("Reading the scenario and checking its plan", None)
    return ScenarioStore(folder).open(id_)


def forget_opening() -> None:
    """A user who has turned away from a scenario that was being opened is not taken to it later."""
    st.session_state.pop(_OPENING, None)


def show_saved(work: Workspace, store: ScenarioStore) -> None:
    """The scenarios, the latest first."""
    entries = store.entries()
    deleted = store.entries(deleted=True)
    with st.container(horizontal=True, vertical_alignment="center"):
        note = "Everyone who uses this dashboard sees the same list. Costs may rest on placeholder prices."
        st.caption(note, width="stretch")
        if len(entries) > _LISTED:
            search = st.text_input("Find", placeholder="Find by name", label_visibility="collapsed", width=240)
            entries = [entry for entry in entries if search.casefold() in entry.name.casefold()]
        _import(work, store)
    with st.container(key="undo-delete"):
        last = next((entry for entry in deleted if entry.id == st.session_state.get("just-deleted")), None)
        if last is not None:
            _restorable(store, last, f"Deleted **{plain(last.name)}**.", "Undo")
    if not entries:
        st.info("No scenario here yet. Solve a study on the Plan page, and press **Save** above the map.")
    for entry in entries[:_LISTED]:
        with st.container(border=True, key=f"card-{entry.id}"), input_errors():
            _card(work, store, entry)
    if len(entries) > _LISTED:
        st.caption(f"And {len(entries) - _LISTED:,} older ones. Find them by name.")
    if deleted:
        with st.expander(f"Recently deleted, kept for {KEEP_DELETED_DAYS} days"):
            for entry in deleted:
                _restorable(store, entry, plain(entry.name), "Restore")


def _act(label: str, icon: str, key: str, action: Callable[[], object]) -> None:
    if st.button(label, key=key, icon=f":material/{icon}:", type="tertiary"):
        action()
        st.rerun()


def _restorable(store: ScenarioStore, entry: Entry, text: str, label: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(text, width="content")
        _act(label, "undo", f"{label}-{entry.id}", lambda: store.restore(entry.id))


def _card(work: Workspace, store: ScenarioStore, entry: Entry) -> None:
    def delete() -> None:
        store.delete(entry.id)
        st.session_state["just-deleted"] = entry.id

    when = datetime.datetime.fromtimestamp(entry.saved)
    facts = (
        f"{entry.study} · {counted(entry.stations, 'station')} · {money(entry.cost, entry.currency)} · "
        f"average trip {entry.average_km:.2f} km · saved {when:%d %b %Y, %H:%M}"
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**{plain(entry.name)}**  \n:gray[{plain(facts)}]", width="stretch")
        if st.button("Open", key=f"open-{entry.id}", icon=":material/map:"):
            st.session_state[_OPENING] = entry.id
        _rename(store, entry)
        _act("Duplicate", "content_copy", f"copy-{entry.id}", lambda: store.duplicate(entry.id))
        _export(work, store, entry)
        _act("Delete", "delete", f"delete-{entry.id}", delete)
    if st.session_state.get(_OPENING) == entry.id:
        with waiting():
            _open(work, opened(work, store, entry))


def _open(work: Workspace, scenario: Scenario) -> None:
    forget_opening()
    if scenario.phased is not None:
        work.open(scenario.phased.study, scenario.phased)
        go_to("rollout")
    work.open(scenario.study, scenario.result)
    go_to("plan")


def _rename(store: ScenarioStore, entry: Entry) -> None:
    # The name is part of the key, so that the form closes once it has changed.
    key = f"rename-{entry.id}-{file_stem(entry.name)}"
    with st.popover("Rename", icon=":material/edit:", type="tertiary", key=key), st.form(f"{key}-form", border=False):
        name = st.text_input("New name", entry.name, max_chars=LONGEST_NAME, width=320)
        if st.form_submit_button("Change the name"):
            with input_errors():
                store.rename(entry.id, name)
                st.rerun()


def _export(work: Workspace, store: ScenarioStore, entry: Entry) -> None:
    key = f"export-{entry.id}"
    menu = st.popover("Export", icon=":material/download:", type="tertiary", key=key, on_change=forget_opening)
    if menu.open and st.session_state.get(_OPENING) != entry.id:
        with menu, waiting():
            scenario = opened(work, store, entry)
            file = file_stem(entry.name) + scenario_file.SUFFIX
            tip = "The study, its settings and the plan, to import on another machine."
            write = whole(scenario_file.write_scenario, scenario)
            quick = is_quick_scenario(scenario)
            study_download("Scenario file", write, file, tip, f"{key}-file", about=(scenario,), quick=quick)
            show_handover(work, scenario, key)


def _import(work: Workspace, store: ScenarioStore) -> None:
    round_ = st.session_state.get("imports", 0)
    steps = work.state(Steps)
    with st.popover("Import a scenario file", icon=":material/upload:", key=f"import-{round_}"):
        upload = st.file_uploader("A file exported from this page", type="zip", key=f"upload-{round_}", width=380)
        if upload is not None:
            with waiting():
                file = upload.file_id, upload.name, upload.getvalue()
                steps.run(work, _IMPORT, _take, store.folder, *file, quick=upload.size <= SMALL_BYTES)
                st.session_state["imports"] = round_ + 1
                steps.forget(_IMPORT)
                st.rerun()


def _take(folder: Path, _upload: str, name: str, data: bytes, progress: Progress) -> int:
    """The upload's id makes a new step of a file that is given a second time."""
    progress(f"Reading {name} and checking its plan", None)
    return ScenarioStore(folder).save(scenario_file.read_scenario(data, name), progress)
