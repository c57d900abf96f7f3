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

    def press_and_click(label, site):
        settle(page)
        with held(server):
            button(page, label).click()
            page.mouse.click(*spots[site])
            page.wait_for_timeout(300)  # The click is sent a moment later.
        settle(page)

    page.mouse.click(*spots[first])
    press_and_click("Require", second)
    assert page.get_by_text(f"Candidate site {second}:").count() == 1
    press_and_click("Close", first)
    assert page.get_by_text(f"Required site {first}:").count() == 1
