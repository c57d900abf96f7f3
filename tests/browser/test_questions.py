"""A planner's questions, asked of a small town on foot."""

import shutil
import warnings

import pandas as pd
from playwright.sync_api import expect

import evplanner
from benchmarks.driving import choose, download, figure, fill, plan_file, press, settle, status
from evplanner.model.prices.lists import priced
from tests.osm_town import position, town


def town_file(folder):
    """Three car parks with homes beside each, planned for Level 2 within a five-minute walk."""
    (folder / "town.osm").write_bytes(town().xml())
    lon, lat = zip(position(0, 1), position(3, 1), position(1, 3), strict=True)
    people = {"vehicles": [10, 8, 2], "population": [5000, 4000, 1000], "district": ["South", "South", "North"]}
    pd.DataFrame({"lat": lat, "lon": lon, **people}).to_csv(folder / "homes.csv", index=False)
    with warnings.catch_warnings(action="ignore"):
        study = evplanner.import_study(osm=folder / "town.osm", demand=folder / "homes.csv")
    on_foot = {"goal": "coverage", "levels": "level2", "distance": "walking", "radius_km": 0.4, "stations": "any"}
    on_foot["budget"] = 200_000
    evplanner.save(study.with_settings(priced(study.settings, "typical").changed(on_foot)), folder / "town")
    return folder / shutil.make_archive(folder / "town", "zip", folder / "town")


def test_the_most_within_a_walk_then_a_floor_then_what_a_target_costs(server, open_page, tmp_path):
    page = open_page(f"{server.url}/data", drawings=False)
    plan_file(page, town_file(tmp_path))
    expect(page.get_by_role("textbox", name="Walk (minutes)")).to_have_value("5")
    expect(status(page)).to_contain_text("no plan serves more")

    # At typical prices this buys two stations, which serve the most by leaving out the north.
    fill(page, "Budget", "110k")
    press(page, "Solve")
    expect(status(page)).to_contain_text("Serves 85.0%; no plan serves more.")
    expect(figure(page, "People in reach")).to_have_text("90%")
    expect(page.locator(".st-key-mapbox-plan-map .map-legend").first).to_contain_text("Left out")

    fill(page, "Floor for each district", 40)
    press(page, "Solve")
    expect(status(page)).to_contain_text("Serves 55.0%; no plan serves more.")
    page.get_by_role("tab", name="Indicators").click()
    settle(page)
    press(page, "What does the floor cost?")
    expect(page.get_by_text("'North' gets 0%").first).to_be_visible()

    # Three sites at 10,000 and 14 chargers at 7,400, which the budget of the last question would not buy.
    choose(page, "Your question", "What would a target cost?")
    expect(page.get_by_role("textbox", name="Share to serve")).to_have_value("90")
    press(page, "Solve")
    expect(status(page)).to_contain_text("€133,600; no plan meets it for less")
    settle(page)
    report = download(page, "Report (HTML)", tmp_path).read_text(encoding="utf-8")
    assert "The target is to serve 90% of the vehicles. The target costs" in report and "€133,600" in report
    assert "Districts against the floor of 40%" in report and "vehicle-km" not in report

    choose(page, "Your question", "How many can the budget serve?")
    expect(page.get_by_role("textbox", name="Budget")).to_have_value("110 000")
