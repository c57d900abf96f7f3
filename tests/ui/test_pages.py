"""Parts of pages with their buttons, without a browser."""

from dataclasses import replace

import pytest
from streamlit.testing.v1 import AppTest

import evplanner
from evplanner.model.errors import Advice
from evplanner.ui.pages.data.importing.draft import Draft, Upload
from evplanner.ui.session.solving import Solve
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets import explanation
from evplanner.ui.widgets.text import plain
from tests.ui.driving import labelled


def script():
    import streamlit as st

    from evplanner.ui.pages.algorithms.race import show_race
    from evplanner.ui.pages.data.importing.page import show_import
    from evplanner.ui.pages.data.sources import show_generator
    from evplanner.ui.pages.plan.page import _sidebar
    from evplanner.ui.pages.plan.panels.new_site import show_new_site
    from evplanner.ui.pages.scenarios.sweeping import show_sweep

    parts = {
        "Solve": _sidebar,
        "Race": show_race,
        "Sweep": show_sweep,
        "Generate": show_generator,
        "Add here": show_new_site,
        "Plan this study": lambda work: show_import(work, st.container()),
    }
    parts[st.session_state["button"]](st.session_state["work"])


@pytest.fixture
def work():
    study = evplanner.load("montreal")
    return Workspace(study, latest=Solve(study, None, saved=evplanner.solve(study, "myopic")))


def page_with(button, work):
    app = AppTest.from_function(script, default_timeout=120)
    app.session_state["button"], app.session_state["work"] = button, work
    return app.run()


def offers(app, label):
    assert not app.exception
    return any(button.label == label and not button.disabled for button in app.button)


@pytest.mark.parametrize(
    ("button", "box"),
    [("Solve", "Radius"), ("Race", "Time"), ("Sweep", "From"), ("Generate", "Seed"), ("Add here", "Latitude")],
)
def test_nothing_starts_while_a_box_is_red(work, button, box):
    app, solve, study = page_with(button, work), work.latest, work.study
    labelled(app.text_input, box).set_value("two")
    labelled(app.button, button).click().run()  # Leaving the box and pressing the button arrive together.
    assert not offers(app, button) and not work.jobs and work.latest is solve and work.study is study
    assert offers(labelled(app.text_input, box).set_value("45").run(), button)


def test_an_import_waits_for_its_red_box_and_questions_a_huge_area(work):
    files = {"demand": b"lat,lon,vehicles\n45.501,-73.601,3\n", "sites": b"lat,lon\n45.502,-73.602\n"}
    work.state(Draft).files = {kind: Upload(kind, f"{kind}.csv", data) for kind, data in files.items()}
    app = page_with("Plan this study", work)
    assert not offers(labelled(app.text_input, "Cars that are electric").set_value("lots").run(), "Plan this study")
    assert offers(labelled(app.text_input, "Cars that are electric").set_value("7,5").run(), "Plan this study")
    assert work.state(Draft).options.assumptions.electric_share == 0.075
    labelled(app.text_input, "Or a box").set_value("-73.7, 4.54, -73.5, 45.6").run()
    assert "Is that right?" in app.warning[0].value


def test_a_population_is_not_carried_to_the_next_town(work):
    draft = work.state(Draft)
    app = page_with("Plan this study", work)
    labelled(app.text_input, "Population").set_value("42000").run()
    labelled(app.text_input, "Or a box").set_value("21.7, 40.2, 21.9, 40.4").run()
    assert draft.options.population == 42_000
    labelled(app.text_input, "Or a box").set_value("9.4, 47.0, 9.6, 47.2").run()
    assert (draft.options.population, labelled(app.text_input, "Population").value) == (None, "")
    assert any("42,000 was typed for another" in caption.value for caption in app.caption)


def test_a_misplaced_file_is_told_so_beside_its_slot(work):
    work.state(Draft).files = {"osm": Upload("1", "plan.pdf", b"%PDF-1.7"), "sites": Upload("2", "parks.csv", b"")}
    in_preview, by_map, by_sites = page_with("Plan this study", work).error
    assert "The reason is shown beside it" in in_preview.value
    assert "this is a PDF" in by_map.value
    assert "the file is empty" in by_sites.value


def test_a_mistyped_latitude_of_a_new_site_is_questioned(work):
    app, count = page_with("Add here", work), len(work.study.sites)
    labelled(app.text_input, "Latitude").set_value("4.56")
    labelled(app.button, "Add here").click().run()
    assert "km from the middle of the study" in app.warning[0].value and len(work.study.sites) == count
    labelled(app.text_input, "Latitude").set_value("45,6")
    labelled(app.button, "Add here").click().run()
    assert work.study.sites.xy[count, 1] == 45.6


def test_explaining_gets_the_result_and_the_time_limit(work, monkeypatch):
    started = []
    monkeypatch.setattr(work, "start", lambda name, *order: work.jobs.update({name: started.append(order)}))
    monkeypatch.setattr(explanation.st, "rerun", lambda: None)
    result = replace(work.result, status="infeasible", plan=None, seconds=4)
    explanation.explaining(work, Solve(work.study, work.request, saved=result), 9)
    assert started == [(explanation.explain_job, work.study, result, 9)]


def test_a_page_drops_the_flag_of_advice_and_nothing_of_a_name():
    error = evplanner.InputError.at("a (--b).csv", 2, Advice("State the unit.", "--unit km"))
    assert str(error) == "a (--b).csv, row 2: State the unit (--unit km)."
    assert plain(error) == plain("a (--b).csv, row 2: State the unit.")
