"""The one place where bytes become text, and where files are read from and written to disk."""

import codecs
import os
from collections.abc import Mapping
from pathlib import Path

from evplanner.model import limits
from evplanner.model.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(data: bytes, file: str) -> str:
    """The text of a file, whichever way it was saved."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        from charset_normalizer import from_bytes

        guess = from_bytes(data).best()
        if guess is None:
            raise InputError.at(file, None, "this is not a text file. Save it as UTF-8.") from None
        return str(guess)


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
    try:
        folder.mkdir(parents=True, exist_ok=True)
        try:
            for name, draft in drafts.items():
                draft.write_bytes(files[name])
            for name, draft in drafts.items():
                draft.replace(folder / name)
        finally:
            for draft in drafts.values():
                draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror}.") from None
