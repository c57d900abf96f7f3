"""The area to which an import is clipped."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from evplanner.files.importing import coordinates
from evplanner.files.importing.formats.opening import open_source
from evplanner.files.importing.options import PLANE, TableOptions
from evplanner.model.arrays import Bools, Floats
from evplanner.model.errors import Advice, InputError

KM_A_DEGREE = 111.195
_ROAD_MARGIN_KM = 1.0


@dataclass(frozen=True, eq=False)
class Area:
    """Polygons in (lon, lat)."""

    shape: Any

    def holds(self, xy: Floats) -> Bools:
        """Which positions lie in the area."""
        import shapely

        shapely.prepare(self.shape)
        return shapely.intersects_xy(self.shape, xy[:, 0], xy[:, 1])

    def for_roads(self) -> "Area":
        """The area with a margin, since the way between two of its points may leave it."""
        return Area(self.shape.simplify(0.001).buffer(_ROAD_MARGIN_KM / KM_A_DEGREE / self._shrink()))

    def boxes(self) -> "Area":
        """Boxes around its parts, so that an exclave does not bring all the land that lies between."""
        import shapely

        boxes = shapely.get_parts(shapely.union_all(shapely.envelope(shapely.get_parts(self.shape))))
        covered = Area(shapely.multipolygons(shapely.envelope(boxes)))
        return covered if len(boxes) == shapely.get_num_geometries(self.shape) else covered.boxes()

    def centre(self) -> Floats:
        """Its centroid."""
        return np.array(self.shape.centroid.coords[0])

    def square_km(self) -> float:
        """Its size."""
        return float(self.shape.area * KM_A_DEGREE**2 * self._shrink())

    def outlines(self) -> tuple[Floats, ...]:
        """Its borders, simplified for drawing."""
        import shapely

        rings = shapely.get_rings(shapely.get_parts(self.shape.simplify(0.0001)))
        return tuple(shapely.get_coordinates(ring).round(6) for ring in rings)

    def _shrink(self) -> float:
        return max(float(np.cos(np.radians(self.centre()[1]))), 0.1)


def box_area(text: str) -> Area:
    """The area of `WEST,SOUTH,EAST,NORTH` in degrees."""
    import shapely

    try:
        west, south, east, north = map(float, text.replace(";", ",").split(","))
        if not (-180 <= west < east <= 180 and -90 <= south < north <= 90):
            raise ValueError(text)
    except ValueError:
        raise InputError(
            f"A box is west, south, east and north in degrees, such as 21.7,40.2,21.9,40.4, not '{text[:60]}'."
        ) from None
    return Area(shapely.box(west, south, east, north))


def circle_area(centre: Floats, km: float) -> Area:
    """The area within some kilometres of a position."""
    import shapely

    angles = np.linspace(0, 2 * np.pi, 64, endpoint=False)
    east = np.cos(angles) / max(np.cos(np.radians(centre[1])), 0.1)
    return Area(shapely.Polygon(centre + km / KM_A_DEGREE * np.column_stack((east, np.sin(angles)))))


def polygons_area(shapes: Any) -> Area | None:
    """The area that the polygons among some shapes cover, if there are any."""
    import shapely

    parts = shapely.get_parts(shapely.get_parts(shapely.make_valid(shapely.force_2d(shapes))))
    polygons = parts[shapely.area(parts) > 0]
    return Area(shapely.union_all(polygons)) if len(polygons) else None


def read_boundary(data: bytes, file: str, crs: str = "") -> Area:
    """The area of the polygons in GeoJSON, a GeoPackage or a zipped shapefile. `crs` counts if it states none."""
    source = open_source(data, file, "boundary", TableOptions())
    area = None if source.shapes is None else polygons_area(source.shapes)
    if area is None:
        raise InputError.at(
            file, None, "a boundary needs polygons, in GeoJSON, KML, a GeoPackage or a zipped shapefile."
        )
    return Area(shapes_in_degrees(area.shape, file, source.crs, crs))


def shapes_in_degrees(shapes: Any, file: str, stated: str, crs: str) -> Any:
    """Shapes in (lon, lat). `crs` counts if their file has `stated` no system, and they are not in degrees."""
    import shapely

    in_degrees = coordinates.on_earth(shapely.get_coordinates(shapes)).all()
    if stated := stated or ("" if in_degrees or crs.lower() == PLANE else crs):
        system = coordinates.find_crs(stated)
        shapes = shapely.transform(shapes, lambda xy: coordinates.to_degrees(xy, system))
    if not coordinates.on_earth(shapely.get_coordinates(shapes)).all():
        raise InputError.at(
            file, None, Advice("the boundary is not in degrees. Give its coordinate system.", "--crs CODE")
        )
    return shapes
