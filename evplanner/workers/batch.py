"""Running many independent tasks at once, on this machine's cores or on a Dask cluster."""

import os
from collections.abc import Callable, Generator, Iterable
from contextlib import closing
from dataclasses import dataclass
from typing import Any, Generic, Protocol, TypeVar

from evplanner.model.errors import InputError

Key = TypeVar("Key")
Value = TypeVar("Value")
Ending = tuple[Any, str | None]
"""A task's value, and why it failed if it did."""

_POLL_SECONDS = 0.1


@dataclass(frozen=True)
class Outcome(Generic[Key, Value]):
    """How a task ended: with a `value`, or with an `error` in one line."""

    key: Key
    value: Value | None
    error: str | None


class Workers(Protocol):
    """Somewhere to run tasks."""

    @property
    def capacity(self) -> int:
        """How many tasks may be under way at once."""

    def submit(self, key: Any, function: Callable[[Any], Any], argument: Any) -> None:
        """Start a task."""

    def collect(self, timeout: float) -> list[tuple[Any, Ending]]:
        """Wait for tasks to end, and hand each over once."""

    def close(self) -> None:
        """Abandon the tasks that are under way."""


def run_tasks(
    function: Callable[[Any], Value],
    tasks: Iterable[tuple[Key, Any]],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    stop: Callable[[], bool] | None = None,
) -> Generator[Outcome[Key, Value], None, None]:
    """Call `function(argument)` for each `(key, argument)`, and yield each outcome once, as it ends.

    `function` must be importable by its name, and arguments and values must pickle. `tasks` is read
    only as workers fall free. At most `workers` tasks run at once: by default one for each core, or
    for each thread of the cluster at `scheduler`. A task whose worker dies is tried again before it
    counts as failed. Once `stop` returns true, the tasks under way are abandoned and yield nothing.
    """
    if workers is not None and workers < 1:
        raise InputError(f"The number of workers must be 1 or more, not {workers}.")
    waiting, running = iter(tasks), 0
    with closing(_open(workers, scheduler)) as pool:
        while not (stop is not None and stop()):
            if running < pool.capacity and (task := next(waiting, None)) is not None:
                pool.submit(task[0], function, task[1])
                running += 1
            elif running == 0:
                return
            else:
                for key, (value, error) in pool.collect(_POLL_SECONDS):
                    running -= 1
                    yield Outcome(key, value, error)


def attempt(function: Callable[[Any], Any], argument: Any) -> Ending:
    """Run one task where it is, turning any exception into a line of text."""
    try:
        return function(argument), None
    except Exception as error:
        cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        return None, " ".join(cause.split())


def cores() -> int:
    """How many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _open(workers: int | None, scheduler: str | None) -> Workers:
    if scheduler is None:
        from evplanner.workers.local import LocalWorkers

        return LocalWorkers(workers or cores())
    try:
        from evplanner.workers.cluster import ClusterWorkers
    except ImportError:
        raise InputError("A cluster needs Dask. Install it with: pip install 'evplanner[cluster]'") from None
    return ClusterWorkers(scheduler, workers)
