"""The program of a worker process. It reads calls from standard input and answers on standard output.

The server holds the other end of standard input. However the server ends, that pipe closes, and
the worker then ends itself and whatever it started.
"""

import logging
import os
import pickle
import queue
import signal
import sys
import threading
from collections import deque
from contextlib import suppress
from typing import IO, Any

STOP = b"stop"
_BATCH_SECONDS = 0.05


def kill_group(pid: int) -> None:
    """Kill a worker, and where the system has process groups, its children too."""
    with suppress(OSError):
        if sys.platform == "win32":
            os.kill(pid, signal.SIGTERM)
        else:
            os.killpg(pid, signal.SIGKILL)


def main() -> None:
    """Answer calls one at a time until the server goes."""
    source, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # What a library prints must not get among the answers.
    calls: queue.SimpleQueue[tuple[bytes, threading.Event]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(source, calls), daemon=True).start()

    from evplanner.ui.session.solving import warm_up

    warm_up()
    while True:
        _answer(*calls.get(), answers)


def _listen(source: IO[bytes], calls: "queue.SimpleQueue[tuple[bytes, threading.Event]]") -> None:
    stop = threading.Event()
    try:
        while True:
            message = pickle.load(source)
            if message == STOP:
                stop.set()
            else:
                stop = threading.Event()
                calls.put((message, stop))
    finally:
        kill_group(os.getpid())


def _answer(call: bytes, stop: threading.Event, answers: IO[bytes]) -> None:
    from evplanner.model.errors import InputError

    events: deque[Any] = deque()
    ended = threading.Event()

    def send(kind: str, content: Any) -> None:
        message = pickle.dumps((kind, content))
        with suppress(BrokenPipeError):
            answers.write(message)
            answers.flush()

    def forward() -> None:
        last = False
        while not last:
            last = ended.wait(_BATCH_SECONDS)
            if events:
                send("events", [events.popleft() for _ in range(len(events))])

    forwarder = threading.Thread(target=forward)
    forwarder.start()
    try:
        try:
            function, args = pickle.loads(call)
            value = function(*args, emit=events.append, stop=stop.is_set)
        finally:
            ended.set()
            forwarder.join()
        send("done", value)
    except InputError as error:
        send("failed", str(error))
    except MemoryError:
        send("failed", "The machine ran out of memory. Try a smaller radius or a smaller study.")
    except Exception as error:
        logging.exception("A background job failed.")
        send("failed", f"The work ended with an unexpected error ({type(error).__name__}: {error}).")


if __name__ == "__main__":
    main()
