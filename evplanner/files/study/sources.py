"""Opening a study from wherever it is: a folder, a zip, a grid file or an upload."""

from pathlib import Path

from evplanner.files.disk import read_bytes
from evplanner.files.study.folder import read_folder, read_zip
from evplanner.files.study.grid import read_grid
from evplanner.files.tabular.archive import is_zip
from evplanner.files.tabular.signatures import refuse_misplaced
from evplanner.model.errors import Advice, InputError
from evplanner.model.study import Study


def open_bytes(data: bytes, file: str) -> Study:
    """A study from the content of a zip or a grid file."""
    refuse_misplaced(data, file, "study")
    if is_zip(data) or file.lower().endswith(".zip"):
        return read_zip(data, file)
    if file.lower().endswith((".csv", ".toml")):
        cause = "this is one file of a study. Give the whole folder or a zip of it, or else use Import."
        raise InputError.at(file, None, Advice(cause, "evplanner import"))
    return read_grid(data, file)


def open_path(path: Path) -> Study | None:
    """The study in a folder or a file; None if there is no such path."""
    try:
        is_folder = path.is_dir()
        exists = path.exists()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    if not exists:
        return None
    return read_folder(path) if is_folder else open_bytes(read_bytes(path), path.name)
