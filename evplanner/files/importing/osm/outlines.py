"""The shapes of OpenStreetMap's nodes, ways and areas."""

from contextlib import suppress
from typing import Any

import numpy as np

from evplanner.files.importing.osm.area import KM_A_DEGREE
from evplanner.model.arrays import Floats

_BLOCK = 20_000


class Outlines:
    """Gathers shapes as well-known binary, which osmium writes many times faster than Python can read nodes."""

    def __init__(self) -> None:
        from osmium.geom import WKBFactory

        self._factory = WKBFactory()
        self._binary = list[bytes | None]()

    def add(self, item: Any) -> None:
        """Add an object's shape. A way that lacks some of its nodes is made of the others."""
        import osmium
        import shapely

        with suppress(osmium.InvalidLocationError, RuntimeError):
            maker = {"w": "create_linestring", "a": "create_multipolygon", "n": "create_point"}[item.type_str()]
            self._binary.append(bytes.fromhex(getattr(self._factory, maker)(item)))
            return
        points = [(node.lon, node.lat) for node in item.nodes if node.location.valid()] if item.is_way() else []
        known = shapely.LineString(points) if len(points) > 1 else shapely.Point(points) if points else None
        self._binary.append(shapely.to_wkb(known))

    def shapes(self, rows: slice = slice(None)) -> Any:
        """The shapes, with None for one that the file lacks. A closed way is a polygon."""
        import shapely

        shapes = shapely.from_wkb(np.array(self._binary[rows], dtype=object), on_invalid="ignore")
        closed = shapely.is_closed(shapes) & (shapely.get_num_points(shapes) > 3)
        if closed.any():
            corners, ring = shapely.get_coordinates(shapes[closed], return_index=True)
            shapes[closed] = shapely.polygons(shapely.linearrings(corners, indices=ring))
        return shapes

    def measured(self) -> tuple[Floats, Floats, Floats]:
        """The figures of `measured` for all the shapes, of which only a block is in memory at a time."""
        starts = range(0, max(len(self._binary), 1), _BLOCK)
        blocks = [measured(self.shapes(slice(first, first + _BLOCK))) for first in starts]
        xy, square_m, radius = map(np.concatenate, zip(*blocks, strict=True))
        return xy, square_m, radius


def measured(shapes: Any) -> tuple[Floats, Floats, Floats]:
    """Each shape's centroid, its area in m², and half its diagonal in km. Of several polygons the largest counts."""
    import shapely

    for row in np.flatnonzero((shapely.get_num_geometries(shapes) > 1) & (shapely.area(shapes) > 0)).tolist():
        shapes[row] = max(shapes[row].geoms, key=shapely.area)
    xy = shapely.bounds(shapely.centroid(shapes))[:, :2]
    west, south, east, north = shapely.bounds(shapes).T
    shrink = np.cos(np.radians(xy[:, 1]))
    square_m = shapely.area(shapes) * (1000 * KM_A_DEGREE) ** 2 * shrink
    diagonal = np.hypot((east - west) * shrink, north - south) * KM_A_DEGREE
    return xy, np.nan_to_num(square_m), np.nan_to_num(diagonal / 2)
