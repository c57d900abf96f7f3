"""The sidebar's controls and the table editors, without a browser."""

import math

import pytest
from streamlit.testing.v1 import AppTest

import evplanner
from evplanner.files.study.folder import study_files
from evplanner.solvers import registry
from evplanner.ui.pages.plan.algorithm_controls import choose_algorithm
from evplanner.ui.session.workspace import Workspace


def script():
    import streamlit as st

    from evplanner.ui.pages.data.editors import show_editors
    from evplanner.ui.pages.plan.algorithm_controls import algorithm_controls
    from evplanner.ui.pages.plan.settings_controls import charger_controls, limit_controls

    for fold in ("rules", "chargers", "parameters"):
        st.session_state[f"fold-{fold}"] = True
    for draw in (limit_controls, charger_controls, algorithm_controls, show_editors):
        draw(st.session_state["work"])


@pytest.fixture
def work():
    return Workspace(evplanner.load("grid-small", {"budget": 45_000}))


@pytest.fixture
def app(work):
    test = AppTest.from_function(script, default_timeout=120)
    test.session_state["work"] = work
    return test.run()


def labelled(widgets, label):
    return next(widget for widget in widgets if label in widget.label)


def test_a_lifted_limit_comes_back_with_its_last_value(app, work):
    app.pills[0].set_value(["budget", "stations"]).run()
    assert (work.study.settings.budget, work.study.settings.stations) == (math.inf, "any")
    assert labelled(app.number_input, "Budget").value is None
    app.pills[0].set_value(["stations"]).run()
    assert (work.study.settings.budget, work.study.settings.stations) == (45_000, "any")


def test_a_refused_value_is_explained_and_the_old_one_stays(app, work):
    labelled(app.number_input, "Stations").set_value(2.5).run()
    assert "whole number" in app.error[0].value
    assert labelled(app.number_input, "Stations").value == work.study.settings.stations == 5


def test_controls_follow_an_undo(app, work):
    labelled(app.number_input, "L3 cost").set_value(9000).run()
    assert work.study.settings.level3.cost == 9000
    work.undo()
    assert labelled(app.run().number_input, "L3 cost").value == 6000


def test_every_algorithm_shows_all_its_parameters_and_drawing_changes_nothing(app, work):
    for name, algorithm in registry.ALGORITHMS.items():
        choose_algorithm(work, name)
        app.run()
        labels = {widget.label for widget in (*app.number_input, *app.selectbox, *app.toggle)}
        assert {field.replace("_", " ").capitalize() for field in algorithm.parameters.flat()} <= labels
        assert not (app.exception or work.request.parameters or work.history)


def test_the_published_preset_fills_in_the_parameters(app, work):
    labelled(app.selectbox, "Algorithm").select("ga").run()
    labelled(app.toggle, "As published").set_value(True).run()
    assert labelled(app.number_input, "Population").value == 100
    labelled(app.number_input, "Population").set_value(120).run()
    assert work.request.all_parameters().population == 120


def test_tables_applied_unedited_give_the_same_study(app, work):
    before = work.study
    labelled(app.button, "Apply edits").click().run()
    assert work.study is not before and study_files(work.study) == study_files(before)


def test_a_bad_edit_is_refused_with_the_id_of_its_row(app, work):
    before, edits = work.study, {"edited_rows": {7: {"places": -3}}, "added_rows": [], "deleted_rows": [0]}
    app.session_state["editor-Sites-0"] = edits
    labelled(app.button, "Apply edits").click().run()
    assert f"(id '{before.sites.ids[7]}')" in app.error[0].value.replace("\\", "")
    assert work.study is before
