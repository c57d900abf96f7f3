"""A real server and a real Chromium. The browser can reach nothing but loopback."""

import os

import pytest
from playwright import sync_api

from benchmarks.browser import Server, launch_chromium, new_page
from benchmarks.driving import follow_runs
from tests.browser.page_errors import PageErrors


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
def own_servers(browser):
    """The servers that this test has started."""
    servers = []
    yield servers
    for running in servers:
        running.stop()


@pytest.fixture
def own_server(own_servers, tmp_path):
    """Start a server that the test may kill or `restart()`. Keywords become its environment variables."""

    def start(**environment):
        running = Server(tmp_path / f"server-{len(own_servers)}", environment)
        own_servers.append(running)
        running.start()
        return running

    return start


@pytest.fixture
def open_page(browser, own_servers):
    """Open an address as a new user. Any error on the page fails the test."""
    watched = []

    def open_(address, **options):
        page = new_page(browser, **options)
        watched.append(PageErrors(page))
        follow_runs(page)
        page.goto(address)
        return page

    yield open_
    killed = [running.url for running in own_servers if running.was_killed]
    errors = [error for one in watched for error in one.found(killed)]
    for one in watched:
        one.page.context.close()
    assert not errors


@pytest.fixture
def page(server, open_page):
    """A new user on the Plan page of the shared server."""
    return open_page(server.url)
