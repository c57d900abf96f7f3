"""A map that can be read: its basemap, badges and tools, and the street map beneath it."""

import io
import json
import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

import evplanner
from benchmarks.driving import SOLVED, canvas, choose_source, fill, press, settle, status, upload
from evplanner.views.colors import LIGHT, rgba
from tests.browser.pens import drawn, texts, watch_pens
from tests.osm_seaside import seaside

A_GRAPHICS_CARD = """
const make = HTMLCanvasElement.prototype.getContext;
HTMLCanvasElement.prototype.getContext = function (kind, options) {
  const card = { getParameter: () => "card", getExtension() {} };
  return kind === "webgl" && options?.failIfMajorPerformanceCaveat ? card : make.call(this, kind, options);
};
"""
STREETS = "#ffd0f0"


def wait_for_pixels(page, part, wanted):
    """Wait until `wanted` holds for the pixels of a part of the screen."""
    for _ in range(200):
        box = part.bounding_box()
        corners = box["x"], box["y"], box["x"] + box["width"], box["y"] + box["height"]
        if wanted(np.asarray(Image.open(io.BytesIO(page.screenshot())).convert("RGB").crop(corners), dtype=int)):
            return
        page.wait_for_timeout(300)
    raise AssertionError("The map does not show what it should.")


def share_of(color, pixels):
    return (np.abs(pixels - rgba(color)[:3]).max(axis=2) < 4).mean()


def greens(pixels):
    return (pixels[..., 1] > pixels[..., 0] + 60).sum()


def chargers(drawing):
    return sum(int(found[1]) for text in texts(drawing) if (found := re.fullmatch(r"(\d+)×L\d", text)))


def test_a_dropped_map_file_becomes_a_map_to_find_ones_way_on(server, open_page, tmp_path):
    (tmp_path / "town.osm").write_bytes(seaside().xml())
    page, outside = open_page("about:blank"), []
    watch_pens(page)
    page.goto(f"{server.url}/data")
    upload(page, tmp_path / "town.osm")
    drawn(page, "import-map", "Old Town")
    page.on("request", lambda request: outside.append(request.url) if "127.0.0.1" not in request.url else None)
    press(page, "Plan this study")
    expect(status(page)).to_contain_text(SOLVED)
    press(page, "Any budget")
    fill(page, "New stations", 2)
    press(page, "Solve")
    expect(page.get_by_text("with no budget limit").first).to_be_visible()
    expect(status(page)).to_contain_text(SOLVED)
    frame = page.locator(".st-key-mapbox-plan-map .canvas-frame")
    scale = frame.locator(".canvas-scale")
    whole = drawn(page, "plan-map", "High Street")
    assert {"Old Town", "Harbour Road"} <= set(texts(whole))
    expect(scale).to_have_text(re.compile(r"\d00 m"))

    first = scale.get_attribute("style")
    frame.hover()
    page.mouse.wheel(0, 60)
    page.wait_for_function("document.querySelector('[data-testid=stMain]').scrollTop > 0")
    assert scale.get_attribute("style") == first
    frame.get_by_title("Zoom out").click()
    wait_for_pixels(page, frame, lambda pixels: share_of(LIGHT.water, pixels) > 0.1)
    assert chargers(drawn(page, "plan-map")) == chargers(whole) > 0

    table = page.get_by_test_id("stDataFrame")
    heading = page.get_by_role("heading", level=5)
    name = table.get_by_test_id("glide-cell-1-0").text_content()
    # Streamlit's table takes a click only once it has drawn the pointer's arrival, as it has for any person.
    table.hover(position={"x": 120, "y": 50})
    settle(page)
    table.click(position={"x": 120, "y": 50}, delay=100)
    expect(heading).to_have_text(name)
    expect(frame).to_be_in_viewport(ratio=0.99)
    page.keyboard.press("ArrowDown")
    expect(heading).to_have_text(table.get_by_test_id("glide-cell-1-1").text_content())
    frame.click()  # The station has come to the middle.
    expect(frame.locator(".canvas-tip")).to_contain_text(heading.inner_text())
    assert not outside


def test_badges_merge_and_add_up_and_a_narrow_window_can_solve(server, open_page):
    page = open_page("about:blank", drawings=False, width=768)
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    watch_pens(page)
    page.goto(server.url)
    expect(status(page)).to_contain_text(SOLVED)
    expect(status(page).get_by_role("button", name="Solve")).to_be_in_viewport(ratio=1)
    frame = page.locator(".st-key-mapbox-plan-map .canvas-frame")
    expect(frame).to_contain_text("The street map could not be loaded.")
    assert not [address for address in asked if "pydeck" in address], "the first screen paid for a deck"
    names = page.locator("[aria-label]").evaluate_all("all => all.map((one) => one.ariaLabel)")
    assert not [name for name in names if re.search(r"[*\\`]|:material", name)]

    bought = re.search(r"(\d+) Level 2, (\d+) Level 3", page.locator(".st-key-figures").inner_text())
    frame.get_by_title("Zoom out").click()
    page.wait_for_function(
        "it => it.drawn.labels.some((label) => / stations/.test(label[4]))",
        arg=canvas(page, "plan-map").element_handle(),
    )
    before = drawn(page, "plan-map")
    assert chargers(before) == int(bought[1]) + int(bought[2])
    press(page, "Show")
    page.get_by_text("Demand", exact=True).last.click()
    settle(page)
    expect(page.locator(".st-key-mapbox-plan-map .map-legend")).not_to_contain_text("Demand")


@pytest.fixture
def style():
    """The address of a stand-in for a street map, which is all of one colour."""
    layers = [{"id": "ground", "type": "background", "paint": {"background-color": STREETS}}]

    class Styles(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("Access-Control-Allow-Origin", "*")
            self.end_headers()
            self.wfile.write(json.dumps({"version": 8, "sources": {}, "layers": layers}).encode())

    with ThreadingHTTPServer(("127.0.0.1", 0), Styles) as stand_in:
        threading.Thread(target=stand_in.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{stand_in.server_port}/style.json"
        stand_in.shutdown()


def test_with_a_graphics_card_pydeck_draws_the_street_map_and_follows_the_canvas(own_server, open_page, style):
    page = open_page("about:blank", width=1100, height=760)
    page.add_init_script(A_GRAPHICS_CARD)
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    page.goto(f"{own_server(EVPLANNER_MAP_STYLE=style, EVPLANNER_MAP_CREDIT='Our own tiles').url}/data")
    expect(page.locator(".map-legend").first).to_contain_text("Our own tiles")
    frame = page.locator(".canvas-frame.over-deck")
    # Only deck.gl draws the green demand.
    wait_for_pixels(page, frame, lambda pixels: share_of(STREETS, pixels) > 0.4 and greens(pixels) > 1000)
    for _ in range(7):
        frame.get_by_role("img", name="Map").press("ArrowLeft")
    wait_for_pixels(page, frame, lambda pixels: share_of(STREETS, pixels) > 0.4 and not greens(pixels))

    # A grid takes another kind of view, and the first deck must go.
    choose_source(page, "Generate a grid")
    press(page, "Generate")
    expect(page.locator(".map-legend").first).to_contain_text("1 km cells")
    wait_for_pixels(page, frame, lambda pixels: not share_of(STREETS, pixels) and greens(pixels) > 300)
    expect(page.locator(".canvas-deck")).to_have_count(1)
    assert not [address for address in asked if "127.0.0.1" not in address]


def test_a_saved_map_draws_its_basemap_with_no_network(open_page, tmp_path):
    (tmp_path / "town.osm").write_bytes(seaside().xml())
    with pytest.warns(UserWarning):
        study = evplanner.import_study(osm=tmp_path / "town.osm")
    page = open_page("about:blank", width=700, height=500)
    page.set_content(evplanner.plot(study, evplanner.solve(study, "milp")).to_html())
    wait_for_pixels(page, page.locator(".canvas-frame.over-deck"), lambda pixels: share_of(LIGHT.water, pixels) > 0.02)
