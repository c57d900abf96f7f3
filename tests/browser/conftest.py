"""A real server and a real Chromium. The browser can reach nothing but loopback."""

import os

import pytest
from playwright import sync_api

from benchmarks.browser import Server, launch_chromium, new_page
from benchmarks.driving import follow_runs


@pytest.fixture(scope="session")
def browser():
    sync_api.expect.set_options(timeout=120_000)
    with sync_api.sync_playwright() as playwright:
        try:
            chromium = launch_chromium(playwright)
        except sync_api.Error:
            if os.environ.get("CI"):
                raise
            pytest.skip("there is no Chromium on this machine")
        yield chromium
        chromium.close()


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    """The server that tests share. Each page has a workspace of its own on it."""
    with Server(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.fixture
def own_server(browser, tmp_path):
    """Start a server that the test may kill or `restart()`. Keywords become its environment variables."""
    servers = []

    def start(**environment):
        servers.append(Server(tmp_path / f"server-{len(servers)}", environment))
        servers[-1].start()
        return servers[-1]

    yield start
    for running in servers:
        running.stop()


@pytest.fixture
def open_page(browser):
    """Open an address as a new user. No page may end the test with a traceback on it."""
    pages = []

    def open_(address, **options):
        pages.append(new_page(browser, **options))
        follow_runs(pages[-1])
        pages[-1].goto(address)
        return pages[-1]

    yield open_
    failures = [
        page.locator("body").inner_text()
        for page in pages
        if not page.is_closed()
        and page.get_by_test_id("stException").or_(page.get_by_text("Something went wrong on this page")).count()
    ]
    for page in pages:
        page.context.close()
    assert not failures


@pytest.fixture
def page(server, open_page):
    """A new user on the Plan page of the shared server."""
    return open_page(server.url)
