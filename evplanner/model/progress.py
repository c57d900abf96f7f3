"""How long work that is not a search tells of itself, and is stopped."""

import time
from collections.abc import Callable

Progress = Callable[[str, float | None], object]
"""Is told what is being done, and what share of that is done if it is known. It may raise `StoppedError`."""
_SECONDS_APART = 2.0


class StoppedError(Exception):
    """The user has stopped the work."""


def silent(doing: str, share: float | None) -> None:
    """The `Progress` of work that nobody watches."""


def part_of(progress: Progress, done: int, parts: int, doing: str = "") -> Progress:
    """The `Progress` of one of some equal parts, after `done` others. `doing` replaces the part's own words."""
    return lambda own, share: progress(doing or own, (done + (share or 0)) / parts)


def progress_words(doing: str, share: float | None) -> str:
    """`Finding the routes: 40%`."""
    return doing if share is None else f"{doing}: {share:.0%}"


def now_and_then(say: Callable[[str], object]) -> Progress:
    """A `Progress` that says a line every few seconds, and nothing of work that is soon done."""
    last = time.monotonic()

    def progress(doing: str, share: float | None) -> None:
        nonlocal last
        if time.monotonic() >= last + _SECONDS_APART:
            last = time.monotonic()
            say(f"{progress_words(doing, share)} ...")

    return progress
