"""Where the compiled kernels are kept. Unlike its neighbours, this module may be imported at any time."""

import hashlib
import platform
import shutil
import sys
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

from evplanner.files.disk import try_writing
from evplanner.files.locations import cache_folder
from evplanner.solvers.auto.scratch import Scratch

_PROCESSOR_KEYS = ("vendor_id", "cpu family", "model", "flags", "CPU implementer", "CPU part", "Features")


def kernel_folder() -> Path:
    """A folder for exactly this code. Numba alone would not notice a change in a function's callees."""
    return _place()[0]


def scratch_in_use() -> Scratch | None:
    """The temporary folder that holds the kernels' own, if the cache folder cannot be written."""
    return _place()[1]


@cache
def _place() -> tuple[Path, Scratch | None]:
    sources = sorted(Path(__file__).parent.glob("*.py"))
    stamps = [(str(path), path.stat().st_mtime_ns, path.stat().st_size) for path in sources]
    key = repr((stamps, version("numba"), sys.version, platform.machine(), _processor()))
    name = Path("kernels", hashlib.sha256(key.encode()).hexdigest()[:16])
    cached = cache_folder() / name
    with suppress(OSError):
        cached.mkdir(parents=True, exist_ok=True)
        try_writing(cached)
        return cached, None
    # Numba loads only from a folder that it can write to, so it gets a copy of what is there.
    scratch = Scratch()
    copy = scratch.folder / name
    copy.mkdir(parents=True)
    with suppress(OSError):
        for path in (*_compiled_files(cached), cached / "ready"):
            target = copy / path.relative_to(cached)
            target.parent.mkdir(exist_ok=True)
            shutil.copyfile(path, target)
    return copy, scratch


def _processor() -> list[str]:
    """Machines may share a cache. The host's name tells them apart too, but each new container has another."""
    with suppress(OSError):
        lines = Path("/proc/cpuinfo").read_text().partition("\n\n")[0].splitlines()
        if facts := [line for line in lines if line.partition(":")[0].strip() in _PROCESSOR_KEYS]:
            return facts
    return [platform.node()]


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
    for path in (kernel_folder() / "ready", *_compiled_files(kernel_folder())):
        path.unlink(missing_ok=True)


def _compiled_files(folder: Path) -> list[Path]:
    return sorted(folder.rglob("*.nb[ic]"))


def _digest() -> str:
    return hashlib.sha256(
        b"".join(hashlib.sha256(path.read_bytes()).digest() for path in _compiled_files(kernel_folder()))
    ).hexdigest()
