from playwright.sync_api import expect

import evplanner
from benchmarks.driving import figure, press, settle
from evplanner.files.scenarios.scenario_file import Scenario
from evplanner.files.scenarios.store import ScenarioStore
from evplanner.model.rollout.plans import with_phases
from tests.support import make_study


def test_the_fix_of_an_impossible_rollout_changes_its_phases_and_gives_one(own_server, open_page):
    study = make_study({"x": [0], "vehicles": [40]}, {"x": [1], "places": [2]})
    study = with_phases(study, [evplanner.Phase(2027, 7000, 1), evplanner.Phase(2030, 0, 1.5)])
    server = own_server()
    ScenarioStore(server.folder / "data").save(Scenario("Town", study, evplanner.solve(study, "milp")))
    page = open_page(f"{server.url}/scenarios")
    press(page, "Open")
    expect(figure(page, "Cost")).to_have_text("€6,100")
    page.get_by_role("link", name="Roll-out").click()
    press(page, "Plan the roll-out")
    expect(page.get_by_text("Raise the money of 2030 to €1,100").first).to_be_visible()
    expect(page.get_by_text("Trying changes")).to_have_count(0)
    settle(page)
    page.get_by_role("button", name="Apply").first.click()
    expect(figure(page, "Spent in 2027")).to_have_text("€6,100")
    expect(page.get_by_role("textbox", name="Money (€) of phase 2")).to_have_value("1100")
