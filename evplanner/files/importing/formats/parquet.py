"""A table from Parquet, with its shapes if it is GeoParquet."""

import json
from typing import Any

import numpy as np

from evplanner.files.importing.columns.nested import SHAPES
from evplanner.files.importing.formats.geodata import GEOMETRY, shape_of, source_of
from evplanner.files.importing.formats.json_records import columns_of
from evplanner.files.importing.formats.source import Source
from evplanner.model import limits
from evplanner.model.errors import InputError

PARQUET = b"PAR1"
_FEW_ROWS = 256
_MANY_ROWS = 65_536
_NATIVE = {kind.lower(): kind for kind in SHAPES}
"""The encodings that GeoParquet has beside WKB. Their lists nest as GeoJSON's do."""


def read_parquet(data: bytes, file: str, most_rows: int) -> Source:
    """Read the whole file. Its size is checked first, since Parquet packs very tightly."""
    import pyarrow as pa
    import pyarrow.parquet as pq
    import shapely

    try:
        stored = pq.ParquetFile(pa.BufferReader(data))
        _refuse_large(data, file, most_rows)
        table = stored.read()
        geo = json.loads((stored.metadata.metadata or {}).get(b"geo", "{}"))
        columns: dict[str, list[Any]] = {}
        primary = geo.get("primary_column", GEOMETRY)
        described = geo.get("columns", {}).get(primary, {})
        shapes = None
        for name, cells in zip(table.column_names, table.columns, strict=True):
            if name == primary and (kind := _NATIVE.get(described.get("encoding"))):
                geometries = [cell and {"type": kind, "coordinates": _corners(cell)} for cell in cells.to_pylist()]
                shapes = np.array(list(map(shape_of, geometries)), dtype=object)
            elif pa.types.is_nested(cells.type):
                columns |= columns_of([{name: cell} for cell in cells.to_pylist()], file)
            elif not (pa.types.is_binary(cells.type) or pa.types.is_large_binary(cells.type)):
                columns[name] = cells.to_pylist()
            elif name == primary:
                shapes = shapely.from_wkb(np.array(cells.to_pylist(), dtype=object), on_invalid="ignore")
        crs = described.get("crs") or ""
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, OverflowError, AttributeError, LookupError, TypeError) as error:
        raise InputError.at(file, None, f"this Parquet file cannot be read ({str(error)[:100]}).") from None
    return source_of(file, columns, shapes, crs if isinstance(crs, str) else json.dumps(crs))


def _corners(cell: Any) -> Any:
    if isinstance(cell, dict):
        return [cell["x"], cell["y"]]
    return list(map(_corners, cell))


def _refuse_large(data: bytes, file: str, most_rows: int) -> None:
    import pyarrow as pa
    import pyarrow.parquet as pq

    about = pq.read_metadata(pa.BufferReader(data))
    groups = map(about.row_group, range(about.num_row_groups))
    chunks = [group.column(at) for group in groups for at in range(about.num_columns)]
    stored_bytes = sum(chunk.total_uncompressed_size for chunk in chunks)
    listed = sum(chunk.num_values for chunk in chunks) - about.num_rows * about.num_columns
    limits.refuse_above(most_rows, about.num_rows, f"rows in {file}")
    limits.refuse_above(limits.CELLS, about.num_rows * about.num_columns, f"cells in {file}")
    limits.refuse_above(limits.NESTED_VALUES, listed, f"values in {file}")
    limits.refuse_above(limits.UNZIPPED_BYTES, stored_bytes, f"unzipped bytes in {file}")
    # A text may be stored once for many cells. As a dictionary it can be measured without being copied.
    texts = [chunk for chunk in chunks if chunk.physical_type.endswith("BYTE_ARRAY")]
    unshared = {chunk.path_in_schema for chunk in texts if "DELTA" in "".join(chunk.encodings)}
    unshared |= {chunk.path_in_schema for chunk in texts if chunk.physical_type.startswith("FIXED")}
    paths = {chunk.path_in_schema for chunk in texts}
    packed = pq.ParquetFile(pa.BufferReader(data), read_dictionary=list(paths - unshared))
    repeated = -stored_bytes
    for group in range(about.num_row_groups):
        for batch in packed.iter_batches(_FEW_ROWS if unshared else _MANY_ROWS, [group]):
            repeated += sum(map(_text_length, batch.columns))
            limits.refuse_above(limits.REPEATED_CHARACTERS, repeated, f"repeated characters in {file}")


def _text_length(cells: Any) -> int:
    import pyarrow as pa
    import pyarrow.compute as pc

    if pa.types.is_struct(cells.type):
        return sum(map(_text_length, cells.flatten()))
    if pa.types.is_nested(cells.type):
        return _text_length(cells.values)
    if pa.types.is_primitive(cells.type):
        return 0
    if pa.types.is_dictionary(cells.type):
        return int(pc.sum(pc.binary_length(cells.dictionary).take(cells.indices)).as_py() or 0)
    return int(cells.nbytes)
