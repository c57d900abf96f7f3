"""The report as Chromium prints it, and the dashboard's way to a paper."""

import subprocess
from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import expect

import evplanner
from benchmarks.browser import new_page
from benchmarks.driving import button, download, fill, press, settle, status
from evplanner.files.scenarios.scenario_file import Scenario
from evplanner.files.scenarios.store import ScenarioStore
from tests.street import street_with_uses
from tests.support import make_study

LONG = "Saint Bartholomew and the Upper Meadows beyond the Old Canal"


def town(districts):
    """Three uses in districts with long names, in a currency of large numbers."""
    cells = np.arange(3 * districts) // 3
    demand = {
        "x": cells % 12,
        "y": cells // 12,
        "vehicles": [3] * len(cells),
        "use": ["overnight", "daytime", f"taxis of {LONG}"] * districts,
        "district": [f"{cell} {LONG}" for cell in cells],
        "households_no_charger": [40, None, None] * districts,
    }
    uses = {name: {"stay_hours": 3, "radius_km": 3} for name in demand["use"][:3]}
    sites = {"x": [0, 3, 6, 9], "y": [0, 1, 3, 5], "site_cost": [12_345_678] * 4}
    return make_study(demand, sites, goal="coverage", uses=uses, currency="Rp")


def printed(browser, folder):
    """The words on each page of the PDF."""
    page = new_page(browser)
    page.set_content((folder / "report.html").read_text("utf-8"))
    page.emulate_media(media="print")
    page.pdf(path=folder / "report.pdf", prefer_css_page_size=True)
    page.context.close()
    assert "(A4)" in subprocess.check_output(["pdfinfo", folder / "report.pdf"], text=True)
    text = subprocess.check_output(["pdftotext", "-layout", folder / "report.pdf", "-"], encoding="utf-8")
    return [" ".join(page.split()) for page in text.split("\f")]


@pytest.mark.parametrize(("districts", "phases"), [(22, 3), (150, 6)])
def test_the_first_two_pages_stand_alone_however_long_the_names(browser, tmp_path, districts, phases):
    study = town(districts)
    result = evplanner.rollout(study, [(2030 + at, 13e6, 1) for at in range(phases)], algorithm="milp", gap=0.5)
    evplanner.export(study, result, tmp_path, title=f"{LONG}, " * 8, paper=True)
    first, second, third, *rest = printed(browser, tmp_path)
    for part in (
        LONG,
        "is to install",
        "It costs",
        "if nothing is done",
        "(AC, 22 kW)",
        "District border",
    ):
        assert part in first
    for part in (
        "each district gets",
        "All districts",
        "Near a charger",
        "half or double",
        "hinges on",
        "A guess",
        "“Method”",
    ):
        assert part in second
    assert third.startswith("Stations")
    assert not any(word in first + second for word in ("gap", "objective", "best possible", "weight"))
    assert "best possible" in " ".join(rest)
    assert all(f"{district} Saint" in " ".join([second, *rest]) for district in range(districts))


def test_one_button_makes_the_paper_and_a_change_puts_it_out_of_date(own_server, open_page, tmp_path):
    study = replace(street_with_uses(), name="Street")
    server = own_server()
    ScenarioStore(server.folder / "data").save(Scenario("Street", study, evplanner.solve(study, "milp")))
    page = open_page(f"{server.url}/scenarios", drawings=False)
    press(page, "Open")
    menu = status(page).get_by_role("button", name="Download")
    menu.click()
    fill(page, "Title of the report", "For the vote")
    press(page, "Make the committee paper")
    expect(page.get_by_text("The paper is ready")).to_be_visible()
    settle(page)
    page.keyboard.press("Escape")
    button(page, "Report (HTML)").wait_for(state="hidden")
    report = download(page, "Report (HTML)", tmp_path).read_text("utf-8")
    assert "<h1>For the vote</h1>" in report and "half or double what" in report

    page.get_by_role("tab", name="Business case").click()
    fill(page, "Discount rate", "3")
    report = download(page, "Report (HTML)", tmp_path).read_text("utf-8")
    assert "<h1>For the vote</h1>" in report and "half or double what" not in report
    menu.click()
    expect(page.get_by_text("The paper is out of date")).to_contain_text("You have changed 'Discount rate'")
