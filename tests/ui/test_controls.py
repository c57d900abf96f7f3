"""The sidebar's controls and the table editors, without a browser."""

import math

import pytest
import streamlit as st
from streamlit.runtime.scriptrunner import RerunData, get_script_run_ctx
from streamlit.testing.v1 import AppTest

import evplanner
from evplanner.files.study.folder import study_files
from evplanner.solvers import registry
from evplanner.ui.pages.plan.controls.algorithm import choose_algorithm
from evplanner.ui.session.workspace import Workspace
from tests.ui.driving import labelled


def script():
    import streamlit as st

    from evplanner.ui.pages.data.editors import show_editors
    from evplanner.ui.pages.plan.controls.algorithm import algorithm_controls
    from evplanner.ui.pages.plan.controls.chargers import charger_controls
    from evplanner.ui.pages.plan.controls.settings import limit_controls

    for fold in ("rules", "chargers", "parameters"):
        st.session_state[f"fold-{fold}"] = True
    for draw in (limit_controls, charger_controls, algorithm_controls):
        draw(st.session_state["work"])
    if not st.session_state.get("elsewhere"):
        show_editors(st.session_state["work"])


@pytest.fixture
def work():
    return Workspace(evplanner.load("grid-small", {"budget": 45_000}))


@pytest.fixture
def app(work):
    test = AppTest.from_function(script, default_timeout=120)
    test.session_state["work"] = work
    return test.run()


def test_a_lifted_limit_comes_back_with_its_last_value(app, work):
    app.pills[0].set_value(["budget", "stations"]).run()
    assert (work.study.settings.budget, work.study.settings.stations) == (math.inf, "any")
    assert labelled(app.text_input, "Budget").value == ""
    app.pills[0].set_value(["stations"]).run()
    assert (work.study.settings.budget, work.study.settings.stations) == (45_000, "any")


def test_a_refused_value_is_explained_and_the_old_one_stays(app, work):
    labelled(app.text_input, "New stations").set_value("2.5").run()
    assert any("whole number" in caption.value for caption in app.caption)
    assert work.study.settings.stations == 5


def test_numbers_are_taken_as_typed(app, work):
    for label, text in (("Radius", "2,5"), ("Budget", "150k"), ("Site cost", "€1,200"), ("Stop within", "1,5 %")):
        labelled(app.text_input, label).set_value(text).run()
    settings = work.study.settings
    assert (settings.radius_km, settings.budget, settings.site_cost, work.request.gap) == (2.5, 150_000, 1200, 0.015)


def test_controls_follow_an_undo(app, work):
    labelled(app.text_input, "Level 3 cost").set_value("9000").run()
    assert work.study.settings.level3.cost == 9000
    work.undo()
    assert labelled(app.run().text_input, "Level 3 cost").value == "6000"


def test_every_algorithm_shows_all_its_parameters_and_drawing_changes_nothing(app, work):
    for name, algorithm in registry.ALGORITHMS.items():
        choose_algorithm(work, name)
        app.run()
        labels = {widget.label for widget in (*app.text_input, *app.selectbox, *app.toggle)}
        assert {field.replace("_", " ").capitalize() for field in algorithm.parameters.flat()} <= labels
        assert not (app.exception or work.request.parameters or work.history)


def test_the_published_preset_fills_in_the_parameters(app, work):
    labelled(app.selectbox, "Algorithm").select("ga").run()
    labelled(app.toggle, "As published").set_value(True).run()
    assert labelled(app.text_input, "Population").value == "100"
    labelled(app.text_input, "Population").set_value("120").run()
    assert work.request.all_parameters().population == 120


def test_tables_applied_unedited_give_the_same_study(app, work):
    before = work.study
    labelled(app.button, "Apply edits").click().run()
    assert work.study is not before and study_files(work.study) == study_files(before)


def test_a_bad_edit_is_refused_with_the_id_of_its_row(app, work):
    before, edits = work.study, {"edited_rows": {7: {"places": "-3"}}, "added_rows": [], "deleted_rows": [0]}
    app.session_state["editor-Sites-0"] = edits
    labelled(app.button, "Apply edits").click().run()
    assert f"(id '{before.sites.ids[7]}')" in app.error[0].value.replace("\\", "")
    assert work.study is before


def edit_sites(app, rows):
    app.session_state["editor-Sites-0"] = {"edited_rows": rows, "added_rows": [], "deleted_rows": []}


def test_edits_that_were_not_applied_survive_another_page(app, work):
    edit_sites(app, {2: {"power_kw": "22,5"}})
    app.run()
    for elsewhere in (True, False):
        app.session_state["elsewhere"] = elsewhere
        work.edit(work.study.with_settings({"budget": 50_000}), "change")
        app.run()
    labelled(app.button, "Apply edits").click().run()
    assert (work.study.sites.power_kw[2], work.study.settings.budget) == (22.5, 50_000)


def test_a_mistyped_latitude_in_a_table_is_questioned():
    app = AppTest.from_function(script, default_timeout=120)
    work = app.session_state["work"] = Workspace(evplanner.load("montreal"))
    edit_sites(app.run(), {0: {"lat": "4.56"}})
    labelled(app.button, "Apply edits").click().run()
    assert "Is that right" in app.warning[0].value and not work.history
    edit_sites(app, {0: {"lat": "4.56"}})
    labelled(app.button, "Yes, apply").click().run()
    assert work.study.sites.xy[0, 1] == 4.56


def test_a_slow_browsers_echo_of_replaced_widgets_changes_nothing(app, work):
    late = app._tree.get_widget_states()
    changed = work.study.with_settings({"budget": "inf", "levels": "level2", "split": False, "radius_km": 9})
    work.edit(changed, "apply a fix")
    app.run()
    app._run(late)
    assert work.study is changed and len(work.history) == 1


@pytest.mark.parametrize(
    ("widget", "label", "entered", "setting", "value"),
    [("text_input", "Radius", "2,5", "radius_km", 2.5), ("toggle", "several stations", False, "split", False)],
)
def test_a_change_is_kept_when_the_next_request_is_already_waiting(
    app, work, monkeypatch, widget, label, entered, setting, value
):
    draw = getattr(st, widget)

    def overtaken(*arguments, on_change, **options):
        def late():
            get_script_run_ctx().script_requests.request_rerun(RerunData())
            on_change()

        return draw(*arguments, on_change=late, **options)

    monkeypatch.setattr(st, widget, overtaken)
    labelled(app.run().get(widget), label).set_value(entered).run()
    assert getattr(work.study.settings, setting) == value


def test_applying_the_tables_does_not_grow_the_demand_again(app, work):
    work.edit(work.study.with_settings({"growth": 2}), "grow")
    before = work.study
    labelled(app.run().button, "Apply edits").click().run()
    assert work.study is not before and work.study.demand.vehicles.tolist() == before.demand.vehicles.tolist()
