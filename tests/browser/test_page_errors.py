"""The net under every browser test catches what it should."""

import pytest

from benchmarks.browser import new_page
from tests.browser.page_errors import PageErrors


@pytest.mark.parametrize(
    "html",
    [
        "<script>throw new Error('wrong')</script>",
        "<script>Promise.reject(new Error('wrong'))</script>",
        "<script>console.error('wrong')</script>",
        "<p>Something went wrong on this page</p>",
    ],
)
def test_an_error_on_a_page_is_found(browser, html):
    page = new_page(browser)
    errors = PageErrors(page)
    page.set_content(html)
    page.evaluate("new Promise((done) => setTimeout(done))")
    (found,) = errors.found()
    page.context.close()
    assert "wrong" in found


def test_a_lost_server_is_a_fault_unless_the_test_killed_it(browser):
    address = "http://127.0.0.1:40001"
    page = new_page(browser)
    errors = PageErrors(page)
    script = "<script>console.error('Cannot rerun script when disconnected from server.')</script>"
    page.route(f"{address}/", lambda route: route.fulfill(content_type="text/html", body=script))
    page.goto(address)
    page.evaluate("new Promise((done) => setTimeout(done))")
    assert len(errors.found()) == 1
    assert len(errors.found(killed=["http://127.0.0.1:40002"])) == 1
    assert errors.found(killed=[address]) == []
    page.context.close()
