"""A table from Parquet, with its shapes if it is GeoParquet."""

import json
from typing import Any

import numpy as np

from evplanner.files.importing.formats.geodata import GEOMETRY, shape_of, source_of
from evplanner.files.importing.formats.json_records import SHAPES, columns_of
from evplanner.files.importing.formats.source import Source
from evplanner.model import limits
from evplanner.model.errors import InputError

PARQUET = b"PAR1"
_NATIVE = {kind.lower(): kind for kind in SHAPES}
"""The encodings that GeoParquet has beside WKB. Their lists nest as GeoJSON's do."""


def read_parquet(data: bytes, file: str, most_rows: int) -> Source:
    """Read the whole file. Its size is checked first, since Parquet packs very tightly."""
    import pyarrow as pa
    import pyarrow.parquet as pq
    import shapely

    try:
        stored = pq.ParquetFile(pa.BufferReader(data))
        about = stored.metadata
        limits.refuse_above(most_rows, about.num_rows, f"rows in {file}")
        limits.refuse_above(limits.CELLS, about.num_rows * about.num_columns, f"cells in {file}")
        size = sum(about.row_group(at).total_byte_size for at in range(about.num_row_groups))
        limits.refuse_above(limits.UNZIPPED_BYTES, size, f"unzipped bytes in {file}")
        table, geo = stored.read(), json.loads((about.metadata or {}).get(b"geo", "{}"))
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
