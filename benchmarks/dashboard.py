"""How quick the dashboard feels, measured in Chromium: `python -m benchmarks.dashboard`."""

import re
import statistics
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import typer
from playwright.sync_api import Browser, Page, sync_playwright

import evplanner
from benchmarks import driving
from benchmarks.browser import Server, launch_chromium, new_page
from evplanner.files.study.study_tables import parse_places
from evplanner.files.tabular.tables import table_of
from evplanner.model.study import Study
from evplanner.solvers.auto import warm_up

Line = tuple[str, str, str]

_NEXT_FRAME = "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"
_SHOWS = "([selector, pattern]) => new RegExp(pattern).test(document.querySelector(selector)?.innerText ?? '')"
_TIME_FIRST_SCREEN = """
const seen = (window.seen = []);
const shows = [
  () => /\\d km/.test(document.querySelector(".st-key-figures")?.textContent),
  () => document.querySelector(".st-key-mapbox-plan-map .canvas-frame")?.dataset.badges > 0,
  () => document.querySelector(".st-key-plan-curve :is(.sketch, .scatterlayer .trace)"),
  () => document.querySelector(".st-key-plan-curve .scatterlayer .trace"),
];
const afterPaint = (then) => requestAnimationFrame(() => requestAnimationFrame(then));
shows.forEach((showing, at) => {
  const timer = setInterval(() => showing() && (clearInterval(timer), afterPaint(() => (seen[at] = Date.now()))), 30);
});
"""
_DRAG = """async (canvas) => {
  const box = canvas.getBoundingClientRect(), frames = [];
  const send = (type, step) => canvas.dispatchEvent(new PointerEvent(type, {
    bubbles: true, pointerType: "mouse", isPrimary: true, button: 0, buttons: type === "pointerup" ? 0 : 1,
    clientX: box.x + box.width / 2 + 60 * Math.sin(step / 5), clientY: box.y + box.height / 2,
  }));
  send("pointerdown", 0);
  for (let step = 1; step <= 30; step++) {
    send("pointermove", step);
    frames.push(await new Promise(requestAnimationFrame));
  }
  send("pointerup", 30);
  return 1000 * (frames.length - 1) / (frames.at(-1) - frames[0]);
}"""


def scattered(points: int, sites: int, side_km: float, **settings: object) -> Study:
    """A study of points and sites strewn evenly over a square."""
    rng = np.random.default_rng(1)
    tables = [
        table_of(name, {"id": range(size), **{axis: rng.uniform(0, side_km, size).tolist() for axis in "xy"}})
        for name, size in (("demand", points), ("sites", sites))
    ]
    demand, candidates, _ = parse_places(*tables)
    return Study("scattered", demand, candidates, evplanner.Settings().changed(settings), geographic=False)


def _shown(page: Page, selector: str, pattern: str) -> float:
    """The time at which the text is there and has been painted. Playwright's own waits poll too seldom."""
    page.wait_for_function(_SHOWS, arg=[selector, pattern])
    page.evaluate(_NEXT_FRAME)
    return time.perf_counter()


def _launch(browser: Browser, folder: Path) -> tuple[float, ...]:
    """The seconds from the command to the plan's figures, to its stations on the map, and to its curve and tools."""
    page = new_page(browser)
    page.add_init_script(_TIME_FIRST_SCREEN)
    began = time.time()
    with Server(folder) as server:
        page.goto(server.url, wait_until="commit")
        times = page.wait_for_function(
            "seen.length === 4 && !seen.includes(undefined) && seen", polling=100
        ).json_value()
    page.context.close()
    return tuple(milliseconds / 1000 - began for milliseconds in times)


def _solves(page: Page, repeats: int) -> Iterator[tuple[float, float]]:
    """For a rising budget, the seconds from the click to a plan for it, and to the end of the run."""
    budget = evplanner.load("montreal-typical").settings.budget
    _shown(page, ".st-key-status", driving.SOLVED.pattern)
    for step in range(1, repeats + 1):
        driving.fill(page, "Budget", round(budget * (1 + 0.05 * step)))
        _shown(page, ".st-key-status", "Out of date")
        page.wait_for_timeout(1000)
        solve = driving.button(page, "Solve").element_handle()
        began = time.perf_counter()
        solve.dispatch_event("click")
        first = _shown(page, ".st-key-figures", r"\d km") - began
        yield first, _shown(page, ".st-key-status", driving.SOLVED.pattern) - began


def _plan(page: Page, server: Server, study: Study) -> None:
    evplanner.save(study, server.folder / "study.zip")
    page.goto(f"{server.url}/data")
    driving.plan_file(page, server.folder / "study.zip")


def _frames(page: Page, key: str) -> str:
    if driving.button(page, "Stop").is_enabled():
        driving.button(page, "Stop").dispatch_event("click")
    _shown(page, ".st-key-status", f"Stopped|{driving.SOLVED.pattern}")
    page.wait_for_timeout(3000)
    return f"{driving.canvas(page, key).evaluate(_DRAG):.1f} frames/s"


def _fluidity(page: Page, server: Server) -> Iterator[Line]:
    _plan(page, server, evplanner.load("grid-small"))
    yield "Dragging a map of 10 points, for comparison", _frames(page, "plan-map"), ""
    _plan(page, server, scattered(10_000, 1000, 40, stations=200, budget=2e6))
    _shown(page, ".st-key-figures", r"\d km")
    yield "Dragging a map of 10,000 points and their trips", _frames(page, "plan-map"), "fluid"
    _plan(page, server, scattered(60, 160, 10, stations=20, spacing_km=2))
    driving.choose(page, "Algorithm", "bnb-dfs-mindist")
    driving.unfold(page, "Time limit")
    driving.fill(page, "Time limit", 600)
    page.get_by_text("As published", exact=True).click()
    driving.press(page, "Solve")
    _shown(page, "[data-testid=stMain]", "folded away|(Best possible|Plan found).*bnb")
    rate = _frames(page, "plan-tree")
    nodes = re.sub(r"\s+", " ", page.locator(".st-key-mapbox-plan-tree small").inner_text())
    yield f"Dragging a tree of {nodes}", rate, "fluid"


def _median(seconds: list[float]) -> str:
    return f"{statistics.median(seconds):.2f} s ({min(seconds):.2f} to {max(seconds):.2f})"


def main(repeats: int = 5, fluidity: bool = True) -> None:
    """Print the figures beside their targets. Times are medians, with their range."""
    warm_up()
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        browser, folder = launch_chromium(playwright), Path(scratch)
        print("| Measure | Figure | Target |\n|---|---|---|")
        figures, drawn, curve, tools = map(list, zip(*(_launch(browser, folder) for _ in range(repeats)), strict=True))
        print(f"| Launch to first plan on screen: its figures | {_median(figures)} | 5 s |")
        print(f"| Launch to first plan on screen: its map | {_median(drawn)} | 5 s |")
        print(f"| Launch to first plan on screen: its curve | {_median(curve)} | |")
        print(f"| Launch to the curve's zoom and hover | {_median(tools)} | |", flush=True)
        with Server(folder) as server:
            page = new_page(browser)
            page.goto(server.url)
            first, last = map(list, zip(*_solves(page, repeats), strict=True))
            print(f"| Solve to new plan, Montreal | {_median(first)} | 1 s |")
            print(f"| Solve to the end of the run, within 0.5% | {_median(last)} | |", flush=True)
            for line in _fluidity(page, server) if fluidity else ():
                print(f"| {' | '.join(line)} |", flush=True)
        browser.close()


if __name__ == "__main__":
    typer.run(main)
