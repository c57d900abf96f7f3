"""Making the writers of a folder take turns, across threads and processes."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

_held: set[tuple[int, Path]] = set()


@contextmanager
def folder_lock(folder: Path) -> Iterator[None]:
    """Wait for a folder, and hold it. A thread may take it again, and the system frees it if the process dies."""
    key = threading.get_ident(), folder.resolve()
    with ExitStack() as stack:
        if key not in _held:
            if not _lock_itself(folder, stack):
                from filelock import FileLock

                stack.enter_context(FileLock(folder / ".evplanner.lock"))
            _held.add(key)
            stack.callback(_held.remove, key)
        yield


def _lock_itself(folder: Path, stack: ExitStack) -> bool:
    """A lock on the folder itself leaves no file behind. Windows and some network drives have none."""
    if sys.platform != "win32":
        import fcntl

        with suppress(OSError):
            handle = os.open(folder, os.O_RDONLY)
            stack.callback(os.close, handle)
            fcntl.flock(handle, fcntl.LOCK_EX)
            return True
    return False
