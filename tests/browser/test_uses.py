"""A planner switches between uses, adds one from a file, and takes that back."""

import shutil

from playwright.sync_api import expect

import evplanner
from benchmarks.driving import SOLVED, choose, figure, fill, plan_file, press, settle, status, unfold
from tests.street import street_with_uses


def test_the_map_follows_the_switch_and_a_use_comes_from_a_file(server, open_page, tmp_path):
    evplanner.save(street_with_uses(), tmp_path / "street")
    (tmp_path / "ranks.csv").write_text("x,y,vehicles\n2.2,0,9\n,,4\n")
    page = open_page(f"{server.url}/data", drawings=False)
    plan_file(page, tmp_path / shutil.make_archive(tmp_path / "street", "zip", tmp_path / "street"))
    expect(figure(page, "Served: night")).to_have_text("60%")
    legend = page.locator(".st-key-mapbox-plan-map .map-legend").first
    switch = page.locator(".st-key-use-switch-plan").first
    expect(legend).to_contain_text("Left out")
    switch.get_by_text("fast", exact=True).click()
    expect(legend).to_contain_text("Station for other uses")
    expect(legend).not_to_contain_text("Left out")

    unfold(page, "Uses")
    press(page, "Add a use")
    fill(page, "Name of the new use", "taxis")
    choose(page, "Its demand is in", "A file")
    page.locator(".st-key-use-upload input[type=file]").set_input_files(tmp_path / "ranks.csv")
    press(page, "Add this use")
    expect(page.get_by_text("Left out of ranks.csv: 1 row").first).to_be_visible()
    fill(page, "Reach of taxis", "0,5")
    expect(page.get_by_role("textbox", name="Reach of taxis").first).to_have_value("500 m")
    press(page, "Solve")
    expect(figure(page, "Served: taxis")).to_have_text("100%")
    expect(status(page)).to_contain_text(SOLVED)
    switch.get_by_text("taxis", exact=True).click()
    settle(page)

    press(page, "Undo")
    press(page, "Undo")
    expect(switch).not_to_contain_text("taxis")
    expect(legend).to_contain_text("Left out")
