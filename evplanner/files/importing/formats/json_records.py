"""A table from JSON: GeoJSON, ArcGIS's features, or any list of records, such as OCPI's and Open Charge Map's."""

import json
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from evplanner.files.importing.columns import concepts
from evplanner.files.importing.columns.nested import SHAPES, fields_of
from evplanner.files.importing.formats.geodata import GEOMETRY, shape_of, source_of
from evplanner.files.importing.formats.overpass_json import features_of
from evplanner.files.importing.formats.source import Source
from evplanner.files.tabular.column_names import rank
from evplanner.files.tabular.text import decode_noting
from evplanner.model import limits
from evplanner.model.errors import InputError

Record = dict[str, Any]
_WRAPPERS = ("fields.", "tags.", "properties.", "data.")
_DEEPEST = 5


def read_json(data: bytes, file: str, encoding: str = "") -> Source:
    """Rows are the records, counted from 1. A record inside one gives columns, and a list stays in its cell."""
    limits.refuse_above(limits.ROWS, data.count(b'"Feature"'), f"rows in {file}")
    advice = "Save it as CSV or as a GeoPackage."
    limits.refuse_above(limits.JSON_RECORDS, data.count(b"{"), f"records in {file}", advice)
    values = data.count(b",") + data.count(b"[")
    limits.refuse_above(limits.NESTED_VALUES, values, f"values in {file}", advice)
    text, notes = decode_noting(data, file, encoding)
    try:
        source = _source(_parsed(text, file), file)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError.at(file, error.lineno, f"this is not valid JSON ({error.msg}).") from None
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError):
        raise InputError.at(file, None, "this is not GeoJSON, and no list of records was found in it.") from None
    return replace(source, table=replace(source.table, notes=notes))


def _parsed(text: str, file: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
    limits.refuse_above(limits.ROWS, text.count("\n") - 1, f"rows in {file}")
    return json.loads("[" + ",\n".join(line for line in text.split("\n") if line.strip()) + "]")


def _source(top: Any, file: str) -> Source:
    about = top if isinstance(top, dict) else {}
    if about.get("type") in SHAPES:
        records = [{"type": "Feature", "geometry": top}]
    elif about.get("type") in ("Feature", "FeatureCollection"):
        records = about.get("features", [top])
    elif "elements" in about and ("osm3s" in about or "generator" in about):
        records = features_of(about["elements"])
    else:
        records = _records(top)
    limits.refuse_above(limits.ROWS, len(records), f"rows in {file}")
    if about.get("type") == "FeatureCollection" or all(record.get("type") == "Feature" for record in records):
        rows = [({"id": one["id"]} if "id" in one else {}) | (one.get("properties") or {}) for one in records]
        stated = (about.get("crs") or {}).get("properties") or {}
        shapes = [shape_of(one.get("geometry")) for one in records]
        crs = stated.get("name") or stated.get("code") or ""
        source = source_of(file, columns_of(rows, file), np.array(shapes, dtype=object), str(crs))
    elif "features" in about and all("attributes" in record for record in records):
        source = _of_arcgis(about, file)
    else:
        source = source_of(file, columns_of(records, file), None)
    return replace(source, warnings=_cut_short(about, len(records), file))


def _cut_short(about: Record, count: int, file: str) -> tuple[str, ...]:
    """Services send their records a page at a time, and a saved reply may be only the first page."""
    inner = [value for value in about.values() if isinstance(value, dict)]
    names = ("total", "total_count", "totalCount", "nhits", "numberMatched", "totalFeatures")
    totals = [part[name] for part in (about, *inner) for name in names if isinstance(part.get(name), int)]
    if any(part.get("exceededTransferLimit") for part in (about, *inner)) or max(totals, default=0) > count:
        return (f"{file} says that there are more records than the {count:,} that it holds. Download them all.",)
    return ()


def _records(top: Any) -> list[Record]:
    """The outermost records that have positions; else the most numerous."""
    lists: dict[tuple[str, ...], list[Record]] = defaultdict(list)
    for path, records in _lists(top, ()):
        lists[path] += records
    placed = [path for path, records in lists.items() if any(map(_has_position, records[:20]))]
    # One of OCPI's Locations has a position, and so may each of its EVSEs.
    if isinstance(top, dict) and _has_position(top) and all("evses" in path for path in placed):
        return [top]
    if placed:
        return lists[min(placed, key=lambda path: (len(path), -len(lists[path])))]
    return max(lists.values(), key=len)


def _lists(value: Any, path: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], list[Record]]]:
    if len(path) > _DEEPEST:
        return
    if isinstance(value, list) and (records := [item for item in value if isinstance(item, dict)]):
        yield path, records
        if len(records) <= limits.ROWS and not any(map(_has_position, records[:20])):
            for record in records:
                yield from _lists(record, (*path, "*"))
    elif isinstance(value, dict):
        if table := _with_named_fields(value):
            yield path, table
        elif len(value) > 1 and all(isinstance(item, dict) and _has_position(item) for item in value.values()):
            yield path, [{"id": key} | item for key, item in value.items()]
        else:
            for key, item in value.items():
                yield from _lists(item, (*path, key))


def _with_named_fields(value: Record) -> list[Record]:
    """CKAN and Socrata name the fields once, and give each row as a plain list."""
    rows = value.get("records") or value.get("data")
    meta = value.get("meta")
    if not (isinstance(rows, list) and rows and isinstance(rows[0], list)):
        return []
    fields = value.get("fields") or value.get("columns") or (meta or {}).get("view", {}).get("columns") or ()
    names = [(field.get("name") or field["id"]) if isinstance(field, dict) else field for field in fields]
    return [dict(zip(names, row, strict=True)) for row in rows] if names else []


def _has_position(record: Record) -> bool:
    names = (name for name, cell in fields_of(record) if not (isinstance(cell, list) and _holds_records(cell)))
    return any(
        concepts.LATITUDE(name) or name == "y" or name.startswith(GEOMETRY) or rank(name, "position") is not None
        for name in names
    )


def _holds_records(cell: Any) -> bool:
    return bool(cell) and isinstance(cell[0] if isinstance(cell, list) else cell, dict)


def _cell(value: Any) -> Any:
    if isinstance(value, dict | list):
        return json.dumps(value, ensure_ascii=False, default=str) if value else None
    return value


def _list_lone_records(records: list[Record], depth: int) -> None:
    """JSON that was made from XML, as DATEX II often is, gives a list of one as the bare record. Make it a list."""
    holders: dict[str, list[Record]] = defaultdict(list)
    for record in records if depth < _DEEPEST else ():
        for name, cell in record.items():
            if _holds_records(cell):
                holders[name].append(record)
    for name, outer in holders.items():
        lone = [record for record in outer if isinstance(record[name], dict)]
        inner = [record[name] for record in lone]
        inner += [one for record in outer if isinstance(record[name], list) for one in record[name]]
        if 0 < len(lone) < len(outer) and not _has_position(lone[0][name]):
            for record in lone:
                record[name] = [record[name]]
        _list_lone_records([one for one in inner if isinstance(one, dict)], depth + 1)


def columns_of(records: list[Record], file: str) -> dict[str, list[Any]]:
    """The columns of some records."""
    _list_lone_records(records, 0)
    rows = [{name: _cell(value) for name, value in fields_of(record)} for record in records]
    names = dict.fromkeys(name for row in rows for name in row)
    limits.refuse_above(limits.COLUMNS, len(names), f"columns in {file}")
    limits.refuse_above(limits.CELLS, len(names) * len(rows), f"cells in {file}")
    short = {name: name.partition(".")[2] for name in names if name.startswith(_WRAPPERS)}
    headers = {name: short[name] if name in short and short[name] not in names else name for name in names}
    return {header: [row.get(name) for row in rows] for name, header in headers.items()}


def _of_arcgis(top: Record, file: str) -> Source:
    features = top["features"]
    system = top.get("spatialReference") or {}
    columns = columns_of([feature["attributes"] for feature in features], file)
    repeated = 0
    for field in top.get("fields") or ():
        codes = {entry["code"]: entry["name"] for entry in (field.get("domain") or {}).get("codedValues") or ()}
        if codes and field["name"] in columns:
            columns[field["name"]] = [codes.get(cell, cell) for cell in columns[field["name"]]]
            repeated += sum(len(cell) for cell in columns[field["name"]] if isinstance(cell, str))
            limits.refuse_above(limits.REPEATED_CHARACTERS, repeated, f"repeated characters in {file}")
    shapes = np.array([_arcgis_shape(feature.get("geometry") or {}) for feature in features], dtype=object)
    code = system.get("latestWkid") or system.get("wkid")
    crs = f"{'ESRI' if code > 32767 else 'EPSG'}:{code}" if code else str(system.get("wkt") or "")
    return source_of(file, columns, shapes if any(shape is not None for shape in shapes) else None, crs)


def _arcgis_shape(geometry: Record) -> Any:
    import shapely

    if isinstance(geometry.get("x"), int | float):
        return shapely.Point(geometry["x"], geometry["y"])
    if geometry.get("rings"):
        # A ring inside another is a hole, whichever way it runs.
        rings = [shapely.LinearRing([point[:2] for point in ring]) for ring in geometry["rings"] if len(ring) > 3]
        return shapely.make_valid(shapely.MultiPolygon([shapely.Polygon(ring) for ring in rings]))
    if geometry.get("paths"):
        return shape_of({"type": "MultiLineString", "coordinates": geometry["paths"]})
    return shape_of(geometry.get("points") and {"type": "MultiPoint", "coordinates": geometry["points"]})
