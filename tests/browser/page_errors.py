"""Everything that goes wrong on a page: in its scripts, in its requests, and in the Python that draws it."""

import re

_NO_FAULT = re.compile(
    # Tests block every request outside loopback.
    r"Failed to load resource: net::\S+ at https?://(?!127\.0\.0\.1[:/])"
    # Streamlit looks for its server under the page's own path first, and keeps calling one that a test has killed.
    r"|Failed to load resource: .*/_stcore/(health|host-config)$"
    r"|WebSocket connection to '\S+/_stcore/stream' failed"
)
_LOST_ITS_SERVER = re.compile(r"disconnected from server|when server is disconnected")


class PageErrors:
    """Listens to a page from before it is opened."""

    def __init__(self, page):
        self.page = page
        self._heard = []
        page.on("pageerror", lambda error: self._heard.append(error.stack or error.message))
        page.on("console", self._hear)

    def _hear(self, message):
        text = f"{message.text} at {message.location['url']}"
        if message.type == "error" and not _NO_FAULT.match(text):
            self._heard.append(text)

    def found(self, killed=()):
        """What was thrown or logged as an error so far, and any failure that the page shows.

        A page that polls may miss a server that the test has killed. `killed` has the addresses of those.
        """
        heard = [text for text in self._heard if not _misses_one_of(text, killed)]
        if self.page.is_closed():
            return heard
        shown = self.page.get_by_test_id("stException").or_(self.page.get_by_text("Something went wrong on this page"))
        return shown.all_inner_texts() + heard


def _misses_one_of(text, addresses):
    return _LOST_ITS_SERVER.search(text) and any(f" at {address}/" in text for address in addresses)
