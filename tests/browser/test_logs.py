"""From an operator's log to the study's settings, on the Data page."""

from playwright.sync_api import expect

import evplanner
from benchmarks.driving import button, canvas, choose, press, settle, unfold, upload
from tests.logs import end_as, log_of, sessions, start_as
from tests.support import make_study


def test_a_log_is_asked_about_and_its_offers_are_taken_and_undone(server, open_page, tmp_path):
    sites = {"x": [0], "name": ["**Quay**"], "status": ["existing"], "installed_level2": [30]}
    evplanner.save(make_study({"x": [0], "vehicles": [100]}, sites), tmp_path / "town.zip")
    visits = [(start, end) for start, end in sessions(days=10) if start.hour == 9] * 2
    columns = {"Site": "Quay", "Start": start_as("%d/%m/%Y %H:%M"), "End": end_as("%d/%m/%Y %H:%M")}
    file = {"name": "**log**.csv", "mimeType": "text/csv", "buffer": log_of(columns, visits)}

    page = open_page(f"{server.url}/data")
    upload(page, tmp_path / "town.zip")
    expect(page.get_by_text("Opened town.zip").first).to_be_visible()
    settle(page)
    unfold(page, "Learn from a log")
    page.locator(".st-key-log-file input[type=file]").set_input_files(file)
    fold = page.locator(".st-key-log-fold").first
    expect(fold).to_contain_text("**log**.csv: dates such as 01/03/2024")
    settle(page)
    choose(page, "Dates are", "day first")
    expect(fold).to_contain_text("At 1 station the log has 4.0 sessions a day")
    expect(canvas(page, "log-plot")).to_be_visible()

    press(page, "Use these")
    expect(page.get_by_text("figures were then taken from a log: 40 sessions of **log**.csv").first).to_be_visible()
    fold.get_by_role("button", name="Undo").click()
    expect(button(page, "Use these")).to_be_visible()
    expect(page.get_by_text("figures were then taken from a log")).to_have_count(0)

    expect(fold).to_contain_text("would match the total")
    settle(page)
    fold.get_by_role("button", name="Use a growth of").click()
    expect(fold).to_contain_text("The totals agree")
    press(page, "Remove")
    expect(page.locator(".st-key-log-file")).to_be_visible()
