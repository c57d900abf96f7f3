"""Keeping the compiled kernels on disk, and compiling them where no run has to wait for it."""

import atexit
import hashlib
import os
import platform
import shutil
import subprocess
import sys
import tempfile
import threading
from functools import cache
from importlib.metadata import version
from pathlib import Path

from evplanner.files.locations import cache_folder

_loading = threading.Lock()
_loaded = threading.Event()


@cache
def kernel_folder() -> Path:
    """A folder for exactly this code. Numba alone would not notice a change in a function's callees."""
    sources = sorted((Path(__file__).parent / "kernels").glob("*.py"))
    stamps = [(str(path), path.stat().st_mtime_ns, path.stat().st_size) for path in sources]
    key = repr((stamps, version("numba"), sys.version, platform.machine(), platform.node()))
    name = Path("kernels", hashlib.sha256(key.encode()).hexdigest()[:16])
    try:
        (cache_folder() / name).mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=cache_folder() / name).close()
    except OSError:
        scratch = Path(tempfile.mkdtemp(prefix="evplanner-"))
        atexit.register(shutil.rmtree, scratch, ignore_errors=True)
        (scratch / name).mkdir(parents=True)
        return scratch / name
    return cache_folder() / name


def is_loaded() -> bool:
    """Whether `load` has brought the kernels into this process."""
    return _loaded.is_set()


def is_cached() -> bool:
    """Whether the kernels can be loaded without compiling."""
    return is_loaded() or (kernel_folder() / "ready").exists()


def request() -> bool:
    """Have the kernels compiled in the background if they need it, and say whether they are ready."""
    if not is_cached():
        _compiler()
    return is_cached()


def has_failed() -> bool:
    """Whether the compiling has ended without filling the cache."""
    return _compiler().poll() is not None and not is_cached()


@cache
def _compiler() -> subprocess.Popen[bytes]:
    """Start the process that fills the cache. It ends by itself, and may outlast a short run."""
    return subprocess.Popen(
        [sys.executable, "-c", f"from {__name__} import fill_cache; fill_cache()"],
        cwd=Path(__file__).resolve().parents[3],
        env=os.environ | {"EVPLANNER_CACHE_DIR": str(kernel_folder().parents[1].resolve())},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )


def fill_cache() -> None:
    """Compile here and in one more process, unless another has done it or is doing it."""
    from multiprocessing import get_context

    from filelock import FileLock

    from evplanner.solvers.auto import rehearsal

    with FileLock(kernel_folder() / "lock"):
        if not is_cached():
            other = get_context("spawn").Process(target=rehearsal.rehearse_annealing)
            other.start()
            rehearsal.rehearse_bounding_and_packing()
            other.join()
            load()
            (kernel_folder() / "ready").touch()


def load() -> None:
    """Bring every kernel into this process."""
    with _loading:
        if not _loaded.is_set():
            from evplanner.solvers.auto import rehearsal

            rehearsal.rehearse_bounding_and_packing()
            rehearsal.rehearse_annealing()
            _loaded.set()


def warm_up() -> None:
    """Make the kernels ready, so that the next run starts at full speed. Any thread may call it."""
    if not is_cached():
        _compiler().wait()
    if is_cached():
        load()
