"""Opening a study from wherever it is: a folder, a zip, a grid file or an upload."""

from pathlib import Path

from evplanner.files.disk import read_bytes
from evplanner.files.study.folder import read_folder, read_zip
from evplanner.files.study.grid import read_grid
from evplanner.files.tabular.archive import is_zip
from evplanner.model.errors import InputError
from evplanner.model.study import Study


def is_osm(start: bytes) -> bool:
    """Whether a file that begins so is OpenStreetMap's, as .osm.pbf or as XML."""
    return start[4:15] == b"\n\tOSMHeader" or (start.lstrip(b"\xef\xbb\xbf \r\n\t")[:1] == b"<" and b"<osm" in start)


def open_bytes(data: bytes, file: str) -> Study:
    """A study from the content of a zip or a grid file."""
    if is_zip(data) or file.lower().endswith(".zip"):
        return read_zip(data, file)
    if is_osm(data[:1000]):
        raise InputError.at(file, None, "this is a map, not a study. Make a study of it with `evplanner import --osm`.")
    if file.lower().endswith((".csv", ".toml")):
        raise InputError.at(file, None, "this is one file of a study. Give the whole folder, or a zip of it.")
    return read_grid(data, file)


def open_path(path: Path) -> Study | None:
    """The study in a folder or a file; None if there is no such path."""
    try:
        is_folder, exists = path.is_dir(), path.exists()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    if not exists:
        return None
    return read_folder(path) if is_folder else open_bytes(read_bytes(path), path.name)
