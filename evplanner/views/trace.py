"""What a run has reported so far, kept for the live view and for replay."""

import copy
import math
import threading
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from typing import TypeVar

from evplanner.model.plan import CheckedPlan
from evplanner.solvers.events import Bound, Compiling, Event, Incumbent, Node, Note, Routing, Sample
from evplanner.views.search_tree import SearchTree

T = TypeVar("T")
Curve = list[tuple[float, float]]

_MOST_POINTS = 1000
_MOST_TRIPS = 300_000
_MOST_NODES = 300_000


def thinned(items: Sequence[T], most: int) -> list[T]:
    """At most `most` of the items, evenly spread, with the first and the last."""
    if len(items) <= most:
        return list(items)
    return [items[round(number * (len(items) - 1) / (most - 1))] for number in range(most)]


class Trace:
    """A run's plans, bounds, samples and tree. Long histories are thinned, so that memory stays bounded.

    One thread may `add` while others read; hold `lock` while reading `tree`.
    """

    def __init__(self, events: Iterable[Event] = ()) -> None:
        self.lock = threading.Lock()
        self.incumbents: list[Incumbent] = []
        self.objectives: Curve = []
        self.bounds: Curve = []
        self.samples: list[Sample] = []
        self.notes: list[str] = []
        self.tree = SearchTree()
        self.tree_is_whole = True
        self.seconds = 0.0
        self.routed = 1.0
        """The share of the road distances that has been found."""
        self.is_compiling = False
        self._samples_seen = 0
        self._sample_stride = 1
        for event in events:
            self.add(event)

    def add(self, event: Event) -> None:
        """Record one event."""
        self.seconds = max(self.seconds, event.seconds)
        match event:
            case Incumbent(seconds, plan):
                self.objectives = _appended(self.objectives, (seconds, plan.objective), _MOST_POINTS)
                most = min(max(_MOST_TRIPS // (len(plan.assignments) + 1), 4), _MOST_POINTS)
                self.incumbents = _appended(self.incumbents, event, most)
            case Bound(seconds, value):
                self.bounds = _appended(self.bounds, (seconds, value), _MOST_POINTS)
            case Sample():
                self._add_sample(event)
            case Routing(share):
                self.routed = share
            case Compiling(_, done):
                self.is_compiling = not done
            case Note(_, text):
                self.notes.append(text)
            case Node() if len(self.tree) < _MOST_NODES or event.id in self.tree.branches:
                with self.lock:
                    self.tree.add(event)
            case Node():
                self.tree_is_whole = False

    def continued(self) -> "Trace":
        """A copy to which a search that goes on can add."""
        trace = copy.copy(self)
        trace.lock = threading.Lock()
        trace.tree = self.tree.copy()
        for name in ("incumbents", "objectives", "bounds", "samples", "notes"):
            setattr(trace, name, list(getattr(self, name)))
        return trace

    def plan(self, until: float = math.inf) -> CheckedPlan | None:
        """The best plan at a time of the run."""
        return next((event.plan for event in reversed(self.incumbents) if event.seconds <= until), None)

    def bound(self, until: float = math.inf) -> float | None:
        """The bound at a time of the run."""
        return next((value for seconds, value in reversed(self.bounds) if seconds <= until), None)

    def objective(self, until: float = math.inf) -> float | None:
        """The objective of the best plan at a time of the run."""
        objectives = self.objectives
        found = bisect_right(objectives, (until, math.inf))
        return objectives[found - 1][1] if found else None

    def moments(self) -> list[float]:
        """The times at which something happened: the steps of a replay. Every node is one."""
        with self.lock:
            times = {event.seconds for event in self.incumbents} | set(self.tree.settled)
        if len(self.tree) <= 1:
            times |= {seconds for seconds, _ in self.bounds} | {sample.seconds for sample in self.samples}
        return sorted(times)

    def _add_sample(self, sample: Sample) -> None:
        if self._samples_seen % self._sample_stride == 0:
            self.samples.append(sample)
        self._samples_seen += 1
        if len(self.samples) > _MOST_POINTS:
            self.samples = self.samples[::2]
            self._sample_stride *= 2


def _appended(items: list[T], item: T, most: int) -> list[T]:
    items.append(item)
    return items if len(items) <= most else thinned(items, most // 2)
