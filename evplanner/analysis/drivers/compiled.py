"""Compiling the simulation's kernel on its first use, and keeping it on disk."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from evplanner.analysis.drivers.visits import POINT, VISIT
from evplanner.solvers.auto.kernels.folder import kernel_folder


@cache
def chooser() -> Callable[..., None]:
    """The kernel of `choice.py`, ready to call."""
    import numba
    from filelock import FileLock

    from evplanner.analysis.drivers import choice

    choose: Any = choice.choose
    config: Any = numba.config
    # The solver's seal covers every compiled file in its folder, so one more there would have it compile again.
    folder = kernel_folder().parents[1] / "simulation" / kernel_folder().name
    folder.mkdir(parents=True, exist_ok=True)
    with FileLock(folder / "lock"):
        _drop_if_damaged(folder)
        previous = config.CACHE_DIR
        config.CACHE_DIR = str(folder)
        try:
            choose.enable_caching()
        finally:
            config.CACHE_DIR = previous
        no_rows = np.zeros(0, dtype=np.int64)
        choose(np.zeros(0, VISIT), np.zeros(0, POINT), no_rows, no_rows, np.zeros(0))
        (folder / "ready").write_bytes(_digest(folder))
    return choice.choose


def _drop_if_damaged(folder: Path) -> None:
    """Loading a damaged file would crash the process."""
    with suppress(OSError):
        if (folder / "ready").read_bytes() == _digest(folder):
            return
    for path in folder.rglob("*.nb[ic]"):
        path.unlink()


def _digest(folder: Path) -> bytes:
    """That of the compiled files, and of the constants in them, whose change Numba would not notice."""
    paths = [Path(__file__).with_name("outcomes.py"), *sorted(folder.rglob("*.nb[ic]"))]
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).digest()
