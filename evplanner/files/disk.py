"""The one place where files are read from and written to disk."""

import os
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from evplanner.model import limits
from evplanner.model.errors import InputError


def read_bytes(path: Path) -> bytes:
    """The content of a file that a user named."""
    try:
        limits.refuse_above(limits.UNZIPPED_BYTES, path.stat().st_size, f"bytes in {path.name}")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None


def write_files(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write files into a folder. None replaces an older one until all are safely on disk."""
    drafts = {name: folder / f".{name}.{os.getpid()}.part" for name in files}
    with _writing_to(folder):
        try:
            for name, draft in drafts.items():
                draft.write_bytes(files[name])
            for name, draft in drafts.items():
                draft.replace(folder / name)
        finally:
            for draft in drafts.values():
                draft.unlink(missing_ok=True)


def require_writable(folder: Path) -> None:
    """Make a folder and try it, so that long work is not begun in vain."""
    with _writing_to(folder):
        tempfile.TemporaryFile(dir=folder).close()


@contextmanager
def _writing_to(folder: Path) -> Iterator[None]:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        yield
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror}.") from None
