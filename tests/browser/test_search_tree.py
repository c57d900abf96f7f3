"""The search tree, live and replayed."""

import re
from itertools import combinations

from playwright.sync_api import expect

import evplanner
from benchmarks.dashboard import scattered
from benchmarks.driving import SOLVED, button, canvas, choose, download, figure, fill, plan_file, press, status, unfold
from tests.browser.pens import drawn, texts, touch, watch_pens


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
    unfold(page, "Time limit")
    fill(page, "Time limit", 600)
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
    for label in ("Stations (CSV)", "Assignments (CSV)"):
        download(page, label, tmp_path)
    expect(figure(page, "Average trip")).to_have_text(f"{evplanner.check(study, tmp_path).plan.average_km:.3f} km")


def test_a_replay_steps_through_the_tree_which_lights_up_the_map(server, open_page):
    page = open_page("about:blank", drawings=False)
    watch_pens(page)
    page.goto(server.url)
    choose(page, "Study", "Sample: tree-demo")
    expect(status(page)).to_contain_text(SOLVED)
    choose(page, "Algorithm", "bnb-dfs-mindist")
    press(page, "Solve")
    expect(status(page)).to_contain_text(re.compile("(Best possible|Plan found).*bnb"))
    whole, final = nodes(page), figure(page, "Average trip").inner_text()

    page.get_by_role("slider", name="Step of the run").press("Home")
    expect(status(page)).to_contain_text("Replay")
    expect(node_count(page)).to_have_text(re.compile("^[1-3] node"))
    expect(figure(page, "Average trip")).not_to_have_text(final)
    expect(status(page)).to_contain_text("The root, with nothing fixed. Split in two: its bound")
    press(page, "Step on")
    expect(status(page)).to_contain_text(re.compile(r"Open site \d+"))
    site = re.search(r"Open site (\d+)", status(page).inner_text())[1]
    assert f"open {site}" in texts(drawn(page, "plan-tree", f"open {site}"))
    assert site in texts(drawn(page, "plan-map", f"open {site}"))

    choose(page, "Steps a second", "100/s")
    press(page, "Replay")
    expect(node_count(page)).to_have_text(f"{whole} nodes")
    expect(figure(page, "Average trip")).to_have_text(final)
    tree = drawn(page, "plan-tree", dots=whole)
    assert tree["labels"] and not any(touch(*pair) for pair in combinations(tree["labels"], 2))
    assert not any(touch(label, dot) for label in tree["labels"] for dot in tree["dots"])
    assert f"open {site}" not in texts(drawn(page, "plan-map"))

    root_y = min(dot[1] for dot in tree["dots"])
    x, y, *_ = min((dot for dot in tree["dots"] if dot[1] > root_y), key=lambda dot: (dot[1], dot[0]))
    canvas(page, "plan-tree").hover(position={"x": x, "y": y})
    expect(page.locator(".st-key-mapbox-plan-tree .canvas-tip").first).to_contain_text(f"Close site {site}")
    drawn(page, "plan-map", f"close {site}")

    page.locator(".st-key-mapbox-plan-tree").get_by_title("Full screen").click()
    expect(page.get_by_test_id("stSidebar")).to_be_hidden()
    for part in (canvas(page, "plan-map"), canvas(page, "plan-tree"), node_count(page), button(page, "Replay")):
        expect(part).to_be_in_viewport(ratio=0.99)
