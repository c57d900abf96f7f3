"""A planner's main job, in a real browser."""

import csv
import re
import shutil
from dataclasses import replace

import pytest
from playwright.sync_api import expect

import evplanner
from benchmarks.driving import (
    SOLVED,
    button,
    canvas,
    choose_source,
    download,
    figure,
    fill,
    plan_file,
    point_at,
    press,
    status,
    unfold,
    upload,
    wait_for_stations,
)
from tests.support import DATA, needs_data


def download_plan(page, folder):
    download(page, "Assignments (CSV)", folder)
    with download(page, "Stations (CSV)", folder).open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def test_change_the_scenario_solve_and_download(page, tmp_path):
    expect(status(page)).to_contain_text(SOLVED)
    for part in (*(canvas(page, key) for key in ("plan-map", "plan-tree", "plan-curve")), button(page, "Solve")):
        expect(part).to_be_in_viewport(ratio=0.99)  # A canvas has whole pixels, and its column may not.
    before = figure(page, "Average trip").inner_text()
    settings = evplanner.load("montreal-typical").settings
    changes = {"budget": settings.budget * 2, "radius_km": settings.radius_km + 2, "stations": 40, "spacing_km": 0}

    unfold(page, "Spacing, site cost and more")
    for label, value in zip(("Budget", "Radius", "Stations", "Spacing"), changes.values(), strict=True):
        fill(page, label, f"{value:.0f}")
    expect(status(page)).to_contain_text("Out of date")
    press(page, "Solve")

    expect(status(page)).to_contain_text(SOLVED)
    expect(figure(page, "New stations")).to_have_text("40")
    page.get_by_role("tab", name="Stations").wait_for()
    page.get_by_test_id("stMain").evaluate("main => main.scrollTo(0, 440)")
    wait_for_stations(page, foot=0.4)  # The map's head now lies under the page's header.
    assert len(download_plan(page, tmp_path)) == 40
    plan = evplanner.check(evplanner.load("montreal-typical", changes), tmp_path).plan
    expect(figure(page, "Average trip")).to_have_text(f"{plan.average_km:.3f} km")
    assert plan.average_km < float(before.split()[0])

    press(page, "Mark as built")
    expect(page.get_by_role("combobox", name="1 Study")).to_have_value("Montreal, as built")
    press(page, "Undo")
    expect(figure(page, "New stations")).to_have_text("40")

    page.get_by_role("link", name="Data").click()
    press(page, "Plan this study")
    expect(page.get_by_role("textbox", name="Stations")).to_have_value("40")
    unfold(page, "3 Chargers")
    fill(page, "Level 2 power", f"{settings.level2.kw * 2:g}")
    matching = f"{settings.level2.vehicles_per_day * 2:g}"
    press(page, f"use {matching} vehicles a day")
    expect(page.get_by_role("textbox", name="Level 2 vehicles")).to_have_value(matching)


def test_from_thesis_prices_to_the_peak_hour(page):
    expect(status(page)).to_contain_text(SOLVED)
    expect(page.get_by_text("Cost (placeholder prices)").first).to_be_visible()
    unfold(page, "Time limit")
    fill(page, "Stop within", 20)
    unfold(page, "3 Chargers")
    page.get_by_text("Thesis", exact=True).click()
    page.locator(".st-key-match-budget button").locator("visible=true").click()
    expect(page.get_by_role("textbox", name="Budget")).to_have_value("110 000")
    press(page, "Solve")
    expect(page.get_by_text("would be swamped").first).to_be_visible()
    press(page, "Show")
    page.locator(".st-key-show-busy").click()
    expect(page.locator(".map-legend").first).to_contain_text(re.compile("over 40%", re.IGNORECASE))
    page.keyboard.press("Escape")
    press(page, "Plan for the peak")
    expect(page.get_by_text("at most 1 driver in 5 finds every charger taken").first).to_be_visible()
    expect(page.get_by_text("would be swamped")).to_have_count(0)
    expect(page.locator(".st-key-match-budget").first).to_be_visible()


@needs_data
def test_san_francisco_zipped_and_uploaded(server, open_page, tmp_path):
    page = open_page(f"{server.url}/data")
    plan_file(page, tmp_path / shutil.make_archive(tmp_path / "sf", "zip", DATA, "san-francisco"))
    expect(status(page)).to_contain_text(SOLVED)
    expect(figure(page, "New stations")).to_have_text("4")
    expect(figure(page, "Average trip")).to_have_text("2.982 km")
    wait_for_stations(page)
    assert len(download_plan(page, tmp_path)) == 4
    assert evplanner.check(evplanner.load(DATA / "san-francisco"), tmp_path).ok


def test_data_page_opened_first_refuses_bad_input_and_generates(own_server, open_page, tmp_path):
    page = open_page(f"{own_server().url}/data", drawings=False)
    expect(page.get_by_role("link", name="Plan")).to_be_visible()
    (tmp_path / "cut.txt").write_text("25 10 15 5\n10 clients:\n3\n")
    upload(page, tmp_path / "cut.txt")
    expect(page.get_by_test_id("stAlert")).to_contain_text("cut.txt")
    expect(page.get_by_text("Current study: Montreal").first).to_be_visible()

    choose_source(page, "Generate a grid")
    press(page, "Generate")
    expect(page.get_by_text("Current study: 25_10_5").first).to_be_visible()
    for label in ("Study (zip)", "Grid file"):
        study = evplanner.load(download(page, label, tmp_path))
        assert (len(study.demand), len(study.sites), study.settings.stations) == (10, 15, 5)


def test_steer_on_the_map_where_names_stay_text(server, open_page, tmp_path):
    study = evplanner.load("grid-small")
    odd = "<b>Süd</b> **{tip}** $1$ :red[Αγορά] www.a.bc"
    study = replace(study, sites=replace(study.sites, names=tuple(f"{odd} {id_}" for id_ in study.sites.ids)))
    evplanner.save(study, tmp_path / "odd.zip")
    page = open_page(f"{server.url}/data")
    plan_file(page, tmp_path / "odd.zip")
    expect(status(page)).to_contain_text(SOLVED)
    opened = [row["id"] for row in download_plan(page, tmp_path)]
    canvas(page, "plan-map").scroll_into_view_if_needed()

    def click_site(site, tip):
        page.mouse.click(*point_at(page, study, study.sites.xy[study.sites.index[site]], f"{tip} {odd} {site}"))
        expect(page.get_by_role("heading", level=5)).to_have_text(re.compile(rf"^<b>Süd</b> \*\*.* {site}$"))

    click_site(opened[0], "New station")
    assert page.get_by_role("heading", level=5).inner_text().replace("\u2060", "") == f"{odd} {opened[0]}"
    expect(page.get_by_text("Catchment:").first).to_be_visible()
    press(page, "Exclude")
    expect(status(page)).to_contain_text("Out of date")
    press(page, "Solve")
    expect(page.get_by_text("The plan on the map has no station here.").first).to_be_visible()
    press(page, "Undo")
    expect(page.get_by_text("Catchment:").first).to_be_visible()
    expect(status(page)).to_contain_text(SOLVED)

    unused = next(site for site in study.sites.ids if site not in opened)
    click_site(unused, "Candidate site")
    press(page, "Why not here?")
    required = evplanner.solve(study.with_status(unused, "required"), "milp").plan
    expect(page.get_by_test_id("stAlert").first).to_contain_text(f"to {required.average_km:.3f} km")

    press(page, "Add site")
    page.mouse.click(*point_at(page, study, study.demand.xy[0], "Add a site here"))
    expect(page.get_by_role("heading", level=5)).to_have_text("new-1")
    press(page, "Require")
    press(page, "Solve")
    expect(page.get_by_text("Catchment:").first).to_be_visible()
    added = next(row for row in download_plan(page, tmp_path) if row["id"] == "new-1")
    assert [float(added["x"]), float(added["y"])] == pytest.approx(study.demand.xy[0])
