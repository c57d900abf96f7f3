"""What a file is, by its first bytes, so that one in the wrong place can be told where it belongs."""

import re

from evplanner.model.errors import Advice, InputError

START_BYTES = 4_000
_NO_DATA = {
    "a picture": rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|RIFF....WEBP|....ftyp(?:hei|avif)|(?:<\?xml[^>]*>\s*)?<svg",
    "a PDF": rb"%PDF-",
    "a Word document": rb"PK\x03\x04.*word/(?:document|_rels)",
}
_TO_IMPORT = {
    "a workbook": rb"\xd0\xcf\x11\xe0|PK\x03\x04.{26}(?:\[Content_Types|_rels/|docProps/|xl/|mimetype)",
    "a shapefile": rb"\0\0\x27\x0a",
    "KML": rb"PK\x03\x04.{26}doc\.kml|[^<]{0,9}(?:<[?!].*?)?<kml",
    "a GeoPackage or a database": rb"SQLite format 3",
    "JSON or GeoJSON": rb"(?:\xef\xbb\xbf)?\s*(?:\{|\[\s*\{)",
    "Parquet": rb"PAR1",
    "a raster": rb"II[*+]\0|MM\0[*+]",
}


def is_osm(start: bytes) -> bool:
    """Whether a file that begins so is OpenStreetMap's, as .osm.pbf or as XML."""
    return start[4:15] == b"\n\tOSMHeader" or (start.lstrip(b"\xef\xbb\xbf \r\n\t")[:1] == b"<" and b"<osm" in start)


def _named(signatures: dict[str, bytes], data: bytes) -> str:
    return next((name for name, pattern in signatures.items() if re.match(pattern, data[:START_BYTES], re.DOTALL)), "")


def refuse_misplaced(data: bytes, file: str, wanted: str) -> None:
    """Refuse a file that is plainly not what is `wanted`: a `study`, an `osm` file, or else a table or a boundary."""
    if sort := _named(_NO_DATA, data):
        raise InputError.at(file, None, f"this is {sort}, which holds no table. Ask its publisher for the data.")
    if wanted != "osm" and is_osm(data[:1000]):
        cause = "this is a map from OpenStreetMap. It belongs under Map data, in Import."
        raise InputError.at(file, None, Advice(cause, "evplanner import --osm"))
    sort = _named(_TO_IMPORT, data)
    if wanted == "study" and sort:
        raise InputError.at(file, None, Advice(f"this is {sort}, not a study. Use Import for it.", "evplanner import"))
    if wanted == "osm" and not is_osm(data[:1000]) and (sort or file.lower().endswith((".csv", ".tsv"))):
        cause = f"this is {sort or 'a table'}, not an .osm.pbf or .osm file. It belongs under Tables or Boundary."
        raise InputError.at(file, None, Advice(cause, "--sites, --demand, --existing or --boundary"))
