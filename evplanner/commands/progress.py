"""Signs of life from work that takes a while."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from evplanner.commands import common

FIRST_SECONDS = 2.0
_LONGEST_SILENCE = 10.0


@contextmanager
def working(doing: str) -> Iterator[Callable[[str], None]]:
    """Say what is going on whenever nothing else has been said for a while. Gives a function that updates the words."""
    began = time.monotonic()
    ended = threading.Event()
    words = [doing]

    def watch() -> None:
        silence = FIRST_SECONDS
        while not ended.wait(FIRST_SECONDS / 10):
            if (now := time.monotonic()) >= max(began, common.last_said) + silence:
                common.say(f"{words[0]} ({now - began:.0f} s) ...")
                silence = min(silence + FIRST_SECONDS / 2, _LONGEST_SILENCE)

    def update(text: str) -> None:
        words[0] = text

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield update
    finally:
        ended.set()
        watcher.join()
