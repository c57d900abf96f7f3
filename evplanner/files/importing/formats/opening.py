"""The format of a file is told by its content, and not by its name."""

from dataclasses import replace

from evplanner.files.importing.formats import geodata
from evplanner.files.importing.formats.source import Source
from evplanner.files.importing.formats.spreadsheet import read_workbook
from evplanner.files.importing.options import TableOptions
from evplanner.files.tabular.archive import is_zip, unzip
from evplanner.files.tabular.tables import read_csv
from evplanner.files.tabular.text import decode
from evplanner.model import limits
from evplanner.model.errors import InputError

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def open_source(data: bytes, file: str, kind: str, options: TableOptions) -> Source:
    """Read CSV, TSV, XLSX, GeoJSON, a GeoPackage, or a zip of a shapefile or of one table, by its content."""
    limits.refuse_above(limits.UPLOAD_BYTES, len(data), f"bytes in {file}")
    if is_zip(data):
        return _open_zip(data, file, kind, options)
    if data.startswith(geodata.GEOPACKAGE):
        return _of_features(geodata.read_geopackage(data, file, options.sheet))
    if data.startswith(_OLD_EXCEL):
        raise InputError.at(file, None, "this is an old or locked Excel file. Save it as .xlsx or .csv.")
    if file.lower().endswith((".shp", ".dbf", ".shx")):
        raise InputError.at(file, None, "give a zip that holds the shapefile's .shp, .shx, .dbf and .prj files.")
    if decode(data[:64].translate(None, bytes(range(128, 256)) + b"\0"), file).lstrip().startswith("{"):
        return _of_features(geodata.read_geojson(data, file, options.encoding))
    most = limits.DISTANCE_ROWS if kind == "distances" else limits.ROWS
    return Source(read_csv(data, file, most, options.encoding))


def _open_zip(data: bytes, file: str, kind: str, options: TableOptions) -> Source:
    members = unzip(data, file)
    if any(path.as_posix() == "xl/workbook.xml" for path in members):
        del members
        table, sheets = read_workbook(data, file, options.sheet)
        return Source(table, parts=tuple(sheets))
    if any(path.suffix.lower() == ".shp" for path in members):
        return _of_features(geodata.read_shapefile(members, file, options.sheet, options.encoding))
    tables = [path for path in members if path.suffix.lower() in (".csv", ".tsv", ".geojson", ".gpkg")]
    if len(tables) != 1 or is_zip(members[tables[0]]):
        raise InputError.at(file, None, "this is neither an .xlsx workbook, nor a zip of a shapefile or of one table.")
    return open_source(members[tables[0]], file, kind, options)


def _of_features(features: geodata.Features) -> Source:
    table, layers = features.table, tuple(features.layers)
    if len(layers) > 1:
        note = f"{table.file} has the layers {', '.join(layers)}. The first is read unless another is chosen."
        table = replace(table, notes=(note,))
    return Source(table, features.crs, layers, features.shapes)
