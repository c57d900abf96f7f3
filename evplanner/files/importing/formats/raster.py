"""People from a GeoTIFF whose cells hold counts, such as those of GHSL and WorldPop."""

import math
import warnings
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from evplanner.files.importing.formats.geodata import source_of
from evplanner.files.importing.formats.source import Box, Source
from evplanner.model import limits
from evplanner.model.errors import InputError
from evplanner.model.geometry import straight_km

TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_MOST_POINTS = 100_000
_MOST_CELLS = 1_000_000_000
_CELLS_AT_ONCE = 8_000_000
_MOST_PER_KM2 = 100_000


def read_raster(data: bytes, file: str, box: Box | None = None) -> Source:
    """A row for each inhabited cell of the first band, within a `box` of degrees. Too many are summed in blocks."""
    try:
        import rasterio
    except ImportError:
        raise InputError.at(file, None, 'reading a GeoTIFF needs rasterio: pip install "evplanner[raster]".') from None
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            rasterio.MemoryFile(data) as memory,
            memory.open("GTiff") as raster,
        ):
            if raster.transform.is_identity:
                raise InputError.at(file, None, "this is a picture that does not say where it lies, not a GeoTIFF.")
            source, side = _cells(raster, file, _window(raster, box))
    except rasterio.errors.RasterioError:
        raise InputError.at(file, None, "this GeoTIFF cannot be read. It may be damaged.") from None
    notes = [f"{file}: each cell is read as the people who live in it, and not as a density."]
    notes += [f"{file}: the cells are summed in blocks of {side} by {side}. Give an area for finer ones."] * (side > 1)
    finer = partial(read_raster, data, file) if side > 1 and box is None else None
    return replace(source, table=replace(source.table, notes=tuple(notes)), within=finer)


def _window(raster: Any, box: Box | None) -> Any:
    from rasterio.warp import transform_bounds
    from rasterio.windows import Window

    whole = Window(0, 0, raster.width, raster.height)
    if box is None or raster.crs is None:
        return whole
    west, south, east, north = transform_bounds("EPSG:4326", raster.crs, *box)
    corners = np.array([~raster.transform * corner for corner in ((west, south), (east, north))])
    corners = np.nan_to_num(corners).clip(0, (raster.width, raster.height))
    (left, top) = np.floor(corners.min(axis=0))
    (right, bottom) = np.ceil(corners.max(axis=0))
    return Window(int(left), int(top), int(right - left), int(bottom - top)) if right > left and bottom > top else whole


def _cells(raster: Any, file: str, window: Any) -> tuple[Source, int]:
    import shapely
    from rasterio.windows import Window

    size = window.width * window.height
    limits.refuse_above(_MOST_CELLS, size, f"cells in {file}", "Cut it to your region first.")
    side = math.ceil(math.sqrt(size / _CELLS_AT_ONCE))
    strip = max(_CELLS_AT_ONCE // window.width // side, 1) * side
    strips = []
    for top in range(0, window.height, strip):
        part = Window(window.col_off, window.row_off + top, window.width, min(strip, window.height - top))
        values = raster.read(1, window=part, masked=True).astype(np.float64).filled(0) * raster.scales[0]
        # Some rasters mark the sea with a negative or a huge number, and do not declare it.
        strips.append(_summed(np.where((values > 0) & (values < 1e9), values, 0), side))
    people = np.vstack(strips)
    while np.count_nonzero(people) > _MOST_POINTS:
        people = _summed(people, 2)
        side = side * 2
    down, across = np.nonzero(people)
    if not len(down):
        raise InputError.at(file, None, "no cell has any people.")
    x, y = raster.transform * (window.col_off + (across + 0.5) * side, window.row_off + (down + 0.5) * side)
    columns = {
        "id": [f"r{row}c{column}" for row, column in zip(down.tolist(), across.tolist(), strict=True)],
        "population": people[down, across].round(4).tolist(),
    }
    # The older form of WKT can describe Web Mercator only with a PROJ string, and those are refused.
    crs = raster.crs.to_wkt(version="WKT2_2019") if raster.crs else ""
    source = source_of(file, columns, shapely.points(x, y), crs)
    return replace(source, warnings=_too_crowded(raster, file, people[down, across] / side**2, y)), side


def _too_crowded(raster: Any, file: str, people: np.ndarray, y: np.ndarray) -> tuple[str, ...]:
    """A density on small cells, read as counts, puts most people closer together than in any city."""
    if raster.crs is None:
        return ()
    degree_km = straight_km(np.zeros(2), np.array([0.0, 1.0]), True)
    unit_km2 = degree_km**2 * np.cos(np.radians(y)) if raster.crs.is_geographic else 1e-6
    crowded = people > _MOST_PER_KM2 * abs(raster.transform.determinant) * unit_km2
    if people[crowded].sum() <= people.sum() / 2:
        return ()
    return (f"{file}: most people would live at over {_MOST_PER_KM2:,} a km². The cells may be densities, not counts.",)


def _summed(values: np.ndarray, side: int) -> np.ndarray:
    for axis in (0, 1):
        values = np.add.reduceat(values, np.arange(0, values.shape[axis], side), axis)
    return values
