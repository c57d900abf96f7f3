"""Positions as they are written in cells, and their coordinate systems."""

import math
import re
from typing import Any, NamedTuple

import numpy as np

from evplanner.files.importing.grid_cells import cell_centre
from evplanner.files.tabular import numbers
from evplanner.model.arrays import Bools, Floats
from evplanner.model.errors import InputError

_NUMBER = r"\d+(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"([NSEWO+-]?)\s*({_NUMBER})\s*(?:[°º:\s]\s*(?:({_NUMBER})\s*['′’:\s]?\s*(?:({_NUMBER})\s*(?:\"|″|”|'')?)?)?)?"
    r"\s*([NSEW]?)",
    re.IGNORECASE,
)
_SHAPE = re.compile(r"(?:SRID=(\d+);)?\s*((?:MULTI)?(?:POINT|POLYGON|LINESTRING)\b.*)", re.IGNORECASE | re.DOTALL)
_WKB = re.compile(r"0[01]0[0-7]0000[0-9A-F]{34,}", re.IGNORECASE)
_NAMED = re.compile(r"\b(lat|lon|lng)[a-z]*[\"']?\s*[:=]\s*[\"']?(-?\d+\.\d+)", re.IGNORECASE)
_BETWEEN = (r"\s*[;/|]\s*", r",\s+", r"\s*,", r"(?<=[NSEW])\s+(?=\d)", r"\s+(?=[NSEW])", r"\s+")


class Pair(NamedTuple):
    """Two coordinates in the order written. `x_first` is None where the cell does not say which is which."""

    first: float
    second: float
    x_first: bool | None
    srid: str = ""


def read_angle(text: str) -> float:
    """Degrees from `40°18'02" N`, `3.7 W` and the like; NaN from anything else."""
    found = _ANGLE.fullmatch(text[:60])
    if found is None or "O" in found[1].upper():  # O is east in German and west in French and Spanish.
        return math.nan
    degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in found.group(2, 3, 4))
    if max(minutes, seconds) > 60 or (found[3] and not found[2].isdecimal()):
        return math.nan
    sign = -1 if set((found[1] + found[5]).upper()) & set("-SW") else 1
    return sign * (degrees + minutes / 60 + seconds / 3600)


@np.errstate(all="ignore")
def read_shape(text: str) -> tuple[Any, str]:
    """The shape that a cell holds as WKT, WKB or GeoJSON, or else None; and the coordinate system that it states."""
    import shapely

    if found := _SHAPE.fullmatch(text):
        return shapely.from_wkt(found[2], on_invalid="ignore"), found[1] or ""
    if _WKB.fullmatch(text):
        shape = shapely.from_wkb(text, on_invalid="ignore")
        srid = shapely.get_srid(shape)
        return shape, str(srid) if srid > 0 else ""
    if text.startswith("{"):
        # Some publishers put the numbers in quotes.
        return shapely.from_geojson(re.sub(r'" *(-?\d+\.\d+) *"', r"\1", text), on_invalid="ignore"), ""
    return None, ""


def read_cell(text: str) -> Pair | None:
    """The position in one cell: two numbers, or the centre of a shape or of a grid's cell."""
    shape, srid = read_shape(text)
    if shape is not None:
        return _centre(shape, srid)
    if cell := cell_centre(text):
        return Pair(cell[0], cell[1], True, cell[2])
    if len(named := {name[:3].lower() == "lat": float(value) for name, value in _NAMED.findall(text[:400])}) == 2:
        return Pair(named[False], named[True], True)
    if text.startswith("{") or _SHAPE.match(text):
        return None
    # Some portals write an address, and under it the position in brackets.
    inner = text.rpartition("(")[2][:200].strip("()[] ")
    if not math.isnan(numbers.value(inner)):  # 8,537 is one number.
        return None
    for between in _BETWEEN:
        parts = re.split(between, inner)
        if len(parts) == 2:
            first, second = map(_coordinate, parts)
            if math.isfinite(first + second):
                east, north = (bool(re.search(letters, parts[0])) for letters in (r"^[EW]|[EW]$", r"^[NS]|[NS]$"))
                return Pair(first, second, east if east or north else None)
    return None


def _coordinate(text: str) -> float:
    value = numbers.value(text.replace(",", ".") if numbers.is_ambiguous(text) else numbers.bare(text))
    return read_angle(text) if math.isnan(value) else value


def _centre(shape: Any, srid: str) -> Pair | None:
    centre = shape if shape.geom_type == "Point" else centres([shape])[0]
    if centre.is_empty:
        return None
    return Pair(centre.x, centre.y, True, srid)


@np.errstate(all="ignore")
def centres(shapes: Any) -> Any:
    """The point that stands for each shape: the centroid of its largest polygon, moved inside if it lies outside."""
    import shapely

    shapes = np.array(shapes, dtype=object)
    are_areas = shapely.area(shapes) > 0
    for row in np.flatnonzero(are_areas & (shapely.get_type_id(shapes) != shapely.GeometryType.POLYGON)).tolist():
        shapes[row] = max(shapely.get_parts(shapely.get_parts(shapes[row])), key=shapely.area)
    points = shapely.centroid(shapes)
    outside = np.flatnonzero(are_areas)
    outside = outside[~shapely.intersects_xy(shapes[outside], *shapely.get_coordinates(points[outside]).T)]
    points[outside] = shapely.point_on_surface(shapes[outside])
    return points


def on_earth(xy: Floats) -> Bools:
    """Which positions can be a longitude and a latitude."""
    return np.asarray((np.abs(xy) <= (180, 90)).all(axis=1))


def find_crs(code: str) -> Any:
    """A coordinate system from its EPSG code, its name or its WKT."""
    import pyproj

    try:
        # A PROJ string can name files on this machine.
        if re.search(r"proj\s*=|init\s*=|grids\s*=|PARAMETERFILE", code, re.IGNORECASE):
            raise pyproj.exceptions.CRSError(code)
        crs = pyproj.CRS.from_user_input(int(code) if code.strip().isdecimal() else code.strip())
    except (pyproj.exceptions.CRSError, ValueError):
        crs = None
    if crs is None or not (crs.is_projected or crs.is_geographic):
        raise InputError(f"'{code[:60]}' is not a known coordinate system. Give its EPSG code, such as EPSG:25832.")
    return crs


def to_degrees(xy: Floats, crs: Any) -> Floats:
    """(lon, lat) on WGS 84 from (east, north) in a coordinate system."""
    import pyproj

    try:
        transformer = pyproj.Transformer.from_crs(crs, "OGC:CRS84", always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(f"Positions in {crs.name} cannot be turned into latitudes and longitudes.") from None
    return np.column_stack(transformer.transform(xy[:, 0].tolist(), xy[:, 1].tolist()))


def in_area_of_use(lon_lat: Floats, crs: Any) -> bool:
    """Whether a position lies where a coordinate system is meant to be used, or near it."""
    if crs.area_of_use is None:
        return True
    west, south, east, north = crs.area_of_use.bounds
    margin = min(max(east - west, north - south), 5.0)
    across = west > east or west - margin <= lon_lat[0] <= east + margin
    return bool(across and south - margin <= lon_lat[1] <= north + margin)
