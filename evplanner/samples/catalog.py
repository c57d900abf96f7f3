"""The samples by name, and a study by its path or such a name."""

from dataclasses import replace
from pathlib import Path

from evplanner.files.locations import app_folder
from evplanner.files.study.sources import open_path
from evplanner.model.errors import InputError, unknown
from evplanner.model.study import Study
from evplanner.samples.montreal import montreal, montreal_typical
from evplanner.samples.plateau import plateau

_BUILT = {"montreal": montreal, "montreal-typical": montreal_typical, "montreal-uses": plateau}


def _shipped() -> dict[str, Path]:
    return {path.stem: path for path in sorted((app_folder() / "sample_instances").iterdir())}


def sample_names() -> list[str]:
    """The samples, Montreal first."""
    return [*_BUILT, *_shipped()]


def open_sample(name: str) -> Study:
    """A sample by its name. No name leads to any other file."""
    if name not in sample_names():
        raise InputError(unknown("sample", name, sample_names()))
    if name in _BUILT:
        return _BUILT[name]()
    return replace(open_study(_shipped()[name]), name=name)


def open_study(source: str | Path) -> Study:
    """A study from a path or, where there is no such path, a sample's name."""
    if (study := open_path(Path(source))) is not None:
        return study
    if str(source).lower() in sample_names():
        return open_sample(str(source).lower())
    raise InputError(f"There is no folder, file or sample '{source}'. The samples are {', '.join(sample_names())}.")
