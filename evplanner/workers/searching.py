"""A search in a worker, which keeps it for a while so that it can be asked for more.

A worker keeps only its latest search. That goes on with its own problem, so a tree never meets another study.
"""

import gc
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from evplanner.model.rollout.plans import RolloutResult
from evplanner.model.study import Study
from evplanner.solvers.driver import Request, Search

_KEPT_SECONDS = 600.0


class Resumed:
    """The first event of a search that goes on. The others follow on from those of the earlier job."""


@dataclass
class _Line:
    """Connects a search with whichever job runs it."""

    emit: Callable[[Any], None]
    stop: Callable[[], bool]
    search: Search[Any] | None = None

    def keep(self, search: Search[Any]) -> None:
        self.search = search


_kept: dict[str, _Line] = {}


def search_job(
    solve: Callable[..., Any],
    study: Study,
    request: Request,
    token: str,
    earlier: str,
    *,
    emit: Callable[[Any], None],
    stop: Callable[[], bool],
) -> Any:
    """Go on with the search that is kept under `earlier`, or else `solve` afresh. Keep either under `token`."""
    line = _kept.pop(earlier, None) or _Line(emit, stop)
    _forget(*_kept)
    line.emit = emit
    line.stop = stop
    if line.search is not None and line.search.run.gap == request.gap:
        emit(Resumed())
        result = line.search.go_on(request.time_limit)
    else:
        line.search = None
        result = solve(
            study, request, on_event=lambda event: line.emit(event), stop=lambda: line.stop(), keep=line.keep
        )
    if line.search is not None:
        emit(line.search.lessons)
        if line.search.can_go_on:
            _kept[token] = line
            timer = threading.Timer(_KEPT_SECONDS, _forget, (token,))
            timer.daemon = True
            timer.start()
    if isinstance(result, RolloutResult):
        return {name: value for name, value in vars(result).items() if name != "study"}  # The caller has the study.
    return result


def _forget(*tokens: str) -> None:
    """A search and its run refer to each other, so only the collector gives their memory back."""
    for token in tokens:
        if _kept.pop(token, None) is not None:
            gc.collect()
