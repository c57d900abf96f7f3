"""Functions for workers to run."""

import os
import time
from pathlib import Path

from evplanner import InputError


def count_to(last, *, emit, stop):
    print("A library may print.")
    for number in range(1, last + 1):
        emit(number)
    return os.getpid()


def until_stopped(*, emit, stop):
    emit("begun")
    while not stop():
        time.sleep(0.01)
    return "tidy"


def deaf(*events, emit, stop):
    for event in events:
        emit(event)
    time.sleep(600)


def refuse(*, emit, stop):
    raise InputError("Row 3 is blank.")


def crash(*, emit, stop):
    return 1 / 0


def blocked_in(*, emit, stop):
    """What each of the worker's threads is waiting in, as Linux tells it."""
    time.sleep(0.2)
    return [path.read_text() for path in Path("/proc/self/task").glob("*/wchan")]
