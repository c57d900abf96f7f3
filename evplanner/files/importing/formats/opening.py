"""The format of a file is told by its content, and not by its name."""

import re
from dataclasses import replace
from pathlib import PurePosixPath

from evplanner.files.importing.formats import geodata
from evplanner.files.importing.formats.delimited import read_delimited
from evplanner.files.importing.formats.json_records import read_json
from evplanner.files.importing.formats.kml import read_kml
from evplanner.files.importing.formats.parquet import PARQUET, read_parquet
from evplanner.files.importing.formats.raster import TIFF, read_raster
from evplanner.files.importing.formats.source import Source
from evplanner.files.importing.formats.spreadsheet import OLD_EXCEL, read_workbook
from evplanner.files.importing.options import TableOptions
from evplanner.files.tabular.archive import is_zip, unzip
from evplanner.files.tabular.signatures import refuse_misplaced
from evplanner.model import limits
from evplanner.model.errors import InputError, unknown

FORMATS = "CSV, Excel, ODS, JSON, GeoJSON, KML, KMZ, GeoPackage, Parquet, a zipped shapefile or, for people, GeoTIFF"
_WORKBOOKS = {PurePosixPath("xl/workbook.xml"), PurePosixPath("content.xml")}
_IN_A_ZIP = (".csv", ".tsv", ".geojson", ".json", ".gpkg", ".kml", ".parquet", ".tif", ".tiff", ".xls")


def open_source(data: bytes, file: str, kind: str, options: TableOptions) -> Source:
    """Read a file in any of the `FORMATS`, or a zip of one."""
    limits.refuse_above(limits.UPLOAD_BYTES, len(data), f"bytes in {file}")
    refuse_misplaced(data, file, kind)
    most = limits.DISTANCE_ROWS if kind == "distances" else limits.ROWS
    if is_zip(data):
        return _open_zip(data, file, kind, options)
    if data.startswith(geodata.GEOPACKAGE):
        return _noting_layers(geodata.read_geopackage(data, file, options.sheet))
    if data.startswith(OLD_EXCEL):
        return read_workbook(data, file, options.sheet)
    if data.startswith(PARQUET) and b"\0" in data:
        return read_parquet(data, file, most)
    if data.startswith(TIFF):
        if kind != "demand":
            raise InputError.at(file, None, "a raster can only give the demand, as the people in each cell.")
        return read_raster(data, file)
    if file.lower().endswith((".shp", ".dbf", ".shx")):
        raise InputError.at(file, None, "give a zip that holds the shapefile's .shp, .shx, .dbf and .prj files.")
    start = data[:4000].translate(None, bytes(range(128, 256)) + b"\0").lstrip()
    if re.match(rb"(?:```\w*\s*)?(?:\{|\[\s*[{\[\]])", start):
        return read_json(data, file, options.encoding)
    if re.match(rb"<(?:\?xml|kml|!doctype|html|!--)", start, re.IGNORECASE):
        if not re.search(rb"<(?:\w+:)?(?:kml|Document|Placemark)\b", start):
            raise InputError.at(file, None, f"this is a web page, or XML that is not KML. Give {FORMATS}.")
        return read_kml(data, file, options.sheet, options.encoding)
    return read_delimited(data, file, most, options.encoding)


def _open_zip(data: bytes, file: str, kind: str, options: TableOptions) -> Source:
    members = unzip(data, file)
    if members.keys() & _WORKBOOKS:
        del members
        return read_workbook(data, file, options.sheet)
    if any(path.suffix.lower() == ".shp" for path in members):
        return _noting_layers(geodata.read_shapefile(members, file, options.sheet, options.encoding))
    tables = {
        path.name: data for path, data in members.items() if path.suffix.lower() in _IN_A_ZIP and not is_zip(data)
    }
    if not tables:
        raise InputError.at(file, None, "this is neither an .xlsx workbook, nor a zip of a shapefile or of a table.")
    if len(tables) == 1:
        return open_source(next(iter(tables.values())), file, kind, options)
    # A census comes with small tables that explain it.
    name = options.sheet or max(tables, key=lambda name: len(tables[name]))
    if name not in tables:
        raise InputError.at(file, None, unknown("file", name, tables))
    source = open_source(tables[name], file, kind, replace(options, sheet=""))
    told = f"Of the {len(tables)} tables in {file}, {name} was read."
    return replace(source, parts=tuple(tables), warnings=source.warnings + (() if options.sheet else (told,)))


def _noting_layers(source: Source) -> Source:
    if len(source.parts) < 2:
        return source
    note = f"{source.table.file} has the layers {', '.join(source.parts)}. The first is read unless another is chosen."
    return replace(source, table=replace(source.table, notes=(note,)))
