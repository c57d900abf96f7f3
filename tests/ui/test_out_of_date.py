"""Every result and action asks one mechanism whether the study has moved on."""

import math
from dataclasses import replace

import pytest

import evplanner
from evplanner import Phase
from evplanner.model.rollout.plans import with_phases
from evplanner.ui.pages.data import page as data_page
from evplanner.ui.pages.data.importing.draft import Draft, Upload
from evplanner.ui.pages.plan import page as plan_page
from evplanner.ui.pages.rollout import page as rollout_page
from evplanner.ui.pages.scenarios.sweeping import show_sweep
from evplanner.ui.session.workspace import Workspace
from tests.support import make_study
from tests.ui.driving import drawn, finished, labelled, words

TOWN = with_phases(
    make_study({"x": [0, 3], "vehicles": [10, 10]}, {"x": [0, 3, 4]}, budget=9000),
    [Phase(2027, 3000, 0.5), Phase(2030, 6000, 1)],
)


@pytest.fixture
def work(monkeypatch):
    """A tab with a plan on show, whose pages draw no maps or charts."""
    work = Workspace(TOWN)
    work.open(TOWN, evplanner.solve(TOWN, "milp"))
    for page in (data_page, rollout_page):
        monkeypatch.setattr(page, "workspace", lambda: work)
    for module in ("data.page", "rollout.page", "rollout.outcome", "scenarios.sweeping"):
        for drawing in ("draw_map", "draw_figure"):
            monkeypatch.setattr(f"evplanner.ui.pages.{module}.{drawing}", lambda *_, **__: None, raising=False)
    yield work
    work.stop_all()


def change(work, **settings):
    work.edit(work.study.with_settings(settings), "change")


@pytest.mark.slow
def test_a_sweep_is_out_of_date_once_anything_but_its_own_setting_has_changed(work):
    app = finished(labelled(drawn(show_sweep, work).button, "Sweep").click().run(), work)
    change(work, budget=1, currency="£")
    assert "Done" in words(app.run())
    change(work, radius_km=1)
    assert "Done" not in words(app.run()) and "You have changed 'Radius'." in words(app) and not app.dataframe
    work.undo()
    assert "Done" in words(app.run())
    work.open(evplanner.load("grid-small"))
    assert "Done" not in words(app.run()) and "Out of date" in words(app)


def test_marking_a_plan_leaves_no_change_behind(work):
    solve = work.latest
    app = drawn(lambda work: plan_page._stations(work, solve, solve.plan), work)
    change(work, radius_km=4)
    labelled(app.button, "Mark as built").click().run()
    assert len(work.opened) == 1 and "You have changed 'Radius'." in words(app)
    work.undo()
    change(work, currency="£")
    labelled(app.run().button, "Mark as built").click().run()
    assert "existing" in work.study.sites.status and work.study.settings.currency == "£"


def test_marking_a_year_leaves_no_change_behind(work):
    work.open(TOWN, evplanner.rollout(TOWN, algorithm="milp"))
    app = drawn(lambda _: rollout_page.show(), work)
    labelled(app.text_input, "of phase 2").set_value("2031").run()
    assert labelled(app.button, "Mark 2027").disabled and "You have changed the phases." in words(app)
    work.undo()
    change(work, currency="£", budget=5)
    labelled(app.run().button, "Mark 2027").click().run()
    assert "existing" in work.study.sites.status and work.study.settings.currency == "£"


def test_after_the_last_year_the_page_goes_on_from_it_and_tells_of_limits_that_can_be_lifted(work):
    work.open(TOWN, evplanner.rollout(TOWN, algorithm="milp"))
    app = drawn(lambda _: rollout_page.show(), work)
    app.select_slider[0].set_value(2030).run()
    labelled(app.button, "Mark 2030").click().run()
    assert int(labelled(app.text_input, "Year").value) > 2030 and labelled(app.text_input, "Growth").value == "1"
    assert "to its last year, 2030" in words(app) and "`max_level2`" in words(app) and "`power_kw`" in words(app)
    assert (work.study.sites.max_level2[0], work.study.sites.power_kw[0]) == (4, 22)
    app = drawn(lambda _: data_page.show(), work)
    lifted = {0: {"max_level2": "", "power_kw": "400"}}
    app.session_state["editor-Sites-0"] = {"edited_rows": lifted, "added_rows": [], "deleted_rows": []}
    labelled(app.button, "Apply edits").click().run()
    assert math.isnan(work.study.sites.max_level2[0]) and work.study.sites.power_kw[0] == 400


@pytest.mark.slow
def test_an_impossible_rollout_offers_a_fix_that_leads_to_one(work):
    work.edit(with_phases(TOWN, [Phase(2027, 3000, 0.5), Phase(2030, 0, 1)]), "change the phases")
    app = labelled(drawn(lambda _: rollout_page.show(), work).button, "Plan the roll-out").click().run()
    assert "Why there is no roll-out" in words(finished(finished(app, work), work))
    labelled(app.button, "Apply").click().run()
    assert "Best possible" in words(finished(app, work))


@pytest.mark.parametrize("pressed_at_once", [True, False])
def test_planning_from_the_data_page_applies_the_edits_first(work, monkeypatch, pressed_at_once):
    went = []
    monkeypatch.setattr(data_page, "go_to", went.append)
    monkeypatch.setattr(work, "solve", lambda: went.append(work.study.sites.ids))
    app = drawn(lambda _: data_page.show(), work)
    edits = {"edited_rows": {}, "added_rows": [], "deleted_rows": [0]}
    app.session_state["editor-Sites-0"] = edits
    if not pressed_at_once:
        assert not app.run().get("download_button") and labelled(app.button, "Study (zip)").disabled
        app.session_state["editor-Sites-0"] = edits
    labelled(app.button, "Plan this study").click().run()
    assert went == [("s1", "s2"), "plan"] and app.get("download_button")


def test_a_refused_edit_keeps_the_planner_on_the_data_page(work, monkeypatch):
    went = []
    monkeypatch.setattr(data_page, "go_to", went.append)
    app = drawn(lambda _: data_page.show(), work)
    labelled(app.button, "Plan this study").click().run()
    assert went == ["plan"]
    app.session_state["editor-Sites-0"] = {"edited_rows": {0: {"places": "-3"}}, "added_rows": [], "deleted_rows": []}
    labelled(app.button, "Plan this study").click().run()
    assert went == ["plan"] and "at least 0" in words(app)


def test_after_an_import_the_data_page_shows_that_study_with_its_edits(work, monkeypatch):
    for page in ("data.page", "data.importing.page"):
        monkeypatch.setattr(f"evplanner.ui.pages.{page}.go_to", lambda _: None)
    monkeypatch.setattr("evplanner.ui.pages.data.importing.preview.show_points", lambda _: None)
    files = {"demand": b"lat,lon,vehicles\n45.501,-73.601,3\n", "sites": b"lat,lon\n45.502,-73.602\n"}
    work.state(Draft).files = {kind: Upload(kind, f"{kind}.csv", data) for kind, data in files.items()}
    app = drawn(lambda _: data_page.show(), work)
    app.segmented_control[0].set_value("Import").run()
    labelled(app.button, "Plan this study").click().run()
    change(work, radius_km=2.5)
    assert app.run().get("download_button") and labelled(app.button, "Apply edits")
    labelled(app.button, "Plan this study").click().run()
    assert len(work.opened) == 2 and work.study.settings.radius_km == 2.5
    work.return_to(work.opened[0])
    labelled(app.run().button, "Go back to").click().run()
    assert work.study.settings.radius_km == 2.5
    labelled(app.text_input, "Cars that are electric").set_value("50").run()
    assert "Preview" in [heading.value for heading in app.subheader]


def test_a_new_solve_ends_redo(work):
    change(work, radius_km=4)
    change(work, radius_km=3)
    work.undo()
    work.show(replace(work.latest, study=work.study), "solve")
    assert not work.undone


def test_tables_that_hold_the_same_leave_a_plan_up_to_date(work):
    sites = replace(TOWN.sites, power_kw=TOWN.sites.power_kw.copy())
    work.edit(replace(TOWN, sites=sites), "edit the tables")
    assert not work.out_of_date
