"""Reloads, closed tabs, killed processes and several users at once."""

import time

import psutil
from playwright.sync_api import expect

import evplanner
from benchmarks.driving import SOLVED, button, choose, figure, fill, press, status, unfold

SMALL = {"width": 1000, "height": 640, "drawings": False}


def open_a_grid(page):
    choose(page, "Study", "Sample: grid-medium")
    expect(page.get_by_text("40 vehicles a day at").first).to_be_visible()
    expect(status(page)).to_contain_text(SOLVED)


def prepare_a_long_run(page):
    """Annealing that has a plan at once and never loses patience."""
    choose(page, "Algorithm", "sa")
    unfold(page, "Time limit")
    fill(page, "Time limit", 900)
    fill(page, "Patience", 1_000_000)


def expect_a_run_with_a_plan(page):
    expect(status(page)).to_contain_text("Solving")
    expect(figure(page, "Average trip")).to_contain_text("km")


def test_a_run_survives_clicks_and_a_reload_and_its_plan_survives_the_worker(own_server, open_page):
    server = own_server(EVPLANNER_WORKERS="4")
    page = open_page(server.url, **SMALL)
    open_a_grid(page)
    prepare_a_long_run(page)
    for _ in range(10):
        button(page, "Solve").dispatch_event("click")
    expect_a_run_with_a_plan(page)
    (worker,) = server.workers()

    page.reload()
    expect_a_run_with_a_plan(page)
    expect(page.get_by_role("combobox", name="Algorithm")).to_have_value("sa")
    assert server.workers() == [worker]

    worker.kill()
    expect(page.get_by_test_id("stAlert")).to_contain_text("ended unexpectedly")
    expect(figure(page, "New stations")).to_have_text(str(evplanner.load("grid-medium").settings.stations))

    press(page, "Solve")
    expect_a_run_with_a_plan(page)
    left = server.workers()
    server.stop()
    deadline = time.monotonic() + 60
    while left and time.monotonic() < deadline:
        time.sleep(0.1)
        left = [process for process in left if is_alive(process)]
    assert not left
    assert "Traceback" not in server.log.read_text()


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_five_users_queue_for_one_worker_which_a_closed_tab_sets_free(own_server, open_page):
    server = own_server(EVPLANNER_WORKERS="1", EVPLANNER_ABANDON_SECONDS="2")
    listening = [c.laddr.ip for c in psutil.Process(server.process.pid).net_connections() if c.status == "LISTEN"]
    assert listening == ["127.0.0.1"]
    first = open_page(server.url, **SMALL)
    open_a_grid(first)
    # The others are given the first user's address, and still each get a workspace of their own.
    others = {stations: open_page(first.url, **SMALL) for stations in (8, 9, 10, 11)}
    for stations, page in others.items():
        fill(page, "Stations", stations)
    prepare_a_long_run(first)
    press(first, "Solve")
    expect_a_run_with_a_plan(first)
    for place, page in enumerate(others.values(), 1):
        press(page, "Solve")
        expect(status(page)).to_contain_text(f"number {place} in the queue")
    assert len(server.workers()) == 1

    first.close()
    for stations, page in others.items():
        best = evplanner.solve(evplanner.load("grid-medium", {"stations": stations}), "milp").plan
        expect(status(page)).to_contain_text(SOLVED)
        expect(figure(page, "New stations")).to_have_text(str(stations))
        expect(figure(page, "Average trip")).to_have_text(f"{best.average_km:.3f} km")
    assert "Traceback" not in server.log.read_text()
