"""Trying a plan on drivers, in a real browser."""

import re

from playwright.sync_api import expect

import evplanner
from benchmarks.driving import SOLVED, button, canvas, choose, fill, plan_file, press, settle, status, unfold
from evplanner.model.rollout.plans import with_phases
from tests.street import street_with_uses


def view(page, name):
    page.get_by_text(name, exact=True).click()
    settle(page)


def test_from_the_outcomes_to_a_day_double_the_demand_and_each_year(server, open_page, tmp_path):
    phases = [evplanner.Phase(2027, 3000, 0.5), evplanner.Phase(2030, 9000, 1)]
    evplanner.save(with_phases(street_with_uses(), phases), tmp_path / "street.zip")
    page = open_page(f"{server.url}/data")
    plan_file(page, tmp_path / "street.zip")
    expect(status(page)).to_contain_text(SOLVED)
    page.get_by_role("tab", name="Drivers").click()
    fast = page.get_by_role("row").filter(has_text="fast").filter(has_text="±").first
    expect(fast.get_by_role("cell").nth(3)).to_have_text("0.0")
    expect(canvas(page, "drivers-map")).to_be_visible()
    unfold(page, "How drivers behave")
    fill(page, "Longest wait", 60)
    expect(fast.get_by_role("cell").nth(3)).to_contain_text("±")
    expect(status(page)).to_contain_text(SOLVED)

    view(page, "A day")
    choose(page, "By the hour", "Station s0")
    press(page, "Play the day")
    expect(page.get_by_text(re.compile(r"At (?!00)\d\d:\d\d on one simulated day")).first).to_be_visible()
    press(page, "Pause")
    expect(button(page, "Play the day")).to_be_visible()

    view(page, "Less or more demand")
    expect(page.get_by_text("Plan, double the demand").first).to_be_visible()
    press(page, "Plan for double the demand")
    expect(page.get_by_text("at a growth of 2").first).to_be_visible()

    page.get_by_role("link", name="Roll-out").click()
    press(page, "Plan the roll-out")
    unfold(page, "Drivers: each year at work")
    expect(page.get_by_role("cell", name="2030: fast").first).to_be_visible()
