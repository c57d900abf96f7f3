"""The search tree, live and replayed."""

import re
from itertools import combinations

from playwright.sync_api import expect

import evplanner
from benchmarks.dashboard import scattered
from benchmarks.driving import SOLVED, canvas, choose, download, figure, fill, plan_file, press, status, unfold

WATCH_THE_PEN = """
const pen = CanvasRenderingContext2D.prototype, { scale, arc, fillText } = pen;
pen.scale = function (...rest) { this.canvas.drawn = { dots: [], labels: [] }; scale.apply(this, rest); };
pen.arc = function (x, y, r, ...rest) { this.canvas.drawn?.dots.push([x, y, r, r]); arc.call(this, x, y, r, ...rest); };
pen.fillText = function (text, x, y) {
  this.canvas.drawn?.labels.push([x, y, this.measureText(text).width / 2, 4]);
  fillText.call(this, text, x, y);
};
"""


def touch(one, other):
    return all(abs(one[axis] - other[axis]) < one[axis + 2] + other[axis + 2] for axis in (0, 1))


def node_count(page):
    return page.locator(".st-key-mapbox-plan-tree small")


def nodes(page):
    return int(re.sub(r"\D", "", node_count(page).inner_text().split(" node")[0]))


def test_the_tree_grows_and_stop_keeps_a_valid_plan(server, open_page, tmp_path):
    study = scattered(60, 160, 10, stations=20, spacing_km=2)
    evplanner.save(study, tmp_path / "wide.zip")
    page = open_page(f"{server.url}/data")
    plan_file(page, tmp_path / "wide.zip")
    choose(page, "Algorithm", "bnb-dfs-mindist")
    fill(page, "Time limit", 600)
    unfold(page, "Parameters")
    page.get_by_text("As published", exact=True).click()
    expect(page.get_by_role("combobox", name="Relaxation")).to_have_value("published")
    press(page, "Solve")

    expect(status(page)).to_contain_text(re.compile("So far|Improving"))
    drawing, earlier = canvas(page, "plan-tree").element_handle(), nodes(page)
    expect(node_count(page)).not_to_have_text(re.compile(f"^{earlier:,} node"))
    assert nodes(page) > earlier
    curve = canvas(page, "plan-curve").element_handle()
    box = page.locator(".st-key-plan-curve .nsewdrag").bounding_box()
    page.mouse.move(box["x"] + 0.3 * box["width"], box["y"] + 0.2 * box["height"])
    page.mouse.down()
    page.mouse.move(box["x"] + 0.7 * box["width"], box["y"] + 0.8 * box["height"], steps=3)
    page.mouse.up()
    frame = page.locator(".st-key-plan-curve .plotly-frame").element_handle()
    page.wait_for_function("frame => frame.layout.xaxis.autorange === false", arg=frame)
    zoom, drawn = frame.evaluate("frame => [frame.layout.xaxis.range, frame.drawn]")
    page.wait_for_function("([frame, drawn]) => frame.drawn != drawn", arg=[frame, drawn])
    press(page, "Stop")

    expect(status(page)).to_contain_text("Stopped")
    assert drawing.evaluate("element => element.isConnected"), "the tree was rebuilt, so it blinked and lost its zoom"
    assert curve.evaluate("element => element.isConnected") and frame.evaluate("it => it.layout.xaxis.range") == zoom
    page.get_by_role("tab", name="Downloads").click()
    for label in ("Stations (CSV)", "Assignments (CSV)"):
        download(page, label, tmp_path)
    expect(figure(page, "Average trip")).to_have_text(f"{evplanner.check(study, tmp_path).plan.average_km:.3f} km")


def test_one_click_gives_a_tree_and_replay_steps_through_it(server, open_page):
    page = open_page(server.url, drawings=False)
    page.evaluate(f"() => {{ {WATCH_THE_PEN} }}")
    choose(page, "Study", "Sample: tree-demo")
    expect(status(page)).to_contain_text(SOLVED)
    press(page, "Watch a search tree grow")
    expect(status(page)).to_contain_text(re.compile("(Best possible|Plan found).*bnb"))
    whole, final = nodes(page), figure(page, "Average trip").inner_text()

    page.get_by_role("slider", name="Step of the run").press("Home")
    expect(status(page)).to_contain_text("Replay")
    expect(node_count(page)).to_have_text(re.compile("^[1-3] node"))
    expect(figure(page, "Average trip")).not_to_have_text(final)
    press(page, "Replay")
    expect(node_count(page)).to_have_text(f"{whole} nodes")
    expect(figure(page, "Average trip")).to_have_text(final)

    tree = canvas(page, "plan-tree").element_handle()
    page.wait_for_function(f"tree => tree.drawn.dots.length == {whole}", arg=tree)
    drawn = tree.evaluate("tree => tree.drawn")
    assert drawn["labels"] and not any(touch(*pair) for pair in combinations(drawn["labels"], 2))
    assert not any(touch(label, dot) for label in drawn["labels"] for dot in drawn["dots"])
    page.get_by_title("Full screen").click()
    page.wait_for_function(f"tree => tree.drawn.labels.length > {len(drawn['labels'])}", arg=tree)
