"""The end of a replay, and the way out of one."""

import re

import pytest
from playwright.sync_api import expect

import evplanner
from benchmarks.driving import SOLVED, button, choose, download, figure, press, settle, status


@pytest.fixture
def solved(server, open_page):
    page = open_page(server.url, drawings=False)
    choose(page, "Study", "Sample: tree-demo")
    expect(status(page)).to_contain_text(SOLVED)
    choose(page, "Algorithm", "bnb-dfs-mindist")
    press(page, "Solve")
    expect(status(page)).to_contain_text(re.compile("(Best possible|Plan found).*bnb"))
    return page


def test_on_a_slow_computer_a_replay_stays_at_its_end(solved):
    page = solved
    choose(page, "Steps a second", "20/s")
    page.context.new_cdp_session(page).send("Emulation.setCPUThrottlingRate", {"rate": 4})
    for _ in range(2):
        button(page, "Replay").click()
        expect(button(page, "Pause")).to_be_visible()
        expect(button(page, "Replay")).to_be_visible()
        page.wait_for_timeout(1500)  # The reports that undid the end were still on their way.
        settle(page)
        assert SOLVED.search(status(page).inner_text())


def test_a_paused_replay_gives_the_final_plan_and_has_a_way_out(solved, tmp_path):
    page = solved
    final = figure(page, "Average trip").inner_text()
    page.get_by_role("slider", name="Step of the run").press("Home")
    expect(figure(page, "Average trip")).not_to_have_text(final)
    settle(page)
    assert button(page, "Save").count() == 1
    for label in ("Stations (CSV)", "Assignments (CSV)"):
        download(page, label, tmp_path)
    assert f"{evplanner.check(evplanner.load('tree-demo'), tmp_path).plan.average_km:.3f} km" == final
    press(page, "End replay")
    expect(status(page)).to_contain_text(SOLVED)
    expect(figure(page, "Average trip")).to_have_text(final)
