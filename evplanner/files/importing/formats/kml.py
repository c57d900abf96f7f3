"""Placemarks from KML, as Google Earth, My Maps, ArcGIS and QGIS write it."""

import html
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree
from xml.parsers import expat

import numpy as np

from evplanner.files.importing.formats.geodata import source_of
from evplanner.files.importing.formats.json_records import columns_of
from evplanner.files.importing.formats.source import Source
from evplanner.files.tabular.text import decode_noting
from evplanner.model import limits
from evplanner.model.errors import InputError, unknown

_TABLE_ROW = re.compile(r"<t[dh][^<>]*>([^<>]{1,80})</t[dh]>\s*<td[^<>]*>([^<>]*)</td>", re.IGNORECASE)
_LABELLED = re.compile(r"^ *([^\W\d][^:\n]{0,40}): +(.+)$", re.MULTILINE)


def read_kml(data: bytes, file: str, layer: str = "", encoding: str = "") -> Source:
    """The placemarks of all folders, or of one. Links to other files are not followed."""
    declared = re.match(rb"<\?xml[^>]{0,60}encoding=[\"'](?!utf)([\w-]{1,20})", data, re.IGNORECASE)
    text, _ = decode_noting(data, file, encoding or (declared[1].decode() if declared else ""))
    limits.refuse_above(limits.ROWS, text.count("Placemark>") // 2, f"rows in {file}")
    limits.refuse_above(limits.NESTED_VALUES, text.count("<") + text.count("/>"), f"tags in {file}")
    root = _parsed(text, file)
    folders = {
        mark: name
        for folder in root.iter("Folder")
        for name in [(folder.findtext("name") or "").strip()[:200]]
        for mark in folder.iterfind("Placemark")
    }
    names = tuple(dict.fromkeys(filter(None, folders.values())))
    if layer and layer not in names:
        raise InputError.at(file, None, unknown("folder", layer, names))
    marks = [mark for mark in root.iterfind(".//Placemark") if not layer or folders.get(mark) == layer]
    if not marks:
        linked = root.find(".//NetworkLink") is not None
        cause = "it only links to a map on the web. Export the map's data instead" if linked else "it has no placemarks"
        raise InputError.at(file, None, f"{cause}.")
    limits.refuse_above(limits.ROWS, len(marks), f"rows in {file}")
    # Each of these is searched for all that it holds, so nesting them would multiply the work.
    for tag in ("Placemark", "Polygon"):
        if any(outer.find(f".//{tag}") is not None for outer in root.iter(tag)):
            raise InputError.at(file, None, f"this is not valid KML, since one {tag} lies inside another.")
    rows = [dict(_fields(mark)) | ({"folder": folders.get(mark)} if len(names) > 1 else {}) for mark in marks]
    return source_of(file, columns_of(rows, file), np.array([_shape(mark) for mark in marks], dtype=object), "", names)


def _parsed(text: str, file: str) -> ElementTree.Element:
    """The elements by their names without a prefix, since KML often has one, such as `xsi:`, that is not declared."""
    if "<!ENTITY" in text:
        raise InputError.at(file, None, "this KML defines entities of its own, which are not read.")
    builder = ElementTree.TreeBuilder()
    parser = expat.ParserCreate()
    parser.StartElementHandler = lambda tag, attributes: builder.start(tag.rpartition(":")[2], attributes)
    parser.EndElementHandler = lambda tag: builder.end(tag.rpartition(":")[2])
    parser.CharacterDataHandler = builder.data
    try:
        parser.Parse(re.sub(r"^\s*<\?xml[^>]*>", "", text), True)
    except expat.ExpatError as error:
        raise InputError.at(file, error.lineno, "this is not valid KML.") from None
    return builder.close()


def _fields(mark: ElementTree.Element) -> Iterator[tuple[str, str]]:
    """A description often holds the attributes, as a table or as lines of `name: value`."""
    yield "name", mark.findtext("name") or ""
    yield "address", mark.findtext("address") or ""
    description = mark.findtext("description") or ""
    plain = html.unescape(re.sub(r"<[^<>]*>", "", re.sub(r"<(?:br|/p|/div|/li)[^<>]*>", "\n", description)))
    pairs = _TABLE_ROW.findall(description) or _LABELLED.findall(plain)
    yield from ((html.unescape(name).strip(), html.unescape(value)) for name, value in pairs)
    if len(pairs) < 2:
        yield "description", plain
    # A name may come several times, as it does once for each post of a station.
    values = defaultdict(list)
    for field in mark.iterfind(".//Data"):
        values[field.findtext("displayName") or field.get("name", "")].append(field.findtext("value") or "")
    for name, texts in values.items():
        are_records = len(texts) > 1 and all(text.startswith("{") for text in texts)
        yield name, f"[{','.join(texts)}]" if are_records else "; ".join(texts)
    for field in mark.iterfind(".//SimpleData"):
        yield field.get("name", ""), field.text or ""


def _shape(mark: ElementTree.Element) -> Any:
    import shapely

    def corners(within: ElementTree.Element) -> list[np.ndarray]:
        texts = (re.sub(r"\s*,\s*", ",", found.text or "") for found in within.iter("coordinates"))
        return [np.array([corner.split(",")[:2] for corner in text.split()], dtype=np.float64) for text in texts]

    try:
        # A polygon lists its outer boundary first, and then its holes.
        if polygons := [rings for rings in map(corners, mark.iter("Polygon")) if rings]:
            return shapely.MultiPolygon([shapely.Polygon(rings[0], rings[1:]) for rings in polygons])
        return shapely.MultiPoint(np.vstack(corners(mark)))
    except (ValueError, shapely.errors.ShapelyError):
        return None
