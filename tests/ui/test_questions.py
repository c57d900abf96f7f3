"""Changing the question, and what follows from it on each page, without a browser."""

import math

import evplanner
from evplanner.analysis.questions import asking
from evplanner.solvers.driver import Request
from evplanner.ui.pages.scenarios.sweep_ranges import enough_for_all, usual_range, worth_varying
from evplanner.ui.session.solving import Solve
from evplanner.ui.session.workspace import Workspace
from tests.analysis.test_objectives import TOWN
from tests.ui.driving import labelled, words
from tests.ui.test_pages import page_with


def work_on(study, algorithm="auto"):
    solve = Solve(study, Request(), saved=evplanner.solve(study, "milp", explain=False))
    return Workspace(study, Request(algorithm), solve)


def boxes(app):
    return " ".join(box.label for box in app.text_input)


def test_the_question_comes_first_and_each_control_shows_where_it_applies():
    work = work_on(TOWN.with_settings({"stations": 2, "serve_share": 1}), "sa")
    app = page_with("Solve", work)
    assert "question" in app.selectbox[0].label
    assert "Budget" in boxes(app) and "Floor" not in boxes(app) and "Share to serve" not in boxes(app)
    app.selectbox[0].set_value("cost").run()
    settings = work.study.settings
    assert (settings.budget, settings.stations, settings.serve_share) == (math.inf, "any", 0.9)
    assert "Budget" not in boxes(app) and work.request.algorithm == "auto"
    labelled(app.text_input, "Floor").set_value("33,3").run()
    app.selectbox[0].set_value("coverage").run()
    settings = work.study.settings
    assert (settings.budget, settings.stations, settings.district_share) == (4200, 2, 0.333) and not app.exception


def test_a_count_typed_under_the_cost_question_stays_and_a_second_tab_gets_the_budget_back():
    work = work_on(TOWN.with_settings({"stations": 2}))
    app = page_with("Solve", work)
    app.selectbox[0].set_value("cost").run()
    labelled(app.text_input, "New stations").set_value("3").run()
    for tab in (work.copy(), work):
        page_with("Solve", tab).selectbox[0].set_value("coverage").run()
        assert (tab.study.settings.budget, tab.study.settings.stations) == (4200, 3)


def test_a_floor_in_a_closed_fold_is_named():
    work = work_on(TOWN.with_settings({"unserved_km": 9}))
    assert "In force" not in words(page_with("Solve", work))
    work.edit(work.study.with_settings({"district_share": 0.4}), "change")
    assert "a floor of 40% for each district" in words(page_with("Solve", work))


def test_a_race_offers_the_algorithms_that_take_the_goal():
    work = work_on(TOWN)
    work.edit(asking(TOWN, "coverage"), "change the question")
    app = page_with("Race", work)
    assert "beyond" in app.warning[0].value and labelled(app.button, "Race").disabled
    labelled(app.button, "Choose auto and milp").click().run()
    assert not app.warning and not labelled(app.button, "Race").disabled


def test_a_sweep_begins_with_what_the_question_trades_and_where_plans_exist():
    assert worth_varying(asking(TOWN, "cost"))[0] == "serve_share"
    assert "district_share" in worth_varying(asking(TOWN, "coverage")) and "district_share" not in worth_varying(TOWN)
    montreal = evplanner.load("montreal")
    low, _ = usual_range(montreal, None, "budget", enough_for_all(montreal))
    assert evplanner.solve(montreal.with_settings({"budget": low, "stations": "any"}), gap=1.0).plan is not None
    assert page_with("Sweep", work_on(TOWN.with_settings({"stations": 3, "budget": 9000}))).checkbox[0].value
