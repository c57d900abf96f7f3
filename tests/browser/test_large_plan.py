"""A plan too large for the server to work on while a user waits."""

import numpy as np
from playwright.sync_api import expect

import evplanner
from benchmarks.driving import button, fill, press, status, unfold
from evplanner.files.scenarios.scenario_file import Scenario
from evplanner.files.scenarios.store import ScenarioStore
from tests.support import make_study

POINTS = 16_000


def test_a_download_is_prepared_and_a_folded_red_box_holds_solve_back(own_server, open_page):
    x, y = np.random.default_rng(0).random((2, POINTS)).tolist()
    vehicles = [1] * 20 + [0] * (POINTS - 20)
    study, server = make_study({"x": x, "y": y, "vehicles": vehicles}, {"x": [0, 1], "y": [0, 1]}), own_server()
    ScenarioStore(server.folder / "data").save(Scenario("Large", study, evplanner.solve(study, "milp")))
    page = open_page(f"{server.url}/scenarios", drawings=False)
    press(page, "Open")
    status(page).get_by_role("button", name="Download").click()
    press(page, "Prepare: Map (GeoJSON)")
    save = page.get_by_test_id("stDownloadButton").locator("visible=true")
    expect(save).to_contain_text("Map (GeoJSON)")
    with page.expect_download() as started:
        save.click()
    assert started.value.path().read_text().count('"kind":"demand"') == POINTS
    page.keyboard.press("Escape")

    unfold(page, "Spacing, site cost and more")
    fill(page, "Site cost", "dear")
    page.get_by_text("Spacing, site cost and more").click()
    expect(page.get_by_text("needs correcting").first).to_be_visible()
    expect(button(page, "Solve")).to_be_disabled()
