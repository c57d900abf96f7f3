"""Which substation feeds each site: the one that it names, the one whose area holds it, or the nearest."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from evplanner.files.importing import coordinates
from evplanner.files.importing.formats.geodata import GEOMETRY
from evplanner.files.importing.rows import Rows
from evplanner.model.arrays import Bools, Floats, Ints
from evplanner.model.errors import Advice, InputError
from evplanner.model.geometry import embed, straight_km
from evplanner.model.study import Study
from evplanner.model.substations import FEEDER


@dataclass(frozen=True, eq=False)
class Feeding:
    """For each site: the row of the operator's table that feeds it, or -1; and whether that is more than a guess."""

    row: Ints
    sure: Bools
    reach_km: float


class Whereabouts:
    """Where the substations of a table are, and the areas that they supply."""

    def __init__(self, rows: Rows) -> None:
        import shapely

        self.rows = rows
        sheet = rows.sheet
        shapes, crs = _shapes(rows)
        self.areas = np.where(shapely.area(shapes) > 0, shapes, None)
        is_area = ~shapely.is_missing(self.areas)
        if is_area.any() and rows.geographic:
            self.areas = _in_degrees(rows, self.areas, crs)
        placed_by_shape = sheet.columns.get("position") == sheet.columns.get("area", _shapes_header(rows))
        self.is_centre: Bools = is_area & placed_by_shape
        """The rows whose position is only the middle of their area."""

    def feeding(self, study: Study, among: Ints, reach_km: float) -> Feeding:
        """Each site's substation among these rows."""
        row = self._holding(study, among)
        named = self._named(study, among)
        row = np.where(named >= 0, named, row)
        sure = row >= 0
        nearest, km = self._nearest(study.sites.xy[~sure], among)
        row[~sure] = np.where(km <= reach_km, nearest, -1)
        return Feeding(row, sure, reach_km)

    def _named(self, study: Study, among: Ints) -> Ints:
        by_label: dict[str, int] = {}
        for meaning in ("name", "id"):
            labels = self.rows.cells(meaning, among)
            rows_of: dict[str, list[int]] = {}
            for row, label in zip(among.tolist(), labels, strict=True):
                rows_of.setdefault(label.casefold(), []).append(row)
            by_label |= {label: rows[0] for label, rows in rows_of.items() if label and len(rows) == 1}
        named = np.array([by_label.get(name.casefold(), -1) for name in study.sites.column(FEEDER)], dtype=np.int64)
        return np.where(study.substation_is_assumed, -1, named)

    def _holding(self, study: Study, among: Ints) -> Ints:
        """Of areas that overlap, the smallest."""
        import shapely

        areas = self.areas[among]
        area, site = shapely.STRtree(shapely.points(study.sites.xy)).query(areas, predicate="intersects")
        order = np.argsort(shapely.area(areas)[area], kind="stable")
        held, first = np.unique(site[order], return_index=True)
        row = np.full(len(study.sites), -1)
        row[held] = among[area[order][first]]
        return row

    def _nearest(self, xy: Floats, among: Ints) -> tuple[Ints, Floats]:
        """Where only a substation's area is known, it is as near as the area's edge."""
        import shapely
        from scipy.spatial import KDTree

        geographic = self.rows.geographic
        points = among[~self.is_centre[among]]
        areas = among[self.is_centre[among]]
        corners, of_area = shapely.get_coordinates(_densified(self.areas[areas], geographic), return_index=True)
        spots = np.vstack((self.rows.xy[points], corners))
        owners = np.concatenate((points, areas[of_area]))
        nearest = KDTree(embed(spots, geographic)).query(embed(xy, geographic))[1]
        return owners[nearest], straight_km(xy, spots[nearest], geographic)


def _densified(areas: Any, geographic: bool) -> Any:
    """With a corner every few hundred metres, or every two-hundredth of the way round a vast area."""
    import shapely

    return shapely.segmentize(areas, np.maximum(shapely.length(areas) / 200, 0.002 if geographic else 0.2))


def _shapes_header(rows: Rows) -> str:
    """The column with the shapes, where none is named for the areas."""
    return GEOMETRY if rows.sheet.source.shapes is not None else rows.sheet.columns.get("position", "")


def _shapes(rows: Rows) -> tuple[Any, str]:
    """Each row's shape or None, and the coordinate system that is stated for them."""
    sheet = rows.sheet
    if "area" not in sheet.columns and sheet.source.shapes is not None:
        return np.array(sheet.source.shapes, dtype=object), sheet.source.crs
    read = [coordinates.read_shape(text) for text in sheet.texts("area" if "area" in sheet.columns else "position")]
    return np.array([shape for shape, _ in read], dtype=object), max(crs for _, crs in read)


def _in_degrees(rows: Rows, areas: Any, stated: str) -> Any:
    import shapely

    options = rows.sheet.options
    if options.swap and "area" not in rows.sheet.columns:
        areas = shapely.transform(areas, lambda xy: xy[:, ::-1])
    if np.median(np.abs(shapely.get_coordinates(areas))) <= 180:
        return areas
    known = [coordinates.find_crs(code) for code in (stated, options.crs) if code]
    crs = next((crs for crs in known if crs.is_projected), None)
    if crs is None:
        cause = "the supply areas are not in degrees, and their coordinate system is not stated. Give its EPSG code."
        raise InputError.at(rows.file, None, Advice(cause, "--crs CODE"))
    areas = shapely.transform(areas, lambda xy: coordinates.to_degrees(xy, crs))
    return np.where(np.isfinite(shapely.area(areas)), areas, None)
