"""What a user does in the dashboard, as steps for the benchmarks and the browser tests.

While a page redraws, a part that moves stands there twice for a moment, old and new. Playwright fails at once on two
matches where it would wait for one, so whatever is waited for is the `first` of its kind.
"""

import io
import re
import time
from pathlib import Path
from weakref import WeakKeyDictionary

import numpy as np
from PIL import Image
from playwright.sync_api import Locator, Page, WebSocket
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from evplanner.model.arrays import Floats
from evplanner.model.study import Study
from evplanner.views.colors import LIGHT, rgba
from evplanner.views.map.camera import extent, fit

SOLVED = re.compile("Best possible|Plan found")
_PATIENCE_SECONDS = 120
_TWO_FRAMES = "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"
_requests: WeakKeyDictionary[Page, str] = WeakKeyDictionary()
"""How far the server is with each tab's unanswered request."""


def status(page: Page) -> Locator:
    """The line that says how the run stands."""
    return page.locator(".st-key-status").first


def figure(page: Page, label: str) -> Locator:
    """The value of one of the cards above the map."""
    return page.get_by_test_id("stMetric").filter(has_text=label).get_by_test_id("stMetricValue").first


def follow_runs(page: Page) -> None:
    """Listen to a tab's traffic, so that `settle` knows of a request that a busy server has not yet begun on."""

    def sent(frame: bytes | str) -> None:
        if isinstance(frame, bytes):
            message = BackMsg.FromString(frame)
            if message.HasField("rerun_script") and not message.rerun_script.is_auto_rerun:
                _requests[page] = "sent"

    def received(frame: bytes | str) -> None:
        if isinstance(frame, bytes) and page in _requests:
            message = ForwardMsg.FromString(frame)
            ended = message.HasField("script_finished") and message.script_finished != message.FINISHED_EARLY_FOR_RERUN
            if message.HasField("new_session"):
                _requests[page] = "begun"
            elif ended and _requests[page] == "begun":
                del _requests[page]

    def opened(socket: WebSocket) -> None:
        socket.on("framesent", sent)
        socket.on("framereceived", received)

    page.on("websocket", opened)


def settle(page: Page) -> None:
    """Wait until the server has answered the last action, and the browser has drawn the answer."""
    page.evaluate(_TWO_FRAMES)
    page.wait_for_timeout(150)
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while page in _requests:
        assert time.monotonic() < deadline, "The server did not answer."
        page.wait_for_timeout(50)
    page.evaluate(_TWO_FRAMES)
    page.locator('[data-testid="stApp"][data-test-script-state="notRunning"]').wait_for()


def button(page: Page, label: str) -> Locator:
    """A button by its label, which may follow an icon."""
    return page.get_by_role("button", name=re.compile(rf"(^|\s){re.escape(label)}$")).locator("visible=true").first


def press(page: Page, label: str) -> None:
    """Click a button."""
    button(page, label).click()
    settle(page)


def unfold(page: Page, label: str) -> None:
    """Open an expander."""
    page.locator("summary").filter(has_text=label).click()
    settle(page)


def fill(page: Page, label: str, value: object) -> None:
    """Type into a number box."""
    box = page.get_by_role("textbox", name=label)
    box.fill(str(value))
    box.press("Enter")
    settle(page)


def choose(page: Page, label: str, option: str) -> None:
    """Pick from a select box."""
    box = page.get_by_role("combobox", name=label)
    box.click()
    box.fill(option)
    page.get_by_role("option", name=option, exact=True).click()
    settle(page)


def choose_source(page: Page, name: str) -> None:
    """On the Data page, choose where a study is to come from."""
    page.locator("[class*='st-key-data-source']").get_by_text(name, exact=True).click()
    settle(page)


def upload(page: Page, file: Path) -> None:
    """On the Data page, upload a study."""
    choose_source(page, "Upload")
    page.locator(".st-key-study-upload input[type=file]").set_input_files(file)


def plan_file(page: Page, file: Path) -> None:
    """From the Data page, upload a study and go on to plan it."""
    upload(page, file)
    page.get_by_text(f"Opened {file.name}").wait_for()
    settle(page)
    press(page, "Plan this study")
    status(page).wait_for()


def download(page: Page, label: str, folder: Path) -> Path:
    """Click a download button, and save the file under the name that it is given. The Plan page's are in a menu."""
    menu = status(page).get_by_role("button", name="Download")
    if in_menu := bool(menu.count()):
        menu.click()
    with page.expect_download() as started:
        button(page, label).click()
    if in_menu:
        page.keyboard.press("Escape")
        button(page, label).wait_for(state="hidden")
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path


def canvas(page: Page, key: str) -> Locator:
    """The drawing of a map, a tree or a chart."""
    return page.locator(f".st-key-{key} canvas, .st-key-mapbox-{key} canvas, .st-key-{key} .main-svg").first


def wait_for_stations(page: Page, foot: float = 1.0) -> None:
    """Wait until the colours of the stations' badges are among the pixels of the Plan page's map, or of its `foot`."""
    page.wait_for_function("document.querySelector('.st-key-mapbox-plan-map canvas')")
    for _ in range(300):
        box = canvas(page, "plan-map").bounding_box()
        assert box is not None
        bottom = box["y"] + box["height"]
        part = (box["x"], bottom - foot * box["height"], box["x"] + box["width"], bottom)
        # Cut out afterwards: for a clipped screenshot Chromium draws anew, and not what the user sees.
        pixels = np.asarray(Image.open(io.BytesIO(page.screenshot())).convert("RGB").crop(part), dtype=int)
        if sum((np.abs(pixels - rgba(fill)[:3]).max(axis=2) < 12).sum() for fill in (LIGHT.orange, LIGHT.blue)) > 200:
            return
        page.wait_for_timeout(200)
    raise AssertionError("The map shows no stations.")


def point_at(page: Page, study: Study, xy: Floats, tip: str) -> tuple[float, float]:
    """Hover over a position on the Plan page's map of a square grid until a tooltip with `tip` shows."""
    for _ in range(200):
        settle(page)  # A click that follows must not meet a page that is still being laid out.
        box = canvas(page, "plan-map").bounding_box()
        assert box is not None
        camera = fit(extent(study), False, box["width"], box["height"])
        east, south = (np.asarray(xy) - camera["target"][:2]) * 2 ** camera["zoom"]
        x = box["x"] + box["width"] / 2 + float(east)
        y = box["y"] + box["height"] / 2 + float(south)
        page.mouse.move(x + 1, y)
        page.mouse.move(x, y)
        page.wait_for_timeout(300)
        if page.locator(".canvas-tip").filter(has_text=tip).locator("visible=true").count():
            return x, y
    raise AssertionError(f"The map shows no '{tip}' at {xy}.")
