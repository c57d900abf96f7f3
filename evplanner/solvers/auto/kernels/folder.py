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
        tempfile.TemporaryFile(dir=cache_folder() / name).close()
    except OSError:
        scratch = Path(tempfile.mkdtemp(prefix="evplanner-"))
        atexit.register(shutil.rmtree, scratch, ignore_errors=True)
        (scratch / name).mkdir(parents=True)
        return scratch / name
    return cache_folder() / name
