"""The business case on the page."""

import pytest

from evplanner.ui.pages.plan.panels.business_case import show_business_case
from tests.analysis.test_reserves import line
from tests.ui.driving import drawn, finished, labelled, words
from tests.ui.test_questions import work_on


def panel(work):
    show_business_case(work, work.planned, work.latest.plan)


@pytest.mark.slow
def test_an_input_changes_the_result_with_no_new_plan_or_simulation():
    work = work_on(line())
    app = finished(drawn(panel, work), work)
    assert "repay their cost, with" in words(app) and "tariff a kWh" in words(app)
    assert labelled(app.text_input, "Tariff").placeholder == "0.4 (placeholder)"
    job = work.jobs["Simulating the sales"]
    labelled(app.text_input, "Tariff").set_value("0.225").run()
    labelled(app.text_input, "Grant").set_value("30").run()
    assert (work.study.settings.tariff, work.study.settings.grant_share) == (0.225, 0.3)
    assert "beyond the grant" in words(app) and "tariff a kWh" not in words(app)
    assert work.jobs["Simulating the sales"] is job and not work.out_of_date
    labelled(app.text_input, "Tariff").set_value("").run()
    assert work.study.settings.tariff is None
    work.edit(work.study.with_settings({"session_kwh": 5}), "change the energy")
    finished(app.run(), work)
    assert work.jobs["Simulating the sales"] is not job
