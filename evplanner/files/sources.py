"""Opening a study from wherever it is: a folder, a zip, a grid file, an upload or a sample."""

from dataclasses import replace
from pathlib import Path

from evplanner.files.archive import is_zip
from evplanner.files.folder import read_folder, read_zip
from evplanner.files.grid import read_grid
from evplanner.files.locations import app_folder
from evplanner.files.montreal import montreal
from evplanner.files.text import read_bytes
from evplanner.model.errors import InputError, unknown
from evplanner.model.study import Study


def _shipped() -> dict[str, Path]:
    return {path.stem: path for path in sorted((app_folder() / "sample_instances").iterdir())}


def sample_names() -> list[str]:
    """The samples, Montreal first."""
    return ["montreal", *_shipped()]


def open_sample(name: str) -> Study:
    """A sample by its name. No name leads to any other file."""
    if name not in sample_names():
        raise InputError(unknown("sample", name, sample_names()))
    return montreal() if name == "montreal" else replace(open_study(_shipped()[name]), name=name)


def open_bytes(data: bytes, file: str) -> Study:
    """A study from the content of a zip or a grid file."""
    if is_zip(data) or file.lower().endswith(".zip"):
        return read_zip(data, file)
    if file.lower().endswith((".csv", ".toml")):
        raise InputError.at(file, None, "this is one file of a study. Give the whole folder, or a zip of it.")
    return read_grid(data, file)


def open_study(source: str | Path) -> Study:
    """A study from a path or, where there is no such path, a sample's name."""
    path = Path(source)
    try:
        is_folder, exists = path.is_dir(), path.exists()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    if exists:
        return read_folder(path) if is_folder else open_bytes(read_bytes(path), path.name)
    if str(source).lower() in sample_names():
        return open_sample(str(source).lower())
    raise InputError(f"There is no folder, file or sample '{source}'. The samples are {', '.join(sample_names())}.")
