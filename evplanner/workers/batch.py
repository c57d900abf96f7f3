"""Running many independent tasks at once, on this machine's cores or on a Dask cluster."""

from collections.abc import Callable, Collection, Generator, Iterable
from contextlib import closing, nullcontext
from dataclasses import dataclass
from typing import Any, Generic, Protocol, TypeVar

from evplanner.files.faults import Failure
from evplanner.model.errors import InputError
from evplanner.workers.job import Job
from evplanner.workers.pool import Pool, cores

Key = TypeVar("Key")
Value = TypeVar("Value")

_POLL_SECONDS = 0.1
_TRIES = 2


@dataclass(frozen=True)
class Outcome(Generic[Key, Value]):
    """How a task ended: with a `value`, or with a `failure`."""

    key: Key
    value: Value | None
    failure: Failure | None

    @property
    def error(self) -> str:
        """Why it failed, in one line that is fit to show; empty if it did not."""
        return " ".join(self.failure.message.split()) if self.failure else ""


class Workers(Protocol):
    """Somewhere to run jobs: the pool, or a cluster."""

    @property
    def size(self) -> int:
        """How many jobs can run at once."""

    def submit(self, job: Job) -> Job:
        """Queue a job."""

    def wait(self, jobs: Collection[Job], seconds: float) -> None:
        """Wait up to `seconds` for one of these jobs to end."""

    def close(self) -> None:
        """Abandon the jobs that are under way."""


def run_tasks(
    function: Callable[[Any], Value],
    tasks: Iterable[tuple[Key, Any]],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    stop: Callable[[], bool] | None = None,
    pool: Workers | None = None,
) -> Generator[Outcome[Key, Value], None, None]:
    """Call `function(argument)` for each `(key, argument)`, and yield each outcome once, as it ends.

    `function` must be importable by its name, and arguments and values must pickle. `tasks` is read
    only as workers fall free. They run in `pool`, on the cluster at `scheduler`, or else in a pool
    of their own. At most `workers` run at once: by default one for each core, or for each thread
    of the cluster. A task whose worker dies is tried again before it counts as failed. Once `stop`
    returns true, the tasks under way are abandoned and yield nothing.
    """
    if workers is not None and workers < 1:
        raise InputError(f"The number of workers must be 1 or more, not {workers}.")
    waiting = iter(tasks)
    stop = stop or (lambda: False)
    running: dict[Job, Key] = {}
    with nullcontext(pool) if pool else closing(_open(workers, scheduler)) as place:
        try:
            while not stop():
                if len(running) < (workers or place.size) and (task := next(waiting, None)) is not None:
                    running[place.submit(Job(_call, function, task[1], tries=_TRIES))] = task[0]
                elif not running:
                    return
                else:
                    place.wait(running, _POLL_SECONDS)
                    for job in [job for job in running if not job.active]:
                        yield Outcome(running.pop(job), job.value, job.failure)
        finally:
            for job in running:
                job.stop()


def _call(function: Callable[[Any], Value], argument: Any, *, emit: object, stop: object) -> Value:
    return function(argument)


def _open(workers: int | None, scheduler: str | None) -> Workers:
    if scheduler is None:
        return Pool(workers or cores())
    try:
        from evplanner.workers.cluster import Cluster
    except ImportError:
        raise InputError("A cluster needs Dask. Install it with: pip install 'evplanner[cluster]'") from None
    return Cluster(scheduler)
