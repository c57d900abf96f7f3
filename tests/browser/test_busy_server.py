"""What a user does while the server is busy reaches it all at once, and none of it may be lost."""

from contextlib import contextmanager

import psutil
from playwright.sync_api import expect

import evplanner
from benchmarks.driving import SOLVED, button, plan_file, point_at, settle, status


@contextmanager
def held(server):
    process = psutil.Process(server.process.pid)
    process.suspend()
    try:
        yield
    finally:
        process.resume()


def test_a_click_on_the_map_outlasts_the_requests_that_follow_it(server, open_page, tmp_path):
    study = evplanner.load("grid-small")
    evplanner.save(study, tmp_path / "grid.zip")
    page = open_page(f"{server.url}/data", drawings=False)
    plan_file(page, tmp_path / "grid.zip")
    expect(status(page)).to_contain_text(SOLVED)

    for stations, site in zip((6, 7, 8), study.sites.ids, strict=False):
        spot = point_at(page, study, study.sites.xy[study.sites.index[site]], site)
        with held(server):
            page.mouse.click(*spot)
            box = page.get_by_role("textbox", name="Stations")
            box.fill(str(stations))
            box.press("Enter")
            page.get_by_role("button", name="Solve").first.click()
        settle(page)
        assert page.get_by_role("heading", level=5).all_inner_texts() == [site]
        expect(status(page)).not_to_contain_text("Out of date")


def test_a_press_on_a_sites_card_never_lands_on_the_site_that_is_clicked_next(server, open_page, tmp_path):
    study = evplanner.load("grid-small")
    evplanner.save(study, tmp_path / "grid.zip")
    page = open_page(f"{server.url}/data", drawings=False)
    plan_file(page, tmp_path / "grid.zip")
    expect(status(page)).to_contain_text(SOLVED)
    first, second = study.sites.ids[:2]
    spots = {site: point_at(page, study, study.sites.xy[study.sites.index[site]], site) for site in (first, second)}

    def press_and_click(label, shown, other):
        settle(page)
        with held(server):
            page.mouse.click(*spots[shown])  # While the server answers this, the next two requests become one.
            page.wait_for_timeout(300)
            button(page, label).click()
            page.wait_for_timeout(300)
            page.mouse.click(*spots[other])
            page.wait_for_timeout(300)
        settle(page)

    page.mouse.click(*spots[first])
    press_and_click("Require", first, second)
    expect(page.get_by_text(f"Candidate site {second}:").first).to_be_visible()
    press_and_click("Close", second, first)
    expect(page.get_by_text(f"Required site {first}:").first).to_be_visible()
