"""Work that may be long: it runs in a worker, shows its progress and can be stopped."""

import json
import time

import pytest
import streamlit as st

import evplanner
from evplanner.analysis.differences import side_by_side
from evplanner.analysis.explain.reasons import _action
from evplanner.analysis.sweep import Sweep
from evplanner.commands.searching import _json
from evplanner.files.scenarios.scenario_file import Scenario
from evplanner.files.study.folder import read_zip
from evplanner.ui.pages.data.importing.draft import Draft, Upload
from evplanner.ui.pages.data.importing.page import show_import
from evplanner.ui.pages.data.page import _downloads
from evplanner.ui.pages.plan.controls.price_offers import solve_with
from evplanner.ui.pages.plan.controls.settings import limit_controls
from evplanner.ui.pages.plan.controls.sized_change import carry_out
from evplanner.ui.pages.plan.panels.indicators import show_indicators
from evplanner.ui.session import steps
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets import study_download
from evplanner.ui.widgets.live import live
from evplanner.ui.widgets.waiting import waiting
from evplanner.views.charts.sweep import sweep_curve
from tests.osm_town import town
from tests.ui.driving import drawn, finished, labelled


def endless(progress):
    while True:
        progress("Counting", 0.5)
        time.sleep(0.01)


@pytest.fixture
def work():
    work = Workspace(evplanner.load("montreal"))
    yield work
    work.stop_all()


def test_a_step_shows_progress_stops_and_can_be_tried_again(work):

    def draw(work):
        with waiting():
            work.state(steps.Steps).run(work, "count", endless)

    app = drawn(draw, work)
    first = work.jobs["count"]
    assert app.get("progress")
    labelled(app.button, "Stop").click().run()
    assert "was stopped" in finished(app, work).info[0].value
    labelled(app.button, "Try again").click().run()
    assert work.jobs["count"] is not first and work.jobs["count"].active


def test_a_button_pressed_just_as_a_job_ends_is_heard(work):
    runs, states = [], [True, True]

    class Ending:
        active = property(lambda _: bool(states and states.pop()))

    def draw(work):
        runs.append([])
        live(lambda: runs[-1].append(st.button("Exclude")), Ending())

    app = drawn(draw, work)
    app.button[0].click().run()
    # Only the run that a press starts knows of it. The one that follows shows the job's end.
    assert runs == [[False, True], [False]]


def test_a_large_file_is_written_to_disk_by_a_worker_and_goes_when_its_study_changes(work, monkeypatch):

    app = drawn(lambda work: _downloads(work.study), work)
    assert app.get("download_button") and not app.button
    monkeypatch.setattr(steps, "_SMALL_ROWS", 10)
    monkeypatch.setattr(study_download, "workspace", lambda: work)
    labelled(app.run().button, "Prepare: Study").click().run()
    assert finished(app, work).get("download_button")
    path = work.state(study_download._Orders).by_key["study-zip"].path
    assert read_zip(path.read_bytes(), "study.zip").demand.ids == work.study.demand.ids
    work.edit(work.study.with_settings({"budget": 1}), "change")
    assert not app.run().get("download_button") and not path.exists()


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_sized_change_is_routed_in_a_worker(tmp_path, monkeypatch):

    (tmp_path / "town.osm").write_bytes(town().xml())
    study, solved = evplanner.import_study(osm=tmp_path / "town.osm", population=20_000), []
    work = Workspace(study)
    monkeypatch.setattr(work, "solve", lambda: solved.append(work.study))
    solve_with(work, {"distance": "walking", "goal": "cost"}, "walk")
    finished(drawn(carry_out, work), work)
    assert work.jobs and [each.settings.distance for each in solved] == ["walking"]
    assert work.study.sites is study.sites


def test_an_import_of_large_tables_uses_a_worker(work):

    def draw(work):

        show_import(work, st.container())

    rows = "".join(f"A rather long name of place {n},{45 + n / 1e4},{7 + n % 40 / 1e3},2\n" for n in range(1200))
    work.state(Draft).files["demand"] = Upload("1", "demand.csv", f"name,lat,lon,vehicles\n{rows}".encode())
    app = finished(finished(drawn(draw, work), work), work)
    assert {"demand", "study"} <= work.jobs.keys() and "2,400" in [metric.value for metric in app.metric]


@pytest.mark.slow
def test_the_panels_of_a_large_plan_are_worked_out_in_a_worker(work, monkeypatch):

    plan = evplanner.solve(work.study, "myopic").plan
    here = drawn(lambda work: show_indicators(work, plan), Workspace(work.study))
    monkeypatch.setattr(steps, "_SMALL_ROWS", 10)
    there = finished(drawn(lambda work: show_indicators(work, plan), work), work)
    assert work.jobs and [text.value for text in there.markdown] == [text.value for text in here.markdown] != []


def test_a_red_box_in_a_closed_fold_keeps_its_text_and_holds_work_back(work):

    def draw(work):
        st.session_state["fold-rules"] = not st.session_state.get("closed")
        limit_controls(work)
        carry_out(work)

    app = drawn(draw, work)
    app.session_state["closed"] = True
    labelled(app.text_input, "Site cost").set_value("dear").run()
    solve_with(work, {"growth": 2}, "plan for growth")
    assert labelled(app.run().text_input, "Site cost").value == "dear" and not work.history
    assert "red box" in app.toast[0].value and any("needs correcting" in text.value for text in app.caption)
    labelled(app.text_input, "Site cost").set_value("7").run()
    assert work.study.settings.site_cost == 7 and not any("Site cost" in box.label for box in app.run().text_input)


def test_a_fix_a_sweep_and_a_comparison_mark_costs_that_rest_on_placeholders(work):

    own = work.study.with_settings({"level2.cost": 1499, "level3.cost": 5999, "site_cost": 1})
    for study in (work.study, own):
        scenario = Scenario("a", study, evplanner.solve(study, "myopic"))
        axis = sweep_curve(Sweep(study, "budget", [1, 2], work.request)).layout.xaxis.title.text
        cells = " ".join(row[0] for row in side_by_side([scenario]).values())
        texts = _action(study, "budget", 9), axis, cells
        assert {"(placeholder prices)" in text for text in texts} == {study is not own}
        assert ("placeholder" in " ".join(json.loads(_json(study, scenario.result))["notes"])) == (study is not own)
