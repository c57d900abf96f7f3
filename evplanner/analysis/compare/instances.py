"""The instances of a comparison: studies, folders of them, uploads and generated classes."""

import hashlib
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PurePath, PurePosixPath

from evplanner.analysis.draws import draw_instances
from evplanner.files.disk import is_moved_aside
from evplanner.files.study.folder import study_files, study_from_files
from evplanner.files.study.sources import open_bytes
from evplanner.files.tabular.archive import is_zip, unzip
from evplanner.model.errors import InputError
from evplanner.model.study import Study
from evplanner.samples.catalog import open_study
from evplanner.samples.generator import GridClass

_TABLES = {"demand.csv", "sites.csv"}


@dataclass(frozen=True, eq=False)
class Instance:
    """A study, and the class whose means it counts in."""

    group: str
    name: str
    study: Study

    @classmethod
    def of(cls, study: Study, name: str, group: str) -> "Instance":
        """A grid belongs to its class `K_CL_P`, wherever it was found."""
        if study.grid is not None:
            group = f"{len(study.demand) + len(study.sites)}_{len(study.demand)}_{study.settings.stations}"
        return cls(" ".join(group.split()), " ".join(name.split()), study)

    @cached_property
    def fingerprint(self) -> str:
        """The same for the same name, tables and settings."""
        digest = hashlib.sha256()
        for content in study_files(self.study).values():
            digest.update(content)
        return digest.hexdigest()


def find_instances(source: str, count: int, seed: int, feasible: bool = True) -> list[Instance]:
    """The instances that a path, a sample's name or a class's name stands for. A class gives `count` draws."""
    if not os.path.exists(source) and re.fullmatch(r"\d+_\d+_\d+", source):
        return generated_instances(source, count, seed, feasible)
    found = list(_below(Path(source))) if os.path.isdir(source) else []
    if not found:
        study = open_study(source)
        return [Instance.of(study, source, study.name)]
    return found


def generated_instances(name: str, count: int, seed: int, feasible: bool = True) -> list[Instance]:
    """The first `count` draws of a class."""
    studies = draw_instances(GridClass.named(name), count, seed, feasible)
    return [Instance.of(study, study.name, name) for study in studies]


def uploaded_instances(uploads: Mapping[str, bytes]) -> list[Instance]:
    """The studies among some files, by their names. A zip may hold any number of grid files and study folders."""
    files: dict[PurePosixPath, bytes] = {}
    for name, data in uploads.items():
        if is_zip(data):
            home = PurePosixPath(PurePosixPath(name).stem)
            files |= {home / path: content for path, content in unzip(data, name).items()}
        else:
            files[PurePosixPath(name)] = data
    homes = sorted({path.parent for path in files if path.name.lower() in _TABLES})
    found = []
    for home in homes:
        own = {path.name.lower(): files[path] for path in files if path.parent == home}
        name = home.name or "upload"
        with _naming(home):
            found.append(
                Instance.of(study_from_files(own, name), str(home) if home.name else name, home.parent.name or name)
            )
    for path in sorted(files):
        if path.parent not in homes and _is_study_file(path):
            with _naming(path):
                found.append(Instance.of(open_bytes(files[path], path.name), str(path), path.parent.name or path.stem))
    if not found:
        raise InputError("There is no study among these files. Upload grid files, or zips of study folders.")
    return found


def _below(top: Path) -> Iterator[Instance]:
    """The studies under a folder that is not itself one."""
    for folder, folders, names in os.walk(top):
        home = Path(folder)
        folders[:] = sorted(name for name in folders if not name.startswith((".", "__")))
        paths = [home / name for name in sorted(names) if _is_study_file(home / name)]
        if _TABLES & {name.lower() for name in names}:
            folders.clear()
            paths = [] if home == top else [home]
        for path in paths:
            with _naming(path):
                instance = Instance.of(open_study(path), str(path), path.resolve().parent.name)
            yield instance


def _is_study_file(path: PurePath) -> bool:
    other = path.name.lower().startswith((".", "readme", "licen")) or is_moved_aside(path.name)
    return path.suffix.lower() in (".txt", ".zip") and not other


@contextmanager
def _naming(path: PurePath) -> Iterator[None]:
    """Say which of many studies is at fault."""
    try:
        yield
    except InputError as error:
        raise InputError(f"In {path}: {error}") from None
