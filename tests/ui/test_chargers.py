"""Prices, stays and the peak hour on the Plan page, without a browser."""

import pytest
from streamlit.testing.v1 import AppTest

import evplanner
from evplanner.model.prices.placeholders import list_in_use, placeholders
from evplanner.model.settings import Level
from evplanner.ui.session.solving import Solve
from evplanner.ui.session.workspace import Workspace


def script():
    import streamlit as st

    from evplanner.ui.pages.plan.controls.chargers import charger_controls
    from evplanner.ui.pages.plan.controls.price_offers import show_swamped
    from evplanner.ui.pages.plan.controls.running import running_controls
    from evplanner.ui.pages.plan.controls.sized_change import carry_out

    st.session_state["fold-chargers"] = True
    for draw in (charger_controls, carry_out, show_swamped, running_controls):
        draw(st.session_state["work"])


@pytest.fixture
def work():
    study = evplanner.load("montreal")
    return Workspace(study, latest=Solve(study, None, saved=evplanner.solve(study, "myopic")))


@pytest.fixture
def app(work):
    test = AppTest.from_function(script, default_timeout=120)
    test.session_state["work"] = work
    return test.run()


def labelled(widgets, label):
    return next((widget for widget in widgets if label in widget.label.replace("\\", "")), None)


def test_typical_prices_come_in_one_step_with_a_budget_on_offer(app, work):
    assert not labelled(app.button, "Use a budget")
    app.segmented_control[0].set_value("typical").run()
    assert (list_in_use(work.study.settings), work.study.settings.budget) == ("typical", 96_000)
    assert any("at most 1 driver in 5 finds every charger taken" in caption.value for caption in app.caption)
    work.undo()
    assert not labelled(app.run().button, "Use a budget")
    work.redo()
    labelled(app.run().button, "Use a budget").click().run()
    assert work.study.settings.budget > 3_000_000 and work.study.settings.stations == "any"
    assert not labelled(app.button, "Use a budget")


def test_a_new_power_offers_its_price_and_its_rate(app, work):
    app.segmented_control[0].set_value("typical").run()
    for kw in ("50", "150"):
        labelled(app.text_input, "Level 3 power").set_value(kw).run()
    labelled(app.button, "use a price of $95,000").click().run()
    labelled(app.button, "use 72 vehicles a day").click().run()
    assert work.study.settings.level3 == Level(kw=150, cost=95_000, vehicles_per_day=72)
    assert "level3.cost" in placeholders(work.study) and not labelled(app.button, "At 150")


def test_stays_shares_and_levels(app, work):
    labelled(app.toggle, "length of a stay").set_value(True).run()
    labelled(app.text_input, "Level 2 stay").set_value("8 h").run()
    labelled(app.text_input, "Level 3 stay").set_value("20").run()
    assert not labelled(app.text_input, "Busy limit")
    labelled(app.toggle, "peak hour").set_value(True).run()
    labelled(app.text_input, "Busy limit").set_value("12,5").run()
    settings = work.study.settings
    assert (settings.level2.vehicles_per_day, settings.level3.vehicles_per_day, settings.busy_limit) == (3, 72, 0.125)
    labelled(app.selectbox, "Chargers to plan").select("level3").run()
    assert labelled(app.text_input, "Level 3 cost") and not labelled(app.text_input, "Level 2 cost")


def test_one_click_takes_a_swamped_plan_to_limits_that_fit_the_rule(app, work, monkeypatch):
    solved = []
    monkeypatch.setattr(work, "solve", lambda: solved.append(work.study))
    assert any("would be swamped" in text.value for text in app.markdown)
    labelled(app.button, "Plan for the peak").click().run()
    assert solved[0].settings.busy_limit == 0.2 and evplanner.solve(solved[0], gap=0.5).plan


def test_running_assumptions_leave_the_plan_up_to_date(app, work):
    for label, text in (("Energy a session", "12.5"), ("Accessible", "4"), ("Electric cars", "5k")):
        labelled(app.text_input, label).set_value(text).run()
    settings = work.study.settings
    assert (settings.session_kwh, settings.accessible_one_in, work.study.about.electric_cars) == (12.5, 4, 5000)
    assert not work.out_of_date
