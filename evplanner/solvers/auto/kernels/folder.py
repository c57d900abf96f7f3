"""Where the compiled kernels are kept. Unlike its neighbours, this module may be imported at any time."""

import atexit
import hashlib
import platform
import shutil
import sys
import tempfile
from functools import cache
from importlib.metadata import version
from pathlib import Path

from evplanner.files.disk import try_writing
from evplanner.files.locations import cache_folder


@cache
def kernel_folder() -> Path:
    """A folder for exactly this code. Numba alone would not notice a change in a function's callees."""
    sources = sorted(Path(__file__).parent.glob("*.py"))
    stamps = [(str(path), path.stat().st_mtime_ns, path.stat().st_size) for path in sources]
    key = repr((stamps, version("numba"), sys.version, platform.machine(), platform.node()))
    name = Path("kernels", hashlib.sha256(key.encode()).hexdigest()[:16])
    try:
        (cache_folder() / name).mkdir(parents=True, exist_ok=True)
        try_writing(cache_folder() / name)
    except OSError:
        scratch = Path(tempfile.mkdtemp(prefix="evplanner-"))
        atexit.register(shutil.rmtree, scratch, ignore_errors=True)
        (scratch / name).mkdir(parents=True)
        return scratch / name
    return cache_folder() / name


def seal() -> None:
    """Record the digest of every compiled file, which marks the folder as ready."""
    draft = kernel_folder() / "sealing"
    draft.write_text(_digest())
    draft.replace(kernel_folder() / "ready")


def is_sealed() -> bool:
    """Whether the compiled files are just those that were sealed. Loading a damaged one would crash the process."""
    try:
        return (kernel_folder() / "ready").read_bytes() == _digest().encode()
    except OSError:
        return False


def clear() -> None:
    """Remove whatever was compiled, since Numba would trust it."""
    for path in (kernel_folder() / "ready", *_compiled_files()):
        path.unlink(missing_ok=True)


def _compiled_files() -> list[Path]:
    return sorted(kernel_folder().rglob("*.nb[ic]"))


def _digest() -> str:
    return hashlib.sha256(
        b"".join(hashlib.sha256(path.read_bytes()).digest() for path in _compiled_files())
    ).hexdigest()
