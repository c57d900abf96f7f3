"""The planner's own districts: polygons with a name and, if known, their people and their cars."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from evplanner.files.importing.coordinates import read_shape
from evplanner.files.importing.findings import Findings, LeftOut, some
from evplanner.files.importing.osm.area import Area, polygons_area, shapes_in_degrees
from evplanner.files.importing.positions import outlines_among
from evplanner.files.importing.sheets import Sheet
from evplanner.files.tabular import numbers
from evplanner.model.arrays import Floats, Ints
from evplanner.model.errors import Advice, InputError
from evplanner.model.places import Places
from evplanner.model.wording import counted, listed

P = TypeVar("P", bound=Places)
FIGURES = {
    "population": "people",
    "cars": "cars",
    "electric_cars": "electric cars",
    "no_parking": "share with no off-street parking",
}


@dataclass(frozen=True, eq=False)
class OwnDistricts:
    """Polygons in (lon, lat), the largest first, with each of the `FIGURES`, which is NaN where it is not given."""

    file: str
    names: tuple[str, ...]
    shapes: Any
    figures: Mapping[str, Floats]

    def at(self, xy: Floats) -> Ints:
        """The district of each position, or -1. Where two overlap, the smaller counts."""
        import shapely

        district, point = shapely.STRtree(shapely.points(xy)).query(self.shapes, predicate="intersects")
        found = np.full(len(xy), -1)
        np.maximum.at(found, point, district)
        return found

    def totals(self, district: Ints, values: Floats) -> Floats:
        """The sum of some values in each district."""
        return np.bincount(district + 1, values, len(self.names) + 1)[1:].astype(float)

    def scaled(self, district: Ints, values: Floats, totals: Floats) -> Floats:
        """The values, in proportion, with these totals in the districts that have one."""
        present = self.totals(district, values)
        factors = np.divide(totals, present, out=np.ones(len(totals)), where=(present > 0) & ~np.isnan(totals))
        return values * np.append(factors, 1)[district]

    def naming(self, places: P, district: Ints | None = None) -> P:
        """The places with their districts in the column `district`, in place of any that they had."""
        names = (*self.names, "")
        cells = tuple(names[at] for at in (self.at(places.xy) if district is None else district).tolist())
        others = {header: column for header, column in places.extra.items() if header.casefold() != "district"}
        return replace(places, extra={**others, "district": cells})

    def named(self, which: Any) -> str:
        """The first few of some districts."""
        return some(self.names[at] for at in np.flatnonzero(which).tolist())

    def outlines(self) -> tuple[Floats, ...]:
        """Their borders, simplified for drawing."""
        return tuple(ring for shape in self.shapes for ring in Area(shape).outlines())


def read_districts(sheet: Sheet, findings: Findings) -> OwnDistricts:
    """A district for each name. Rows that share a name are its parts."""
    import shapely

    table = sheet.table
    areas = _areas(sheet)
    for row in outlines_among(sheet):
        areas[row] = None
    if not any(areas):
        raise InputError.at(
            table.file, None, "districts need polygons, in GeoJSON, KML, a GeoPackage or a zipped shapefile."
        )
    if "name" not in sheet.columns:
        doubt = f"{table.file}: found no column of names, so the districts are numbered. Name it if there is one."
        findings.warnings.append(Advice(doubt, "--column districts.name=NAME"))
    parts: dict[str, list[int]] = {}
    for row, (name, area) in enumerate(zip(sheet.texts("name"), areas, strict=True)):
        if area is None:
            findings.left_out.append(LeftOut(table.file, table.rows[row], "it is not the polygon of one district"))
        else:
            parts.setdefault(name or f"District {row + 1}", []).append(row)
    shapes = np.array([shapely.union_all([areas[row] for row in rows]) for rows in parts.values()], dtype=object)
    order = np.argsort(-shapely.area(shapes), kind="stable")
    figures = {}
    for meaning in FIGURES:
        values = _figure(sheet, meaning, findings)
        figures[meaning] = np.array([_of_parts(values[rows], meaning) for rows in parts.values()])[order]
    names = list(parts)
    districts = OwnDistricts(table.file, tuple(names[at] for at in order), shapes[order], figures)
    if (impossible := figures["electric_cars"] > figures["cars"]).any():
        findings.warnings.append(f"{table.file} has more electric cars than cars in {districts.named(impossible)}.")
    given = [words for meaning, words in FIGURES.items() if not np.isnan(figures[meaning]).all()]
    findings.notes.append(
        f"{table.file}: {counted(len(names), 'district')}, with {f'their {listed(given)}' if given else 'no figures'}."
    )
    return districts


def _areas(sheet: Sheet) -> list[Any]:
    """Each row's polygons in degrees, or None. A plain table may have them in a column."""
    shapes = sheet.source.shapes
    stated = sheet.source.crs
    if shapes is None:
        cells = next((cells for cells in sheet.table.columns.values() if read_shape(cells[0])[0]), [""])
        shapes = [read_shape(cell)[0] for cell in cells]
        stated = read_shape(cells[0])[1]
    areas = [polygons_area(np.array([shape], dtype=object)) for shape in shapes]
    polygons = np.array([area.shape if area else None for area in areas], dtype=object)
    return list(shapes_in_degrees(polygons, sheet.table.file, stated, sheet.options.crs))


def _figure(sheet: Sheet, meaning: str, findings: Findings) -> Floats:
    """A column's numbers. A share may be a fraction or a percentage."""
    table = sheet.table
    header = sheet.columns.get(meaning, "")
    texts = sheet.texts(meaning)
    if not header:
        return np.full(len(table), np.nan)
    if meaning == "no_parking":
        values = np.array([numbers.parse(text.removesuffix("%").strip().replace(",", "."), ".") for text in texts])
        if (values > 1).any() or "%" in header + "".join(texts):
            values /= 100
        if (values > 1).any():
            doubt = f"{table.file}: '{header}' is not used: it must be a share, from 0 to 1 or from 0 to 100%."
            findings.warnings.append(doubt)
            return np.full(len(table), np.nan)
    else:
        values = table.values(header, counted=True, meaning=meaning)
    values = np.where((values >= 0) & (values < 1e9), values, np.nan)
    if unread := [f"'{text}'" for text, value in zip(texts, values, strict=True) if text and np.isnan(value)]:
        findings.warnings.append(f"{table.file}: under '{header}', {some(unread)} is no figure, and is taken as blank.")
    return values


def _of_parts(values: Floats, meaning: str) -> float:
    """The parts of a district either repeat its figure, or each have their own."""
    known = values[~np.isnan(values)]
    if not len(known):
        return np.nan
    return float(known.mean() if meaning == "no_parking" or (known == known[0]).all() else known.sum())
