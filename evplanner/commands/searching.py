"""Running a search from the command line: off the main thread, with its progress on standard error."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

from evplanner.commands import common
from evplanner.model.progress import progress_words
from evplanner.model.roads.network import ROUTING
from evplanner.solvers.events import Bound, Event, Incumbent, Note, Routing
from evplanner.solvers.rollout.run import Found

T = TypeVar("T")


def aside(search: Callable[[], T], stop: Callable[[], bool]) -> T:
    """Only the main thread hears Ctrl-C, and it would be deaf for as long as HiGHS is in a large LP."""
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(search)
        while not running.done() and not stop():
            wait([running], timeout=0.1)
        if wait([running], timeout=1).not_done:
            common.say("Stopping once the solver ends its step. Press Ctrl-C again to leave at once, with no plan.")
        return running.result()


class SearchProgress:
    """Prints notes and the first plan at once, and later plans and bounds twice a second at most."""

    def __init__(self, update: Callable[[str], None]) -> None:
        self._update = update
        self._figures: dict[str, float] = {}
        self._printed = -math.inf

    def __call__(self, event: Event | Found) -> None:
        if isinstance(event, Note):
            common.say(event.text)
        elif isinstance(event, Routing):
            self._update(progress_words(ROUTING, event.share) if event.share < 1 else "Solving")
        elif isinstance(event, Bound):
            self._show(event.seconds, "bound", event.value)
        elif isinstance(event, Incumbent | Found):
            self._show(event.seconds, "plan", (event.rollout if isinstance(event, Found) else event.plan).objective)

    def _show(self, seconds: float, name: str, value: float) -> None:
        first = name not in self._figures
        self._figures[name] = value
        if first or seconds >= self._printed + 0.5:
            self._printed = seconds
            figures = (f"{name} {self._figures[name]:,.3f}" for name in ("plan", "bound") if name in self._figures)
            common.say(f"{seconds:7.2f} s  {'  '.join(figures)}")
