"""Steering the canvas on a large map."""

import numpy as np
from playwright.sync_api import expect

import evplanner
from benchmarks.dashboard import scattered
from benchmarks.driving import SOLVED, figure, fill, plan_file, press, settle, status
from evplanner.views.map.camera import extent, fit
from tests.support import make_study


def test_a_large_map_zooms_tells_and_selects_and_keeps_its_view(server, open_page, tmp_path):
    x, y = np.random.default_rng(0).uniform(0, 10, (2, 2000))
    sites = {"x": [5.0, 6.0], "y": [5.0, 6.0], "name": ["<b>Middle</b>", "Corner"]}
    study = make_study({"x": x, "y": y}, sites, stations=2, radius_km=20, **{"level2.vehicles_per_day": 2000})
    evplanner.save(study, tmp_path / "wide.zip")
    page = open_page(f"{server.url}/data", drawings=False)
    plan_file(page, tmp_path / "wide.zip")
    expect(status(page)).to_contain_text(SOLVED)
    frame = page.locator(".st-key-mapbox-plan-map .canvas-frame")
    tip = frame.locator(".canvas-tip")

    def hover(position, zoom, text):
        for step in range(200):
            box = frame.bounding_box()  # It moves while the sidebar slides in.
            camera = fit(extent(study), False, box["width"], box["height"])
            east, north = (np.array(position) - camera["target"][:2]) * 2 ** camera["zoom"] * zoom
            page.mouse.move(box["x"] + box["width"] / 2 + east + step % 2, box["y"] + box["height"] / 2 - north)
            if text in tip.inner_text() and tip.is_visible():
                return
            page.wait_for_timeout(200)
        raise AssertionError(f"The map shows no '{text}' at {position}.")

    hover((6, 6), 1, "station Corner")
    frame.get_by_title("Zoom in").click()
    hover((5, 5), 2, "station <b>Middle</b>")
    page.mouse.down()
    page.mouse.up()
    expect(page.get_by_role("button", name="Exclude")).to_be_visible()
    hover((6, 6), 2, "station Corner")

    frame.get_by_title("Show all").click()
    hover((6, 6), 1, "station Corner")
    for _ in range(3):
        frame.get_by_title("Zoom in").click()
    press(page, "Add site")
    hover((5.3, 5.2), 8, "Add a site here")
    page.mouse.down()
    page.mouse.up()
    expect(tip).to_contain_text("site new-1")  # It lies under the pointer, which has not moved.


def test_a_slow_browser_is_still_given_a_layer_that_has_been_replaced(server, open_page, tmp_path):
    evplanner.save(
        scattered(1500, 5, 10, stations=2, radius_km=20, **{"level2.vehicles_per_day": 2000}), tmp_path / "a.zip"
    )
    page = open_page(f"{server.url}/data", drawings=False)
    layers = []
    page.on("request", lambda request: layers.append(request.url) if request.url.endswith(".json") else None)
    plan_file(page, tmp_path / "a.zip")
    expect(status(page)).to_contain_text(SOLVED)
    settle(page)
    earlier = [address for address in layers if "/media/" in address]
    fill(page, "Stations", 3)
    press(page, "Solve")
    expect(figure(page, "New stations")).to_have_text("3")
    settle(page)
    assert {page.request.get(address).status for address in earlier} == {200}
