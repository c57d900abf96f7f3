"""Saving, opening, editing and searching happen in a worker when they may be long, and can be stopped."""

import time

import pytest
import streamlit as st

import evplanner
from evplanner.files.scenarios.scenario_file import Scenario
from evplanner.files.scenarios.store import ScenarioStore
from evplanner.model.progress import StoppedError
from evplanner.ui.pages.data.editors import show_editors
from evplanner.ui.pages.data.importing.page import show_import
from evplanner.ui.pages.scenarios import saved
from evplanner.ui.pages.scenarios.comparing import show_comparison
from evplanner.ui.session import steps
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.saving import save_form, show_saves
from evplanner.workers.pool import Pool
from tests.osm_town import stand_in
from tests.ui.driving import drawn, finished, labelled
from tests.ui.test_controls import edit_sites
from tests.ui.test_steps import endless

pytestmark = pytest.mark.slow


@pytest.fixture
def pool(monkeypatch):
    """One worker, which starts with the environment of the test."""
    pool = Pool(1)
    monkeypatch.setattr("evplanner.ui.session.workspace.shared_pool", lambda: pool)
    yield pool
    pool.close()


@pytest.fixture
def work(pool, monkeypatch):
    """Montreal, taken for a large study."""
    monkeypatch.setattr(steps, "_SMALL_ROWS", 10)
    monkeypatch.setattr(saved, "SMALL_BYTES", 10)
    return Workspace(evplanner.load("montreal"))


@pytest.fixture
def scenario(work):
    return Scenario("Base", work.study, evplanner.solve(work.study, "myopic"))


def occupy(work):
    """Keep the worker busy, so that the next step is certain to be unfinished."""
    return work.start("other", steps._carry_out, endless, ())


def saving(work, scenario):
    def draw(work):
        show_saves(work)
        if save_form(work, scenario, "save"):
            st.rerun()

    return drawn(draw, work)


def test_a_large_save_can_be_stopped_and_tried_again(work, scenario):
    app, other = saving(work, scenario), occupy(work)
    assert labelled(app.button, "Save scenario").click().run().get("progress")
    labelled(app.button, "Stop").click().run()
    other.stop()
    assert "**Base** is not saved" in finished(app, work).info[0].value and not ScenarioStore().entries()
    finished(labelled(app.button, "Try again").click().run(), work)
    assert [entry.name for entry in ScenarioStore().entries()] == ["Base"] and not app.get("progress")


def test_a_large_save_that_fails_keeps_its_plan_until_the_user_gives_up(work, scenario):
    store = ScenarioStore()
    store.folder.mkdir()
    store.path.write_text("This is no database. " * 50)
    app = finished(labelled(saving(work, scenario).button, "Save scenario").click().run(), work)
    assert "are damaged" in app.run().error[0].value
    assert not labelled(app.button, "Do not save").click().run().error


def test_a_blank_name_is_refused_before_any_work(work, scenario):
    app = saving(work, scenario)
    app.text_input[0].set_value(" ")
    assert "a name" in labelled(app.button, "Save scenario").click().run().error[0].value and not work.jobs


def test_a_save_that_is_stopped_once_its_file_is_made_stores_nothing(scenario):
    def progress(doing, share):
        if share:
            raise StoppedError

    with pytest.raises(StoppedError):
        ScenarioStore().save(scenario, progress)
    assert not ScenarioStore().entries()


@pytest.mark.parametrize("stays", [True, False])
def test_a_large_scenario_opens_when_it_is_read_unless_the_user_has_turned_away(work, scenario, monkeypatch, stays):
    def draw(work):
        if not stays and st.session_state.get("away"):
            saved.forget_opening()
        saved.show_saved(work, ScenarioStore())

    ScenarioStore().save(scenario)
    went, other = [], occupy(work)
    monkeypatch.setattr(saved, "go_to", went.append)
    app = labelled(drawn(draw, work).button, "Open").click().run()
    assert app.get("progress") and not went
    app.session_state["away"] = True
    other.stop()
    finished(app, work)
    assert went == ["plan"] * stays and (work.result is not None) == stays


def test_large_scenarios_are_compared_once_they_are_read(work, scenario, monkeypatch):
    for _ in range(2):
        ScenarioStore().save(scenario)
    monkeypatch.setattr("evplanner.ui.pages.scenarios.comparing.workspace", lambda: work)
    monkeypatch.setattr("evplanner.ui.pages.scenarios.comparing.draw_map", lambda *_, **__: None)
    other = occupy(work)
    app = drawn(lambda _: show_comparison(ScenarioStore()), work)
    assert len(app.get("progress")) == 2 and not app.info
    other.stop()
    assert list(finished(app, work).dataframe[0].value.columns) == ["", "Base", "Base (2)"]


@pytest.mark.parametrize("meanwhile", ["nothing", "stop", "change"])
def test_edits_of_large_tables_are_applied_by_a_worker_to_the_study_that_they_were_meant_for(work, meanwhile):
    app = finished(drawn(show_editors, work), work)
    assert {"sheet-Sites", "sheet-Demand"} <= work.jobs.keys()
    other = occupy(work)
    edit_sites(app, {2: {"power_kw": "22,5"}})
    assert labelled(app.button, "Apply edits").click().run().get("progress")
    if meanwhile == "stop":
        work.jobs["apply-edits"].stop()
    elif meanwhile == "change":
        work.edit(work.study.with_status(work.study.sites.ids[0], "excluded"), "exclude")
    other.stop()
    finished(app, work)
    assert (work.study.sites.power_kw[2] == 22.5) == (meanwhile == "nothing")
    assert (work.study.sites.status[0] == "excluded") == (meanwhile == "change")


def test_a_search_that_gets_no_answer_can_be_stopped_and_tried_again(work, private_cache, monkeypatch):
    with stand_in() as services:
        for name, value in services.environment.items():
            monkeypatch.setenv(name, value)
        services.replies.append((None, b"", {}))
        app = drawn(lambda work: show_import(work, st.container()), work)
        labelled(app.text_input, "Town or district").set_value("Kozani")
        assert labelled(app.button, "Find").click().run().get("progress")
        while not services.requests and work.jobs["search"].active:
            time.sleep(0.05)
        labelled(app.button, "Stop").click().run()
        assert "The search was stopped." in [info.value for info in finished(app, work).info]
        finished(labelled(app.button, "Try again").click().run(), work)
    assert "Κοζάνη" in labelled(app.radio, "Which area?").options[0]
