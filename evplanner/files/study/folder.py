"""Study folders and their zips."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path, PurePath

from evplanner.files.disk import read_bytes, write_files
from evplanner.files.study import about_file, study_tables
from evplanner.files.study.basemap_file import read_basemap, write_basemap
from evplanner.files.study.phases_file import read_phases, write_phases
from evplanner.files.study.roads_file import read_roads, write_roads
from evplanner.files.study.settings_file import read_settings, read_toml, write_settings
from evplanner.files.study.substations_file import parse_substations, refuse_unknown_substations, substation_columns
from evplanner.files.tabular.archive import make_zip, unzip
from evplanner.files.tabular.headers import with_known_headers
from evplanner.files.tabular.tables import read_csv, write_csv
from evplanner.model import limits
from evplanner.model.about import UNUSED_DISTANCES
from evplanner.model.errors import InputError
from evplanner.model.phases import Phase, UnreadPhases
from evplanner.model.study import Study
from evplanner.model.substations import Substations

_OPTIONAL = ("distances.csv", "roads.npz", "outlines.geojson", "basemap.geojson", "phases.csv", "substations.csv")
FILES = ("demand.csv", "sites.csv", "settings.toml", "about.toml", *_OPTIONAL)


def study_from_files(files: Mapping[str, bytes], name: str) -> Study:
    """Read a study from the contents of its files, by file name."""
    for needed in ("demand.csv", "sites.csv"):
        if needed not in files:
            raise InputError.at(name, None, f"a study needs a {needed}. To make one of other files, use Import.")
    settings = read_settings(files.get("settings.toml", b""))
    about = about_file.read_about(files.get("about.toml", b""))
    points = with_known_headers(read_csv(files["demand.csv"], "demand.csv"), study_tables.DEMAND_COLUMNS)
    plots = with_known_headers(read_csv(files["sites.csv"], "sites.csv"), study_tables.SITE_COLUMNS)
    demand, sites, geographic = study_tables.parse_places(points, plots)
    if settings.by_use:
        study_tables.refuse_unknown_uses(points, list(dict(settings.by_use)))
    distances = None
    notes = [*points.notes, *plots.notes]
    if "distances.csv" in files:
        table = read_csv(files["distances.csv"], "distances.csv", limits.DISTANCE_ROWS)
        distances = study_tables.parse_distances(table, demand, sites)
        if "distance" not in read_toml(files.get("settings.toml", b""), "settings.toml"):
            notes.append(UNUSED_DISTANCES)
    substations = Substations()
    if "substations.csv" in files:
        substations = parse_substations(read_csv(files["substations.csv"], "substations.csv"), geographic)
        refuse_unknown_substations(plots, substations)
    phases, unread_phases = _phases(files.get("phases.csv"))
    return Study(
        name=about.name or name,
        demand=demand,
        sites=sites,
        settings=settings,
        geographic=geographic,
        distances=distances,
        roads=read_roads(files["roads.npz"]) if "roads.npz" in files else None,
        grid=about.grid,
        about=replace(about.about, assumptions=tuple(dict.fromkeys((*about.about.assumptions, *notes)))),
        outlines=about_file.read_outlines(files["outlines.geojson"]) if "outlines.geojson" in files else (),
        basemap=read_basemap(files["basemap.geojson"]) if "basemap.geojson" in files else None,
        phases=phases,
        unread_phases=unread_phases,
        substations=substations,
    )


def _phases(data: bytes | None) -> tuple[tuple[Phase, ...], UnreadPhases | None]:
    if data is None:
        return (), None
    try:
        return read_phases(data), None
    except InputError as error:
        return (), UnreadPhases(data, str(error))


def study_files(study: Study) -> dict[str, bytes]:
    """The contents of a study's files, by file name."""
    files = {
        "demand.csv": write_csv(study_tables.demand_columns(study)),
        "sites.csv": write_csv(study_tables.site_columns(study)),
        "settings.toml": write_settings(study.settings),
        "about.toml": about_file.write_about(study),
    }
    if study.distances is not None:
        files["distances.csv"] = write_csv(study_tables.distance_columns(study, study.distances))
    if len(study.substations):
        files["substations.csv"] = write_csv(substation_columns(study.substations, study.geographic))
    if study.roads is not None:
        files["roads.npz"] = write_roads(study.roads)
    if study.outlines:
        files["outlines.geojson"] = about_file.write_outlines(study.outlines)
    if study.basemap is not None:
        files["basemap.geojson"] = write_basemap(study.basemap)
    if study.phases:
        files["phases.csv"] = write_phases(study.phases)
    elif study.unread_phases is not None:
        files["phases.csv"] = study.unread_phases.content
    return files


def read_folder(folder: Path) -> Study:
    """Read a study folder."""
    try:
        found = {path.name.lower(): path for path in folder.iterdir()}
    except OSError as error:
        raise InputError(f"Cannot read {folder}: {error.strerror}.") from None
    _refuse_misnamed(found, str(folder))
    return study_from_files({name: read_bytes(found[name]) for name in FILES if name in found}, folder.resolve().name)


def _refuse_misnamed(names: Collection[str], home: str) -> None:
    """Settings under a name such as `settings.toml.txt` would be passed over, and the defaults used."""
    for meant in ("demand.csv", "sites.csv", "settings.toml"):
        near = get_close_matches(meant, names, n=1, cutoff=0.8)
        if near and meant not in names:
            raise InputError.at(home, None, f"there is no {meant}, but there is '{near[0]}'. Rename it, or remove it.")


def write_folder(study: Study, folder: Path) -> None:
    """Write a study folder, in place of any study that was there."""
    write_files(folder, study_files(study), outdated=FILES)


def read_zip(data: bytes, file: str) -> Study:
    """Read a zip of a study's files, or of the folder that holds them."""
    members = unzip(data, file, lambda path: bool(get_close_matches(path.name.lower(), FILES, cutoff=0.8)))
    homes = sorted({path.parent for path in members if path.name.lower() in ("demand.csv", "sites.csv")})
    if len(homes) > 1:
        raise InputError.at(file, None, f"the zip holds {len(homes)} studies, such as {homes[0]} and {homes[1]}.")
    files = {path.name.lower(): content for path, content in members.items() if path.parent in homes}
    _refuse_misnamed(files, file)
    return study_from_files(files, PurePath(file).stem)


def write_zip(study: Study) -> bytes:
    """A study as one zip."""
    return make_zip(study_files(study))
