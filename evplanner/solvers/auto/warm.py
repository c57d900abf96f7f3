"""Keeping the compiled kernels on disk, and compiling them where no run has to wait for it."""

import logging
import os
import subprocess
import sys
import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from evplanner.files.locations import cache_folder
from evplanner.solvers.auto.kernels.folder import clear, is_sealed, kernel_folder, scratch_in_use, seal

_loading = threading.Lock()
_loaded = threading.Event()
_verified = threading.Event()


def is_loaded() -> bool:
    """Whether `load` has brought the kernels into this process."""
    return _loaded.is_set()


def is_cached() -> bool:
    """Whether the kernels can be loaded without compiling."""
    if not _verified.is_set() and is_sealed():
        _verified.set()
    return _verified.is_set() or is_loaded()


def request() -> bool:
    """Have the kernels compiled in the background if they need it, and say whether they are ready."""
    if not is_cached():
        _compiler()
    return is_cached()


def has_failed() -> bool:
    """Whether the compiling has ended without filling the cache."""
    return _compiler().is_set() and not is_cached()


@cache
def _compiler() -> threading.Event:
    """Start the process that fills the cache, and tell when it has ended. It may outlast a short run."""
    options: dict[str, Any] = {
        "args": [sys.executable, "-c", f"from {__name__} import fill_cache; fill_cache()"],
        "cwd": str(Path(__file__).resolve().parents[3]),
        "env": os.environ | {"EVPLANNER_CACHE_DIR": str(kernel_folder().parents[1].resolve())},
        "stderr": subprocess.DEVNULL,
    }
    wait: Callable[[], object]
    if scratch := scratch_in_use():
        logging.getLogger(__name__).warning(
            "Cannot write to the cache folder %s, so each run compiles again. EVPLANNER_CACHE_DIR moves it.",
            cache_folder(),
        )
        wait = scratch.start(options).read
    else:
        wait = subprocess.Popen(
            **options, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, start_new_session=True
        ).wait
    ended = threading.Event()

    def watch() -> None:
        wait()
        ended.set()

    threading.Thread(target=watch, daemon=True).start()
    return ended


def fill_cache() -> None:
    """Compile here and in one more process, unless another has done it or is doing it."""
    from multiprocessing import get_context

    from filelock import FileLock

    from evplanner.solvers.auto import kernel_calls

    with FileLock(kernel_folder() / "lock"):
        if not is_cached():
            clear()
            other = get_context("spawn").Process(target=kernel_calls.call_annealing)
            other.start()
            kernel_calls.call_bounding_and_packing()
            other.join()
            load()
            seal()


def load() -> None:
    """Bring every kernel into this process."""
    with _loading:
        if not _loaded.is_set():
            from evplanner.solvers.auto import kernel_calls

            kernel_calls.call_bounding_and_packing()
            kernel_calls.call_annealing()
            _loaded.set()


def warm_up() -> None:
    """Make the kernels ready, so that the next run starts at full speed. Any thread may call it."""
    if not is_cached():
        _compiler().wait()
    if is_cached():
        load()
