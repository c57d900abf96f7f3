"""What a user does while the server is busy reaches it all at once, and none of it may be lost."""

from contextlib import contextmanager

import psutil
from playwright.sync_api import expect

import evplanner
from benchmarks.driving import SOLVED, plan_file, point_at, settle, status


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
