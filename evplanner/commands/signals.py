"""Ctrl-C, and the signals that mean the same."""

import signal
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_ENDINGS = [getattr(signal, name) for name in ("SIGTERM", "SIGBREAK") if hasattr(signal, name)]
_ECHO_SECONDS = 0.5
"""Programs such as `timeout` send SIGTERM to a process and then to its group, which is one request and not two."""


def treat_as_ctrl_c() -> None:
    """Have SIGTERM, and Ctrl-Break on Windows, raise KeyboardInterrupt, so that unfinished files are cleared away."""
    for number in _ENDINGS:
        signal.signal(number, signal.default_int_handler)


@contextmanager
def interruptible() -> Iterator[Callable[[], bool]]:
    """Turn the first Ctrl-C into a stop signal that the caller polls. A second one ends the program."""
    heard: list[float] = []

    def handle(number: int, _: object) -> None:
        heard.append(time.monotonic())
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        if heard[-1] > heard[0] + _ECHO_SECONDS:
            signal.signal(number, signal.SIG_DFL)
            signal.raise_signal(number)

    previous = {number: signal.signal(number, handle) for number in (signal.SIGINT, *_ENDINGS)}
    try:
        yield lambda: bool(heard)
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
