"""Uses on every page, without a browser."""

import math

import pytest
import streamlit as st

import evplanner
from evplanner.analysis.sweep import Sweep
from evplanner.files.study.study_tables import with_places
from evplanner.model.errors import InputError
from evplanner.model.progress import silent
from evplanner.model.settings import Settings
from evplanner.solvers.driver import Request
from evplanner.ui.pages.data.typed_tables import Edits, as_text, read_edits
from evplanner.ui.pages.plan import headline
from evplanner.ui.pages.plan.controls.chargers import charger_controls
from evplanner.ui.pages.plan.controls.settings import limit_controls
from evplanner.ui.pages.plan.controls.sized_change import carry_out
from evplanner.ui.pages.plan.panels import floor, tables
from evplanner.ui.pages.plan.panels.indicators import show_indicators
from evplanner.ui.pages.plan.panels.left_out import show_left_out
from evplanner.ui.pages.plan.panels.site import show_site
from evplanner.ui.pages.plan.panels.why_not import verdict
from evplanner.ui.pages.scenarios.sweep_ranges import usual_range, worth_varying
from evplanner.ui.session.basis import Basis
from evplanner.ui.widgets.typed_words import reach_text, read_reach, read_stay, stay_words
from evplanner.views.charts.sweep import sweep_curve
from tests.street import street_with_uses
from tests.support import make_study, with_substations
from tests.ui.driving import drawn, finished, labelled, words
from tests.ui.test_pages import page_with
from tests.ui.test_questions import boxes, work_on


@pytest.fixture(scope="module")
def solved():
    return work_on(street_with_uses())


@pytest.fixture
def work(solved):
    return solved.copy()


@pytest.fixture
def no_drawings(monkeypatch):
    """Maps and charts need a browser. The layers that a map was given are kept."""
    maps = []
    monkeypatch.setattr("evplanner.ui.pages.plan.panels.left_out.draw_map", lambda _, layers, **__: maps.append(layers))
    monkeypatch.setattr(floor, "draw_figure", lambda *_, **__: None)
    return maps


def sidebar(work):
    for name in ("uses", "rules", "chargers"):
        st.session_state[f"fold-{name}"] = True
    limit_controls(work)
    charger_controls(work)
    carry_out(work)


@pytest.mark.parametrize(
    ("typed", "shown", "changes"),
    [
        ("5-minute walk", "2 km", {"radius_km": 0.4, "distance": "walking"}),
        ("7,5 minutes' walk", "2 km", {"radius_km": 0.6, "distance": "walking"}),
        ("300m on foot", "2 km", {"radius_km": 0.3, "distance": "walking"}),
        ("3 KM by road", "400 m", {"radius_km": 3, "distance": "roads"}),
        ("10", "5-minute walk", {"radius_km": 0.8, "distance": "walking"}),
        ("500", "400 m", {"radius_km": 0.5}),
        ("any", "400 m", {"radius_km": math.inf}),
    ],
)
def test_a_reach_is_read_in_plain_words(typed, shown, changes):
    assert read_reach(typed, shown, has_roads=True) == changes
    again = read_reach(reach_text(Settings(**changes)), "", has_roads=True)
    assert again == changes


@pytest.mark.parametrize("typed", ["far", "-2 km", "3 furlongs", "10 minutes by car", "2,500 km", "3 km by road"])
def test_a_reach_with_no_sure_meaning_is_refused(typed):
    with pytest.raises(InputError):
        read_reach(typed, "2 km", has_roads=False)


def test_a_stay_keeps_the_unit_that_was_shown():
    assert [stay_words(hours) for hours in (15, 0.6, None)] == ["15 h", "36 min", ""]
    assert [read_stay(typed, "36 min") for typed in ("45", "2,5 h", "")] == [0.75, 2.5, None]
    for typed in ("0 h", "3 km", "1 h 30"):
        with pytest.raises(InputError):
            read_stay(typed, "36 min")


def test_the_table_changes_one_use_and_each_change_is_undone(work):
    app = drawn(sidebar, work)
    before = work.study
    labelled(app.text_input, "Reach of night").set_value("10 minute walk").run()
    labelled(app.text_input, "Stay of fast").set_value("40 min").run()
    labelled(app.text_input, "Least share of night").set_value("50%").run()
    night, fast = (own for _, own in work.study.settings.by_use)
    assert (night.radius_km, night.least_share, fast.stay_hours) == (0.8, 0.5, pytest.approx(2 / 3))
    assert labelled(app.text_input, "Reach of night").value == "800 m" and work.out_of_date
    labelled(app.text_input, "Reach of fast").set_value("3 km by road").run()
    assert "has no roads" in words(app)
    for _ in range(3):
        work.undo()
    assert work.study is before and labelled(app.run().text_input, "Reach of night").value == "400 m"


def test_a_control_that_uses_override_is_gone_or_says_for_whom_it_is(work):
    shown = boxes(drawn(sidebar, work))
    assert "Radius" not in shown and "Level 3 vehicles a day, for fast" in shown
    own = {"uses.fast.stay_hours": 1, "uses.fast.peak_share": 0.1, "uses.night.peak_share": 0.1}
    work.edit(work.study.with_settings(own), "change")
    shown = boxes(drawn(sidebar, work))
    assert "vehicles a day" not in shown and "peak hour" not in shown and "Level 3 cost" in shown


def test_a_use_is_added_renamed_and_dropped(work):
    app = drawn(sidebar, work)
    labelled(app.button, "Add a use").click().run()
    labelled(app.text_input, "Name of the new use").set_value("night")
    labelled(app.button, "Add this use").click().run()
    assert "There is a use 'night' already" in words(app)
    labelled(app.text_input, "Name of the new use").set_value("*vans*")
    labelled(app.button, "Add this use").click().run()
    labelled(app.button, r"**\*vans\***").click().run()
    labelled(app.text_input, "Name").set_value("taxis").run()
    assert [use.name for use in work.study.uses] == ["night", "fast", "taxis"]
    labelled(app.button, "Drop this use").click().run()
    assert len(work.study.uses) == 2 and not work.out_of_date and not app.exception
    assert [step.change for step in work.history] == ["add the use *vans*", "rename *vans*", "drop the use taxis"]


@pytest.mark.slow
def test_a_study_without_uses_gets_the_typical_ones_in_one_step(monkeypatch):
    work = work_on(make_study({"x": [0, 1], "vehicles": [40, 30]}, {"x": [0, 1]}))
    monkeypatch.setattr(work, "solve", lambda: None)
    finished(labelled(drawn(sidebar, work).button, "Plan for these three uses").click().run(), work)
    assert [use.name for use in work.study.uses] == ["overnight", "daytime", "fast"]
    work.undo()
    assert not work.study.has_uses and not work.out_of_date


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"uses.night.stay_hours": None}, "You have changed 'night: Stay'."),
        ({"uses.night.session_kwh": 9, "uses.fast.tries": 1}, ""),
        ({"uses.fast.busy_limit": 1}, ""),
    ],
)
def test_a_plan_goes_out_of_date_with_what_a_use_plans_by(work, changes, said):
    assert Basis(work.study).what_changed(work.study.with_settings(changes)) == said


def test_the_headline_gives_each_use_in_its_own_unit_and_the_households(work):
    def draw(work):
        near = headline.people_in_reach(work, work.latest, work.latest.plan)
        headline.show_figures(work.study, work.latest.plan, near, False)

    cards = {card.label: card.value.replace("\\", "") for card in drawn(draw, work).metric}
    assert len(cards) == 5
    assert (cards["Served: night"], cards["Served: fast"], cards["Within a 5-minute walk"]) == ("60%", "100%", "60%")


def test_a_station_says_whom_it_serves(work):
    plan = work.latest.plan
    site = next(station.id for station in plan.stations if station.level3)
    said = words(drawn(lambda work: show_site(work, work.latest, site), work))
    assert "6 visits a day, with room for 48" in said and " cars, with room for " in said
    table = drawn(lambda work: tables.show_stations(work, work.study, plan), work).dataframe[0].value
    assert (table["load_night"].sum(), table["load_fast"].count()) == (42, 1) and "load" not in table


def test_the_indicators_are_by_use_and_by_district(work):
    app = drawn(lambda work: show_indicators(work, work.latest.plan), work)
    assert "| Demand | 70 cars | 6 visits a day |" in words(app) and "vehicle" not in words(app).partition("Limits")[0]
    east = app.dataframe[0].value.set_index("Name").loc["East"]
    assert (east["night: Served"], east["Households (no home charger) within 5 minutes' walk"]) == (0.2, 0.429)


def test_the_left_out_are_marked_by_their_cause(work, no_drawings):
    app = drawn(lambda work: show_left_out(work, work.study, work.latest.plan), work)
    assert "28 cars" in words(app)
    assert [row["p"] for layer in no_drawings[-1] if layer.name == "no_site" for row in layer.rows] == [[6, 0]]
    app.segmented_control[0].set_value(2).run()
    assert work.use == "fast" and "serves all of this use" in words(app)


def test_the_price_of_a_floor_lifts_that_of_a_use_too(no_drawings):
    work = work_on(street_with_uses(**{"uses.night.district_share": 0.2}))
    said = words(drawn(lambda work: floor.show_floor(work, work.latest, work.result), work))
    assert "night: Districts against the floor of 20%" in said and "fast:" not in said
    assert not any(use.study.settings.district_share for use in floor._without_floor(work.study).uses)


def test_why_not_here_tells_the_change_for_each_use():
    study = street_with_uses(budget=4100)
    before = evplanner.solve(study, "milp")
    after = evplanner.solve(study.with_status("s2", "required"), "milp")
    assert "Of night, it serves 14 cars fewer." in " ".join(verdict(study, "s2", before, after))


def test_a_sweep_varies_a_uses_own_setting_and_draws_each_share(work):
    keys = worth_varying(work.study)
    assert "radius_km" not in keys and {"uses.night.radius_km", "uses.fast.stay_hours"} <= set(keys)
    assert usual_range(work.study, None, "uses.fast.radius_km", 0) == (1.8, 3.9)
    app = page_with("Sweep", work)
    assert labelled(app.selectbox[0].select("uses.night.least_share").run().text_input, "From (\\%)").value == "30"
    sweep = Sweep(work.study, "uses.night.radius_km", [0.4], Request())
    sweep.record(0.4, work.result)
    assert {trace.name: trace.y[0] for trace in sweep_curve(sweep).data[1:]} == {
        "Served: night": 60,
        "Served: fast": 100,
    }


def test_a_race_on_uses_has_the_two_algorithms_that_take_them(work):
    work.edit(work.study.with_settings({"goal": "travel"}), "change")
    assert page_with("Race", work).multiselect[0].value == ["auto", "milp"]


def test_uses_and_substations_survive_an_edit_of_the_tables():
    study = with_substations(street_with_uses(), 0)
    demand, sites = (Edits("Table", one, as_text(one, False, silent)) for one in (study.demand.stated, study.sites))
    demand.frame.loc[0, "use"] = "fast"
    edited = with_places(study, *read_edits(demand, sites, False, silent))
    assert [len(use.rows) for use in edited.uses] == [3, 2]
    assert edited.substations is study.substations and (edited.substation_of_site == study.substation_of_site).all()
