"""The program of a worker process. It reads calls from standard input and answers on standard output.

The pool holds the other end of standard input. However its process ends, that pipe closes, and
the worker then ends itself and whatever it started.
"""

import os
import pickle
import queue
import signal
import sys
import threading
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import IO, Any

from evplanner.files.faults import Failure
from evplanner.workers import pipe

WARM = "--warm"
_BATCH_SECONDS = 0.05


def kill_group(pid: int) -> None:
    """Kill a worker, and where the system has process groups, its children too."""
    with suppress(OSError):
        if sys.platform == "win32":
            os.kill(pid, signal.SIGTERM)
        else:
            os.killpg(pid, signal.SIGKILL)


def main() -> None:
    """Answer calls one at a time until the pool goes."""
    source = os.fdopen(os.dup(0), "rb", buffering=0)
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # What a library prints must not get among the answers.
    calls: queue.SimpleQueue[tuple[bytes, threading.Event]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(source, calls), daemon=True).start()
    if WARM in sys.argv:
        from evplanner.solvers import auto

        threading.Thread(target=auto.warm_up, daemon=True).start()
    while True:
        _answer(*calls.get(), answers)


def _listen(source: IO[bytes], calls: "queue.SimpleQueue[tuple[bytes, threading.Event]]") -> None:
    stop = threading.Event()
    try:
        while True:
            pipe.await_message(source)
            message = pipe.receive(source)
            if message == pipe.STOP:
                stop.set()
            else:
                stop = threading.Event()
                calls.put((message, stop))
    finally:
        kill_group(os.getpid())


def _answer(call: bytes, stop: threading.Event, answers: IO[bytes]) -> None:
    events: deque[Any] = deque()
    ended = threading.Event()

    def send(kind: str, content: Any) -> None:
        message = pickle.dumps((kind, content))
        with suppress(BrokenPipeError):
            pipe.send(answers, message)

    def forward() -> None:
        last = False
        while not last:
            last = ended.wait(_BATCH_SECONDS)
            if events:
                send("events", [events.popleft() for _ in range(len(events))])

    try:
        with ThreadPoolExecutor(1) as thread:
            forwarding = thread.submit(forward)
            try:
                function, args = pickle.loads(call)
                value = function(*args, emit=events.append, stop=stop.is_set)
            finally:
                ended.set()
        forwarding.result()
        send("done", value)
    except Exception as error:
        send("failed", Failure.of(error))


if __name__ == "__main__":
    main()
