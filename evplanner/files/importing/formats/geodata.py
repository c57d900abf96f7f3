"""Features from GeoJSON, GeoPackages and zipped shapefiles."""

import json
import tempfile
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np

from evplanner.files.tabular.tables import Table, table_of
from evplanner.files.tabular.text import decode_noting
from evplanner.model import limits
from evplanner.model.errors import InputError, unknown

GEOMETRY = "geometry"
GEOPACKAGE = b"SQLite format 3\0"
_SHAPEFILE = b"\0\0\x27\x0a"


@dataclass(frozen=True)
class Features:
    """Attributes with each shape's centre as the column `geometry`, the shapes, and any stated system."""

    table: Table
    shapes: Any
    crs: str
    layers: list[str]


def _features(file: str, columns: dict[str, list[Any]], shapes: Any, crs: str, layers: list[str]) -> Features:
    import shapely

    centres = shapely.to_wkt(shapely.centroid(shapes), rounding_precision=-1).tolist()
    columns = {name: cells for name, cells in columns.items() if name != GEOMETRY} | {GEOMETRY: centres}
    return Features(replace(table_of(file, columns), separator=""), shapes, crs, layers)


def shape_of(geometry: Any) -> Any:
    """The shape of a GeoJSON geometry, or None if it is missing or broken."""
    import shapely

    return shapely.from_geojson(json.dumps(geometry), on_invalid="ignore") if geometry else None


def read_geojson(data: bytes, file: str, encoding: str = "") -> Features:
    """Read a feature collection, one feature or a bare geometry. Rows are the features, counted from 1."""
    limits.refuse_above(limits.ROWS, data.count(b'"Feature"'), f"rows in {file}")
    text, notes = decode_noting(data, file, encoding)
    try:
        top = json.loads(text)
        features = {"FeatureCollection": top.get("features"), "Feature": [top]}.get(top["type"], [{"geometry": top}])
        rows = [({"id": one["id"]} if "id" in one else {}) | (one.get("properties") or {}) for one in features]
        shapes = np.array([shape_of(one.get("geometry")) for one in features], dtype=object)
        stated = (top.get("crs") or {}).get("properties") or {}
        crs = str(stated.get("name") or stated.get("code") or "")
    except json.JSONDecodeError as error:
        raise InputError.at(file, error.lineno, f"this is not valid JSON ({error.msg}).") from None
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise InputError.at(file, None, "this is not GeoJSON: it must hold a collection of features.") from None
    names = dict.fromkeys(name for row in rows for name, cell in row.items() if not isinstance(cell, dict | list))
    limits.refuse_above(limits.CELLS, len(names) * len(rows), f"cells in {file}")
    found = _features(file, {name: [row.get(name) for row in rows] for name in names}, shapes, crs, [])
    return replace(found, table=replace(found.table, notes=notes))


def read_geopackage(data: bytes, file: str, layer: str = "") -> Features:
    """Read a layer, by default the first that has shapes."""
    return _read_with_gdal({"data.gpkg": data}, file, layer, "")


def read_shapefile(members: Mapping[PurePosixPath, bytes], file: str, layer: str, encoding: str) -> Features:
    """Read a shapefile from the members of its zip, by default the first."""
    stems = {path.stem: path.with_suffix("") for path in sorted(members) if path.suffix.lower() == ".shp"}
    chosen = layer or next(iter(stems))
    if chosen not in stems:
        raise InputError.at(file, None, unknown("layer", layer, stems))
    parts = {path.suffix.lower(): data for path, data in members.items() if path.with_suffix("") == stems[chosen]}
    if not parts[".shp"].startswith(_SHAPEFILE) or not {".shx", ".dbf"} <= parts.keys():
        raise InputError.at(file, None, "a shapefile needs its .shp, .shx and .dbf files, and they must be intact.")
    files = {f"data{suffix}": parts[suffix] for suffix in (".shp", ".shx", ".dbf", ".prj", ".cpg") if suffix in parts}
    if not encoding and ".cpg" not in parts:
        encoding = _dbf_encoding(parts[".dbf"])
    return replace(_read_with_gdal(files, file, "", encoding), layers=list(stems))


def _dbf_encoding(dbf: bytes) -> str:
    from evplanner.files.tabular.encodings import code_page

    records = dbf[int.from_bytes(dbf[8:10], "little") :]
    try:
        records.decode()
    except UnicodeDecodeError:
        return code_page(records) or ""
    return "utf-8"


def _read_with_gdal(files: Mapping[str, bytes], file: str, layer: str, encoding: str) -> Features:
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
            limits.refuse_above(limits.ROWS, pyogrio.read_info(path, layer)["features"], f"rows in {file}")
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
    return _features(file, columns, shapely.from_wkb(wkb, on_invalid="ignore"), crs, layers)
