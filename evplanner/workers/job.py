"""One call of a function in a worker process."""

import pickle
import threading
import time
from collections.abc import Callable
from typing import Any, Literal

from evplanner.files.faults import Failure

State = Literal["queued", "running", "done", "stopped", "failed"]
DIED = Failure("The worker process ended unexpectedly. It may have died for lack of memory.")


class Job:
    """The call `function(*args, emit=..., stop=...)`. The function must be importable.

    What it passes to `emit` goes to `sink`, or else to `events`. A job ends in one of three states:
    `done` with the function's `value`; `stopped` with none, if it never began or ignored `stop()`
    and was killed; or `failed` with an `error` that is fit to show. If its worker dies, it starts
    again from the beginning, up to `tries` times in all.
    """

    def __init__(
        self, function: Callable[..., Any], *args: Any, sink: Callable[[Any], None] | None = None, tries: int = 1
    ) -> None:
        self.call = pickle.dumps((function, args))
        self.tries = tries
        self.leader: Job | None = None
        self.worker: int | None = None
        """The process that runs it. Set beforehand, it is the one to take if that is free."""
        self.events: list[Any] = []
        self.sink = sink or self.events.append
        self.state: State = "queued"
        self.value: Any = None
        self.failure: Failure | None = None
        self.stopping = threading.Event()
        self.on_stop: Callable[[Job], None] = lambda job: None
        self._began: float | None = None
        self._ended = threading.Event()

    @property
    def active(self) -> bool:
        """Whether it is queued or running."""
        return not self._ended.is_set()

    @property
    def error(self) -> str:
        """Why it failed; empty if it has not."""
        return self.failure.message if self.failure else ""

    @property
    def seconds(self) -> float:
        """The time since a worker took it up."""
        return 0.0 if self._began is None else time.monotonic() - self._began

    def stop(self) -> None:
        """Ask it to end. It is killed if it has not done so after a short grace."""
        if self.active:
            self.stopping.set()
            self.on_stop(self)

    def wait(self, seconds: float) -> bool:
        """Wait up to `seconds`, and say whether it has ended."""
        return self._ended.wait(seconds)

    def begin(self) -> None:
        """Record that a worker has taken it up."""
        self.state = "running"
        self._began = time.monotonic()

    def end(self, state: State, value: Any = None, failure: Failure | None = None) -> None:
        """Record how it ended."""
        self.value = value
        self.failure = failure
        self.call = b""
        self.state = state
        self._ended.set()
