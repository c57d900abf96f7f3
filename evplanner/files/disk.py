"""The one place where files are read from and written to disk.

One rule holds for every output: a file that we cannot tell is our own unchanged output is never
overwritten or deleted. It is renamed, and a warning says to what. To tell, each folder that we
write to has a ledger of the digests of our files.
"""

import hashlib
import io
import itertools
import json
import logging
import os
import re
import secrets
import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from evplanner.files.folder_lock import folder_lock
from evplanner.model import limits
from evplanner.model.errors import InputError
from evplanner.model.text import encodable

Content = bytes | Callable[[BinaryIO], object]
"""A file's bytes, or a function that writes them piece by piece."""

LEDGER = ".evplanner.json"
_DRAFTS = ".evplanner-drafts"


def read_bytes(path: Path) -> bytes:
    """The content of a file that a user named."""
    try:
        limits.refuse_above(limits.UNZIPPED_BYTES, path.stat().st_size, f"bytes in {path.name}")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None


def in_memory(write: Callable[[BinaryIO], object]) -> bytes:
    """What a function would write to a file."""
    out = io.BytesIO()
    write(out)
    return out.getvalue()


def write_files(folder: Path, files: Mapping[str, Content], outdated: Iterable[str] = ()) -> None:
    """Write all of these files, or else leave the folder as it was. A name may lead into a subfolder, with `/`.

    Files of the `outdated` names belong to what is being replaced, and go even if they have no successor.
    """
    drafts = folder / _DRAFTS
    with writing_to(folder):
        shutil.rmtree(drafts, ignore_errors=True)  # We hold the lock, so these are left by a writer that was killed.
        try:
            drafts.mkdir()
            new = {}
            for at, (name, content) in enumerate(files.items()):
                with _as_message(folder / name):
                    new[name] = _draft(drafts / f"new-{at}", content)
            _put_in_place(folder, new, outdated)
        finally:
            shutil.rmtree(drafts, ignore_errors=True)


def written_to(folder: Path) -> dict[str, str]:
    """The digest of each file that we wrote to a folder, by its name. A damaged ledger vouches for none."""
    try:
        digests = json.loads((folder / LEDGER).read_bytes())["sha256"]
        return {name: digest for name, digest in digests.items() if isinstance(digest, str)}
    except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return {}


def is_moved_aside(name: str) -> bool:
    """Whether this is a name that we give to a file that was in the way."""
    return re.search(r"\.kept-\d+(\.[^.]*)?$", name) is not None


def require_writable(folder: Path) -> None:
    """Make a folder and try it, so that long work is not begun in vain."""
    with writing_to(folder):
        try_writing(folder)


def try_writing(folder: Path) -> None:
    """Raise OSError if a folder denies writing. On Windows, `tempfile` would retry for ever (cpython issue 66305)."""
    probe = folder / f".evplanner-{secrets.token_hex(8)}"
    probe.touch(exist_ok=False)
    probe.unlink()


@contextmanager
def writing_to(folder: Path) -> Iterator[None]:
    """Make a folder and be its only writer, with any failure as a message."""
    with _as_message(folder):
        folder.mkdir(parents=True, exist_ok=True)
        with folder_lock(folder):
            yield


@contextmanager
def _as_message(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(_cannot_write(path, error)) from None


def _cannot_write(path: Path, error: OSError) -> str:
    """The path is given in full, since that of the working folder would be a lone dot."""
    with suppress(OSError):
        path = path.absolute()
    return encodable(f"Cannot write to {path}: {error.strerror or error}.")


def _draft(path: Path, content: Content) -> Path:
    with path.open("wb") as file:
        if isinstance(content, bytes):
            file.write(content)
        else:
            content(file)
    return path


def _digest(path: Path) -> str:
    """Empty for whatever is not a plain file that we can read."""
    with suppress(OSError):
        if path.is_file() and not path.is_symlink():
            with path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
    return ""


def _put_in_place(folder: Path, new: Mapping[str, Path], outdated: Iterable[str]) -> None:
    """Every old file leaves before any new one comes, so that not even a power cut leaves some of each."""
    ledger = written_to(folder)
    digests = {name: _digest(draft) for name, draft in new.items()}
    old = {name: _digest(folder / name) for name in _present(folder, [*new, *outdated])}
    foreign = [
        name for name, digest in old.items() if not digest or digest not in (ledger.get(name), digests.get(name))
    ]
    aside = _names_aside([folder / name for name in foreign])
    ledger = {name: digest for name, digest in ledger.items() if name not in old} | digests
    record = _draft(folder / _DRAFTS / "ledger", json.dumps({"sha256": ledger}, indent=1, sort_keys=True).encode())
    moves = [(folder / name, aside.get(folder / name, folder / _DRAFTS / f"old-{at}")) for at, name in enumerate(old)]
    try:
        _move_all(folder, [*moves, *((draft, folder / name) for name, draft in new.items()), (record, folder / LEDGER)])
    finally:
        for subfolder in {(folder / name).parent for name in (*old, *new)} - {folder}:
            with suppress(OSError):
                subfolder.rmdir()  # Only an empty one goes.
    for path, kept in aside.items():
        logging.getLogger(__name__).warning("Moved %s to %s: it is not evplanner's own unchanged output.", path, kept)


def _present(folder: Path, names: list[str]) -> list[str]:
    """The files of these names, in any case: to Windows and to our readers, `Sites.csv` is `sites.csv`."""
    wanted = {name.lower() for name in names}
    homes = {name[: name.rfind("/") + 1] for name in names}
    found = (home + name for home in homes if (folder / home).is_dir() for name in os.listdir(folder / home))
    return sorted(name for name in found if name.lower() in wanted)


def _names_aside(paths: list[Path]) -> dict[Path, Path]:
    """Such as `sites.kept-1.csv`. Files that leave together get the same number."""
    choices = ({path: path.with_stem(f"{path.stem}.kept-{number}") for path in paths} for number in itertools.count(1))
    return next(names for names in choices if not any(map(os.path.lexists, names.values())))


def _move_all(folder: Path, moves: list[tuple[Path, Path]]) -> None:
    """Make every move, or undo those that were made."""
    begun: list[tuple[Path, Path]] = []
    try:
        for source, target in moves:
            begun.append((source, target))
            target.parent.mkdir(exist_ok=True)
            source.replace(target)
    except BaseException as error:
        undone = True
        for source, target in reversed(begun):
            try:
                if not os.path.lexists(source):
                    target.replace(source)
            except OSError:
                undone = False
        if not isinstance(error, OSError):
            raise
        source, target = begun[-1]
        path = target if source.parent == folder / _DRAFTS else source
        advice = "If a program such as Excel has it open, close it."
        state = "Nothing was changed." if undone else "The folder is incomplete, and no file of yours was deleted."
        raise InputError(f"{_cannot_write(path, error)} {advice} {state}") from None
