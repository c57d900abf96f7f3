"""A station's reserves on its card."""

import pytest

import evplanner
from evplanner.ui.pages.plan.panels.reserves import JOB
from evplanner.ui.pages.plan.panels.site import show_site
from tests.analysis.test_reserves import line
from tests.ui.driving import drawn, labelled, words
from tests.ui.test_questions import work_on


def card(work):
    show_site(work, work.latest, "s0")


def opened(work):
    app = drawn(card, work)
    return labelled(app.toggle, "falls through").set_value(True).run()


def built(work):
    return [station.id for station in work.latest.plan.stations]


def test_a_reserve_is_swapped_in_without_a_claim_of_proof_and_one_undo_takes_it_back():
    work = work_on(line())
    app = opened(work)
    assert "2.00 km away" in words(app).replace("\\", "")
    app.button(key="swap-s0-s3").click().run()
    assert (built(work), work.study.sites.status[0]) == (["s1", "s3"], "excluded")
    assert evplanner.check(work.study, work.latest.plan).ok and not work.out_of_date
    assert (work.latest.result.status, work.latest.result.bound) == ("feasible", None)
    work.undo()
    assert (built(work), work.study.sites.status[0]) == (["s0", "s1"], "candidate")


@pytest.mark.slow
def test_planning_again_keeps_the_other_stations():
    work = work_on(line(), "milp")
    app = opened(work)
    labelled(app.button, "Plan again").click().run()
    work.jobs[JOB].wait(120)
    labelled(app.run().button, "Use this plan").click().run()
    assert (built(work), work.study.sites.status[:2]) == (["s1", "s2"], ("excluded", "required"))


def test_a_plan_that_is_out_of_date_offers_no_reserves():
    work = work_on(line())
    work.edit(work.study.with_settings({"radius_km": 1}), "change the radius")
    app = opened(work)
    assert not [button for button in app.button if button.label == "Swap in"]
    assert "Solve again" in words(app)
