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
