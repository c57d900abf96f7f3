import csv
from dataclasses import replace

from playwright.sync_api import expect

import evplanner
from benchmarks.driving import download, figure, fill, press, settle
from evplanner.files.scenarios.scenario_file import Scenario
from evplanner.files.scenarios.store import ScenarioStore
from evplanner.model.rollout.plans import with_phases
from tests.support import make_study


def test_a_rollout_is_made_saved_reopened_and_handed_over(own_server, open_page, tmp_path):
    sites = {"x": [1, 4], "name": ["Market", "School"], "places": [2, 1], "power_kw": [150, 22]}
    study, server = replace(make_study({"x": [0], "vehicles": [40]}, sites, radius_km=2), name="Town"), own_server()
    study = with_phases(study, [evplanner.Phase(2027, 7000, 0.5), evplanner.Phase(2030, 0, 1.5)])
    ScenarioStore(server.folder / "data").save(Scenario("Town", study, evplanner.solve(study, "milp")))
    page = open_page(f"{server.url}/scenarios")
    press(page, "Open")
    expect(figure(page, "Cost")).to_have_text("€6,100")
    page.get_by_role("link", name="Roll-out").click()
    press(page, "Plan the roll-out")
    expect(page.get_by_text("2030 has no plan, with 1.5 times the demand").first).to_be_visible()
    fill(page, "Money (€) of phase 2", "2k")
    expect(page.get_by_text("Out of date").first).to_be_visible()
    press(page, "Plan the roll-out")
    expect(page.get_by_text("Best possible", exact=False).first).to_be_visible()
    expect(page.get_by_text("Build list for 2027").first).to_be_visible()
    expect(figure(page, "Spent in 2027")).to_have_text("€6,100")
    page.get_by_role("slider").press("ArrowRight")
    expect(figure(page, "Spent in 2030")).to_have_text("€2,000")
    expect(page.get_by_text("Grown in 2030").first).to_be_visible()
    expect(page.get_by_text("Build list for 2030").first).to_be_visible()
    settle(page)
    press(page, "Save")
    press(page, "Save scenario")
    expect(page.get_by_text("Saved as Town, 2027 to 2030").first).to_be_visible()

    page.close()
    server.restart()
    page = open_page(f"{server.url}/scenarios")
    press(page, "Open")
    expect(page.get_by_text("led to a dead end").first).to_be_visible()
    with download(page, "Build list (CSV)", tmp_path).open(encoding="utf-8-sig") as file:
        rows = [(row["year"], row["name"], row["cost"], row["final_kw"]) for row in csv.DictReader(file)]
    assert rows == [("2027", "Market", "6100", "122"), ("2030", "Market", "2000", "122")]
    press(page, "Mark 2027 as built")
    expect(page.get_by_text("Town, as built in 2027").first).to_be_visible()
    expect(page.get_by_role("textbox", name="Money")).to_have_value("2900")
