"""Workers on this machine.

Each is a fresh interpreter that reads pickled tasks from its standard input. Unlike a child of
`multiprocessing` it never runs the parent's main script, may be started by a daemon process, and
ends the moment that pipe closes, however the parent went.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any

from evplanner.workers.batch import Ending, attempt

_TRIES = 2
_BOOT = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"


class LocalWorkers:
    """Up to `capacity` processes, started as they are needed and kept for the next task."""

    def __init__(self, capacity: int) -> None:
        self.capacity = capacity
        self._all: list[subprocess.Popen[bytes]] = []
        self._idle: list[subprocess.Popen[bytes]] = []
        self._ended: SimpleQueue[tuple[Any, Ending]] = SimpleQueue()
        self._lock = threading.Lock()
        self._closed = False

    def submit(self, key: Any, function: Callable[[Any], Any], argument: Any) -> None:
        """Start a task."""
        message = pickle.dumps((function, argument))
        threading.Thread(target=lambda: self._ended.put((key, self._run(message))), daemon=True).start()

    def collect(self, timeout: float) -> list[tuple[Any, Ending]]:
        """The next task to end, if one does in time."""
        try:
            return [self._ended.get(timeout=timeout)]
        except Empty:
            return []

    def close(self) -> None:
        """End every process."""
        with self._lock:
            self._closed = True
        for process in self._all:
            _end(process)

    def _run(self, message: bytes) -> Ending:
        for _ in range(_TRIES):
            try:
                process = self._take()
            except OSError as error:
                return None, f"No worker could be started: {error}"
            assert process.stdin is not None and process.stdout is not None
            try:
                pickle.dump(message, process.stdin)
                process.stdin.flush()
                ending: Ending = pickle.load(process.stdout)
            except Exception:
                _end(process)
            else:
                self._idle.append(process)
                return ending
        return None, f"The worker died on each of {_TRIES} tries. It may have run out of memory."

    def _take(self) -> "subprocess.Popen[bytes]":
        with self._lock:
            if self._closed:
                raise OSError("the pool is closed")
            if self._idle:
                return self._idle.pop()
            # In a session of its own the worker does not see Ctrl-C, which is the parent's to handle.
            command = [sys.executable, "-c", _BOOT, *map(str, sys.path)]
            self._all.append(
                subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True)
            )
            return self._all[-1]


def _end(process: "subprocess.Popen[bytes]") -> None:
    process.kill()
    process.wait()
    for pipe in (process.stdin, process.stdout):
        if pipe is not None:
            with suppress(OSError):
                pipe.close()


def serve() -> None:
    """A worker's life: answer tasks until the parent closes the pipe."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    messages: SimpleQueue[bytes] = SimpleQueue()

    def listen() -> None:
        try:
            while True:
                messages.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        ending = attempt(lambda message: attempt(*pickle.loads(message)), messages.get())
        try:
            pickle.dump(ending if ending[1] else ending[0], answers)
            answers.flush()
        except Exception:
            os._exit(1)
