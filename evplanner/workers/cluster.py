"""Workers of a Dask cluster. The scheduler runs a dead worker's jobs again elsewhere."""

import logging
import pickle
import time
from collections.abc import Callable, Collection
from contextlib import suppress
from typing import Any

from distributed import Client, KilledWorker, wait

from evplanner.files.faults import Failure
from evplanner.model.errors import InputError
from evplanner.workers.job import DIED, Job

PATIENCE_SECONDS = 60.0
"""How long a cluster may be without any worker."""
_CONNECT_SECONDS = 10


class Cluster:
    """A connection to a scheduler that somebody else has started.

    Dask cannot interrupt a task. So a job's events arrive when it ends, and one that is stopped is only forgotten.
    """

    def __init__(self, address: str) -> None:
        self._address = address
        self._futures: dict[Job, Any] = {}
        self._deserted: float | None = None
        if not address.strip():
            raise InputError("The scheduler's address is empty. Write it as tcp://HOST:PORT.")
        # Dask logs tracebacks when a scheduler goes away, which we report in one line.
        logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
        try:
            self._client: Any = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, RuntimeError, TypeError) as error:
            raise InputError(f"Cannot reach a Dask scheduler at {address}: {error}") from None

    @property
    def size(self) -> int:
        """One job for each thread that the cluster has now."""
        return max(self._threads(), 1)

    def submit(self, job: Job) -> Job:
        """Hand a job to the scheduler."""
        self._futures[job] = self._ask(lambda: self._client.submit(_answer, job.call, pure=False))
        job.on_stop = self._withdraw
        job.begin()
        return job

    def wait(self, jobs: Collection[Job], seconds: float) -> None:
        """Wait up to `seconds` for one of these jobs to end, and take in all that have."""
        futures = {job: self._futures[job] for job in jobs if job.active}
        with suppress(TimeoutError), self._client.as_current():
            self._ask(lambda: wait(list(futures.values()), timeout=seconds, return_when="FIRST_COMPLETED"))
        for job, future in futures.items():
            if future.done():
                self._take_in(job, future)
        if all(job.active for job in futures):
            self._require_workers()

    def close(self) -> None:
        """Disconnect, which makes the scheduler forget our jobs."""
        with suppress(OSError):
            self._client.close(timeout=2)

    def _withdraw(self, job: Job) -> None:
        self._futures.pop(job).release()
        job.end("stopped")

    def _take_in(self, job: Job, future: Any) -> None:
        try:
            events, value, failure = future.result(timeout=5)
            for event in events:
                job.sink(event)
        except TimeoutError:
            return  # The value died with its worker, and is being computed again.
        except KilledWorker:
            value = None
            failure = DIED
        except Exception as error:
            self._threads()
            value = None
            failure = Failure(f"The cluster could not run this ({type(error).__name__}: {error}).")
        del self._futures[job]
        job.end("failed" if failure else "done", value, failure)

    def _require_workers(self) -> None:
        if self._threads():
            self._deserted = None
        elif self._deserted is None:
            self._deserted = time.monotonic()
            logging.getLogger(__name__).warning(
                "The cluster has no workers. Waiting up to %g seconds for one to join.", PATIENCE_SECONDS
            )
        elif time.monotonic() > self._deserted + PATIENCE_SECONDS:
            raise InputError(f"The Dask scheduler at {self._address} has no workers.")

    def _threads(self) -> int:
        return sum(self._ask(self._client.nthreads).values())

    def _ask(self, question: Callable[[], Any]) -> Any:
        try:
            return question()
        except TimeoutError:
            if self._client.status == "running":
                raise
        except Exception:
            pass
        raise InputError(f"Lost the connection to the Dask scheduler at {self._address}.")


def _answer(call: bytes) -> tuple[list[Any], Any, Failure | None]:
    events: list[Any] = []
    function, args = pickle.loads(call)
    try:
        return events, function(*args, emit=events.append, stop=lambda: False), None
    except Exception as error:
        return events, None, Failure.of(error)
