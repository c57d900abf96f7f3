from dataclasses import replace

import pytest
from playwright.sync_api import expect

import evplanner
from benchmarks.driving import button, download, figure, fill, press
from evplanner.files.scenarios.scenario_file import Scenario
from evplanner.files.scenarios.store import ScenarioStore
from tests.support import make_study

NAME = "*Town* <b>"


@pytest.fixture
def town(own_server, open_page):
    """A server with one saved plan, whose middle station is in the middle of the map, and a tab on its list."""
    demand = {"x": [-4, 0, 4], "y": [-2, 0, 2], "vehicles": [5, 9, 4], "district": ["West", "Middle", "East"]}
    sites = {"x": [-4, 0, 4, 1], "y": [-2, 0, 2, -1], "name": ["West", "Market", "East", "Depot"]}
    study, server = replace(make_study(demand, sites), name="Town"), own_server()
    ScenarioStore(server.folder / "data").save(Scenario(NAME, study, evplanner.solve(study, "milp")))
    return server, open_page(f"{server.url}/scenarios")


def save(page, name):
    press(page, "Save")
    page.get_by_label("Scenario name").fill(name)
    press(page, "Save scenario")
    expect(page.get_by_text(f"Saved as {name}").first).to_be_visible()


def test_from_an_impossible_budget_to_the_report(town, open_page, tmp_path):
    server, page = town
    press(page, "Open")
    budget = page.get_by_role("textbox", name="Budget")
    fill(page, "Budget", 1000)
    expect(page.get_by_text("Out of date").first).to_be_visible()
    press(page, "Solve")
    expect(page.get_by_text("and the budget is €1,000").first).to_be_visible()
    expect(page.get_by_text("Raise the budget to €4,100 (placeholder prices). That is the least").first).to_be_visible()
    page.locator("[class*='st-key-fix-budget'] button").first.click()
    expect(budget).to_have_value("4100")
    expect(figure(page, "Cost")).to_have_text("€4,100")
    fill(page, "Budget", 6300)
    expect(page.get_by_text("Out of date").first).to_be_visible()
    press(page, "Solve")
    expect(figure(page, "Cost")).to_have_text("€6,300")
    save(page, "With Market")

    # The map takes clicks only once the browser has drawn it.
    for _ in range(60):
        page.get_by_role("img", name="Map").click()
        page.wait_for_timeout(1000)
        if button(page, "Exclude").count():
            break
    press(page, "Exclude")
    expect(page.get_by_text("Out of date").first).to_be_visible()
    press(page, "Solve")
    expect(figure(page, "Average trip")).to_have_text("0.707 km")
    save(page, "Without Market")

    page.close()
    server.restart()
    page = open_page(f"{server.url}/scenarios")
    page.get_by_role("tab", name="Compare").click()
    expect(page.get_by_text("From With Market to Without Market: 1 station gained, 1 lost").first).to_be_visible()
    expect(page.get_by_text("0 vehicles a day better off, 9 worse off").first).to_be_visible()
    page.get_by_role("tab", name="Saved").click()
    button(page.locator(".st-key-card-3"), "Open").click()
    page.get_by_role("tab", name="Indicators").click()
    expect(page.get_by_text("By district").first).to_be_visible()
    report = download(page, "Report (HTML)", tmp_path).read_text(encoding="utf-8")
    assert "Depot" in report and "Market" not in report


def test_scenarios_are_managed_and_swept(town, tmp_path):
    _, page = town
    cards = page.locator("[class*='st-key-card-'] strong")
    expect(cards).to_have_text([NAME])
    press(page, "Delete")
    expect(cards).to_have_count(0)
    press(page, "Undo")
    expect(cards).to_have_text([NAME])
    press(page, "Export")
    file = download(page, "Scenario file", tmp_path).read_bytes()
    page.keyboard.press("Escape")
    press(page, "Rename")
    page.get_by_label("New name").fill("Base")
    press(page, "Change the name")
    expect(cards).to_have_text(["Base"])
    press(page, "Duplicate")
    expect(cards).to_have_text(["Base (2)", "Base"])
    press(page, "Import a scenario file")
    upload = page.locator("input[type=file]")
    upload.set_input_files({"name": "cut.zip", "mimeType": "application/zip", "buffer": file[:300]})
    expect(page.get_by_text("this zip file cannot be read").first).to_be_visible()
    upload.set_input_files({"name": "whole.zip", "mimeType": "application/zip", "buffer": file})
    expect(cards).to_have_text([NAME, "Base (2)", "Base"])

    press(page, "Open")
    expect(page.get_by_role("textbox", name="Budget")).to_be_visible()
    page.get_by_role("link", name="Scenarios").click()
    page.get_by_role("tab", name="What does more money buy?").click()
    for label, value in (("From", "1000"), ("To", "7000"), ("Values", "3")):
        fill(page, label, value)
    press(page, "Sweep")
    expect(page.get_by_text("3 of 3 values").first).to_be_visible()
    expect(button(page, "This sweep (zip)")).to_be_visible()
    point = page.locator(".st-key-sweep-curve .scatterlayer .point").last
    point.click(force=True)  # Plotly takes clicks on a clear sheet above its marks.
    expect(page.get_by_role("textbox", name="Budget")).to_have_value("7000")
