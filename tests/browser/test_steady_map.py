"""Streamlit fetches the code of most controls after it lays out the page. A click aimed before then must still hit."""

import pytest
from playwright.sync_api import expect

import evplanner
from benchmarks.driving import SOLVED, button, canvas, choose, figure, press, settle, status, upload


@pytest.mark.parametrize("width", [1440, 1280, 700])
def test_the_map_stays_put_while_the_rest_of_the_page_loads(server, open_page, tmp_path, width):
    evplanner.save(evplanner.load("grid-small"), tmp_path / "grid.zip")
    page = open_page(f"{server.url}/data", width=width, drawings=False)
    upload(page, tmp_path / "grid.zip")
    page.get_by_text("Opened grid.zip").wait_for()
    settle(page)
    held = []
    page.route("**/static/js/{Metric,Selectbox,TextInput,Slider}.*", lambda route: held.append(route))
    press(page, "Plan this study")
    expect(status(page)).to_contain_text(SOLVED)
    page.locator(".st-key-mapbox-plan-map [data-badges]").wait_for()
    settle(page)
    assert figure(page, "Cost").count() == 0
    before = canvas(page, "plan-map").bounding_box()

    for route in held:
        route.continue_()
    expect(figure(page, "Cost")).to_be_visible()
    settle(page)
    assert canvas(page, "plan-map").bounding_box() == pytest.approx(before, abs=1)


def test_undo_stays_under_the_pointer(server, open_page):
    page = open_page(server.url, drawings=False)
    expect(status(page)).to_contain_text(SOLVED)
    for sample in ("grid-small", "tree-demo"):
        choose(page, "Study", f"Sample: {sample}")
        expect(status(page)).to_contain_text(SOLVED)
    for name in ("Plan", "Data"):
        page.get_by_role("link", name=name).click()
        settle(page)
        # The Data page has no sidebar, and everything moves when the Plan page's goes.
        expect(page.get_by_test_id("stSidebar")).to_have_count(int(name == "Plan"))
        before = button(page, "Undo").bounding_box()
        press(page, "Undo")
        expect(button(page, "Redo")).to_be_enabled()
        assert button(page, "Undo").bounding_box() == pytest.approx(before, abs=2)


_CUT = """(cards) => [...cards.querySelectorAll("*")]
  .filter((part) => part.clientWidth && part.scrollWidth > part.clientWidth + 1).map((part) => part.textContent)"""


def test_no_word_of_the_figures_is_cut_in_a_narrow_window(server, open_page):
    page = open_page(server.url, drawings=False)
    expect(figure(page, "Average trip")).to_contain_text("km")
    for width in (1440, 1024, 390):
        page.set_viewport_size({"width": width, "height": 800})
        settle(page)
        assert page.locator(".st-key-figures").evaluate(_CUT) == [], width
