"""Workers of a Dask cluster. The scheduler runs a dead worker's tasks again elsewhere."""

import logging
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from distributed import Client, KilledWorker, wait

from evplanner.model.errors import InputError
from evplanner.workers.batch import Ending, attempt

_CONNECT_SECONDS = 10
_FIRST_WORKER_SECONDS = 60


class ClusterWorkers:
    """A connection to a scheduler that somebody else has started."""

    def __init__(self, address: str, most: int | None) -> None:
        self._address, self._most = address, most
        self._keys: dict[Any, Any] = {}
        if not address.strip():
            raise InputError("The scheduler's address is empty. Write it as tcp://HOST:PORT.")
        # Dask logs tracebacks when a scheduler goes away, which we report in one line.
        logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
        try:
            self._client: Any = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, RuntimeError, TypeError) as error:
            raise InputError(f"Cannot reach a Dask scheduler at {address}: {error}") from None
        try:
            self._client.wait_for_workers(1, timeout=_FIRST_WORKER_SECONDS)
        except TimeoutError:
            self.close()
            raise InputError(f"The Dask scheduler at {address} has no workers.") from None

    @property
    def capacity(self) -> int:
        """One task for each thread that the cluster has now, unless a number was asked for."""
        return self._most or max(sum(self._ask(self._client.nthreads).values()), 1)

    def submit(self, key: Any, function: Callable[[Any], Any], argument: Any) -> None:
        """Start a task."""
        self._keys[self._ask(lambda: self._client.submit(_Task(function, argument), pure=False))] = key

    def collect(self, timeout: float) -> list[tuple[Any, Ending]]:
        """The tasks that have ended, after waiting a little for the first."""
        with suppress(TimeoutError), self._client.as_current():
            self._ask(lambda: wait(list(self._keys), timeout=timeout, return_when="FIRST_COMPLETED"))
        ended = [(future, self._ending(future)) for future in self._keys if future.done()]
        return [(self._keys.pop(future), ending) for future, ending in ended if ending is not None]

    def close(self) -> None:
        """Disconnect, which makes the scheduler forget our tasks."""
        with suppress(OSError):
            self._client.close(timeout=2)

    def _ending(self, future: Any) -> Ending | None:
        """None while a value that died with its worker is being computed again."""
        try:
            ending: Ending = future.result(timeout=5)
        except TimeoutError:
            return None
        except KilledWorker:
            return None, "The worker died on every try. It may have run out of memory."
        except Exception as error:
            self._ask(self._client.nthreads)
            return None, f"{type(error).__name__}: {error}"
        return ending

    def _ask(self, question: Callable[[], Any]) -> Any:
        try:
            return question()
        except TimeoutError:
            if self._client.status == "running":
                raise
        except Exception:
            pass
        raise InputError(f"Lost the connection to the Dask scheduler at {self._address}.")


class _Task:
    """Keeps Dask from looking inside the argument for tasks of its own."""

    def __init__(self, function: Callable[[Any], Any], argument: Any) -> None:
        self._call = function, argument

    def __call__(self) -> Ending:
        return attempt(*self._call)
