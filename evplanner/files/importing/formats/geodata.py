"""Attributes with shapes, and reading them from GeoPackages and zipped shapefiles."""

import codecs
import json
import re
import tempfile
import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any

from evplanner.files.importing.coordinates import centres, read_shape
from evplanner.files.importing.formats.source import Source
from evplanner.files.tabular.encodings import code_page
from evplanner.files.tabular.tables import table_of
from evplanner.model import limits
from evplanner.model.errors import InputError, unknown

GEOMETRY = "geometry"
GEOPACKAGE = b"SQLite format 3\0"
_SHAPEFILE = b"\0\0\x27\x0a"


def source_of(
    file: str, columns: dict[str, list[Any]], shapes: Any, crs: str = "", layers: Sequence[str] = ()
) -> Source:
    """Attributes, with the centre of each of any `shapes` as the column `geometry`."""
    import shapely

    if shapes is not None:
        points = shapely.to_wkt(centres(shapes), rounding_precision=-1).tolist()
        columns = {name: cells for name, cells in columns.items() if name != GEOMETRY} | {GEOMETRY: points}
    return Source(replace(table_of(file, columns), separator=""), crs, tuple(layers), shapes)


def shape_of(geometry: Any) -> Any:
    """The shape of a GeoJSON geometry, or None if it is missing or broken."""
    return read_shape(json.dumps(geometry))[0] if isinstance(geometry, dict) else None


def read_geopackage(data: bytes, file: str, layer: str = "") -> Source:
    """Read a layer, by default the first that has shapes."""
    return _read_with_gdal({"data.gpkg": data}, file, layer, "")


def read_shapefile(members: Mapping[PurePosixPath, bytes], file: str, layer: str, encoding: str) -> Source:
    """Read a shapefile from the members of its zip, by default the first."""
    stems = {path.stem: path.with_suffix("") for path in sorted(members) if path.suffix.lower() == ".shp"}
    chosen = layer or next(iter(stems))
    if chosen not in stems:
        raise InputError.at(file, None, unknown("layer", layer, stems))
    parts = {path.suffix.lower(): data for path, data in members.items() if path.with_suffix("") == stems[chosen]}
    if not parts[".shp"].startswith(_SHAPEFILE) or not {".shx", ".dbf"} <= parts.keys():
        raise InputError.at(file, None, "a shapefile needs its .shp, .shx and .dbf files, and they must be intact.")
    files = {f"data{suffix}": parts[suffix] for suffix in (".shp", ".shx", ".dbf", ".prj") if suffix in parts}
    encoding = encoding or _stated_encoding(parts.get(".cpg", b"")) or _dbf_encoding(parts[".dbf"])
    return replace(_read_with_gdal(files, file, "", encoding), parts=tuple(stems))


def _stated_encoding(cpg: bytes) -> str:
    """A .cpg file names its code page as Python does, or by number: `65001`, `ANSI 1253`, `88597`."""
    name = cpg[:40].decode("ascii", "ignore").strip()
    if numbered := re.fullmatch(r"(?:ansi|oem)? *(8859)?-?(\d+)", name, re.IGNORECASE):
        name = f"iso8859-{numbered[2]}" if numbered[1] else f"cp{numbered[2]}"
    with suppress(LookupError, ValueError):
        return codecs.lookup(name).name
    return ""


def _dbf_encoding(dbf: bytes) -> str:
    records = dbf[int.from_bytes(dbf[8:10], "little") :]
    try:
        records.decode()
    except UnicodeDecodeError:
        return code_page(records) or ""
    return "utf-8"


def _read_with_gdal(files: Mapping[str, bytes], file: str, layer: str, encoding: str) -> Source:
    """Callers check the files' signatures first: GDAL also opens formats that point at other files."""
    import pyogrio
    import shapely

    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        for name, data in files.items():
            Path(folder, name).write_bytes(data)
        path = Path(folder, next(iter(files)))
        try:
            layers = [name for name, shape in pyogrio.list_layers(path).tolist() if shape]
            if not layers or (layer and layer not in layers):
                raise InputError.at(file, None, unknown("layer of shapes", layer, layers))
            layer = layer or layers[0]
            size = pyogrio.read_info(path, layer)
            limits.refuse_above(limits.ROWS, size["features"], f"rows in {file}")
            limits.refuse_above(limits.CELLS, size["features"] * len(size["fields"]), f"cells in {file}")
            about, _, wkb, fields = pyogrio.raw.read(
                path, layer, encoding or None, force_2d=True, datetime_as_string=True, max_features=limits.ROWS
            )
        except InputError:
            raise
        except (RuntimeError, ValueError, LookupError) as error:
            cause = str(error).replace(str(path), file)
            raise InputError.at(file, None, f"the shapes cannot be read ({cause}).") from None
    columns = {name: cells.tolist() for name, cells in zip(about["fields"].tolist(), fields, strict=True)}
    crs = "" if "undefined" in (about["crs"] or "").lower() else about["crs"] or ""
    return source_of(file, columns, shapely.from_wkb(wkb, on_invalid="ignore"), crs, layers)
