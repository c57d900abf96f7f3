"""Tasks for the tests of the pool, in a module that workers import quickly."""

import os
import signal
import time

from evplanner import InputError


def refuse(number):
    print("Output of a task must not disturb the pool.")
    if number < 2:
        raise InputError("One is not enough.") if number else ZeroDivisionError("no")
    return number * number


def die(really):
    if really:
        os.kill(os.getpid(), signal.SIGKILL)
    return "alive"


def die_once(task):
    mark, value = task
    if not mark.exists():
        mark.touch()
        die(True)
    return value


def wait_forever(folder):
    (folder / f"{os.getpid()}.pid").touch()
    time.sleep(600)
