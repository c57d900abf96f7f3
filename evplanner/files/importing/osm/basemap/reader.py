"""From the objects of an OpenStreetMap file to a basemap and the borders of its districts."""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from evplanner.files.importing.osm import tags as osm_tags
from evplanner.files.importing.osm.area import Area
from evplanner.files.importing.osm.basemap.sea import sea
from evplanner.files.importing.osm.outlines import Outlines
from evplanner.files.tabular.text import tidy
from evplanner.model.arrays import Floats
from evplanner.model.basemap import LINE_KINDS, PLACE_KINDS, Basemap, Line, Lines, PlaceName

KEYS = ("natural", "waterway")
"""The keys that a basemap needs beyond those of roads, places and boundaries."""
QUERY = (
    *('way["natural"~"^(coastline|water)$"]', 'relation["natural"="water"]', 'way["waterway"~"^(river|canal)$"]'),
    f'node["place"~"^({"|".join(PLACE_KINDS)})$"]',
    'relation["boundary"="administrative"]["admin_level"~"^(7|8|9|10)$"]',
)
"""The same, as Overpass is asked for it."""

_ROADS = {
    **dict.fromkeys(("motorway", "trunk"), "motorway"),
    **dict.fromkeys(("primary", "motorway_link", "trunk_link"), "primary"),
    **dict.fromkeys(("secondary", "tertiary", "primary_link", "secondary_link", "tertiary_link"), "secondary"),
    **dict.fromkeys(("unclassified", "residential", "living_street", "road", "pedestrian"), "street"),
    "service": "service",
}
_DISTRICT_LEVELS = range(6, 12)
_DETAIL_DEGREES = 2e-5
_SMALLEST_POND = 5e-8
"""In square degrees: about 500 m²."""
_MOST_POSITIONS = 400_000
"""Beyond this the least roads are left out, so that the map of a region still draws."""
_FURTHEST_COAST_DEGREES = 0.05
"""A way is kept whole, so a coast may run on far beyond the streets, where the rest is missing."""
_RIM_DEGREES = 0.002


class Border(NamedTuple):
    """An administrative area. A higher `level` is a smaller unit."""

    level: int
    name: str
    shape: Any


class Surroundings(NamedTuple):
    """A basemap, and for addresses, all the named streets and the borders."""

    basemap: Basemap
    streets: Lines
    borders: list[Border]


class BasemapReader:
    """Gathers what a basemap shows."""

    def __init__(self) -> None:
        self._outlines = Outlines()
        self._labels = list[tuple[str, str]]()

    def take(self, item: Any, tags: osm_tags.Tags) -> None:
        """Add a node, a way or an area, if the map shows it."""
        if kind := _kind(item.type_str(), tags):
            self._outlines.add(item)
            self._labels.append((kind, " ".join(tidy(tags.get("name", "")).split())))

    def surroundings(self, area: Area | None, covered: Area | None) -> Surroundings:
        """What lies in and near the `area`. The file is whole within `covered`, if that is known."""
        import shapely

        found: dict[str, list[tuple[str, Any]]] = defaultdict(list)
        shapes = self._outlines.shapes()
        wanted = ~shapely.is_missing(shapes)
        if area is not None:
            wanted &= shapely.intersects(area.for_roads().shape.envelope, shapely.envelope(shapes))
        for row in np.flatnonzero(wanted).tolist():
            found[self._labels[row][0]].append((self._labels[row][1], shapes[row]))
        lines = [line for kind in LINE_KINDS for line in _lines(kind, found[kind])]
        water = shapely.make_valid(np.array([shape for _, shape in found["water"]], dtype=object))
        coasts = _as_lines([shape for _, shape in found["coast"]])
        open_sea, mapped = _sea_and_extent([line for line in lines if line.kind != "river"], coasts, area, covered)
        borders = [
            Border(level, name, shapely.make_valid(shape))
            for level in _DISTRICT_LEVELS
            for name, shape in found[str(level)]
            if name and shape.area
        ]
        named = Lines.of(line for line in lines if line.name and line.kind not in ("river", "motorway"))
        basemap = Basemap(_rings(np.append(open_sea, water)), _drawable(lines), _places(found), mapped)
        return Surroundings(basemap, named, borders)


def _kind(type_: str, tags: osm_tags.Tags) -> str:
    """A kind of line or place, `water`, `coast`, the level of a border, or blank."""
    if type_ == "w":
        if tags.get("natural") == "coastline":
            return "coast"
        if (highway := tags.get("highway")) in _ROADS:
            return _ROADS[highway]
        if highway in osm_tags.PATHS and "name" in tags:
            return "path"
        if tags.get("waterway") in ("river", "canal") and "tunnel" not in tags:
            return "river"
    if type_ != "n":
        if tags.get("natural") == "water" or tags.get("waterway") == "riverbank":
            return "water"
        if tags.get("boundary") == "administrative":
            return str(osm_tags.count(tags.get("admin_level", "")) or "")
    place = tags.get("place", "").replace("borough", "suburb")
    return place if place in PLACE_KINDS and "name" in tags else ""


def _as_lines(shapes: list[Any]) -> Any:
    """A closed way comes as a polygon, which keeps the way's direction."""
    import shapely

    lines = np.array(shapes, dtype=object)
    closed = shapely.get_dimensions(lines) == 2
    lines[closed] = shapely.boundary(lines[closed])
    return lines[shapely.length(lines) > 0]


def _lines(kind: str, ways: list[tuple[str, Any]]) -> list[Line]:
    """The ways of one name are joined, so that the name has room along them."""
    import shapely

    by_name = defaultdict(list)
    for name, shape in ways:
        by_name[name].append(shape)
    lines = []
    for name, shapes in by_name.items():
        merged = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(_as_lines(shapes))))
        xy, line = shapely.get_coordinates(shapely.simplify(merged, _DETAIL_DEGREES), return_index=True)
        parts = np.split(xy.round(5), np.flatnonzero(np.diff(line)) + 1)
        lines += [Line(kind, name, part) for part in parts if len(part) > 1]
    return lines


def _drawable(lines: list[Line]) -> Lines:
    for least in ("path", "service", "street", "secondary"):
        if sum(len(line.xy) for line in lines) > _MOST_POSITIONS:
            lines = [line for line in lines if line.kind != least]
    return Lines.of(lines)


def _sea_and_extent(
    roads: list[Line], coasts: Any, area: Area | None, covered: Area | None
) -> tuple[Any, Floats | None]:
    """The sea, and the outline of all that is known to be land or sea: the hull of the data, and the sea off it."""
    import shapely

    if not roads:
        return shapely.Polygon(), None
    streets = shapely.multipoints(np.vstack([line.xy for line in roads])).convex_hull
    known = streets.envelope.buffer(_FURTHEST_COAST_DEGREES).envelope
    for limit in filter(None, (covered, area and area.for_roads())):
        if streets.intersects(limit.shape.envelope.buffer(-_DETAIL_DEGREES)):
            known &= limit.shape.envelope
    data = shapely.geometrycollections(shapely.intersection([streets, *coasts], known))
    hull = (data.convex_hull.buffer(_RIM_DEGREES) & known).convex_hull
    if not hull.area:
        return shapely.Polygon(), None
    water = sea(coasts, hull, np.array([line.xy[0] for line in roads])) & known
    outline = max(shapely.get_parts(hull | water), key=shapely.area).exterior
    return water, shapely.get_coordinates(outline.simplify(_DETAIL_DEGREES)).round(5)


def _rings(water: Any) -> tuple[tuple[Floats, ...], ...]:
    import shapely

    parts = shapely.get_parts(shapely.get_parts(shapely.simplify(water, _DETAIL_DEGREES)))
    return tuple(
        tuple(shapely.get_coordinates(ring).round(5) for ring in shapely.get_rings(polygon))
        for polygon in parts[shapely.area(parts) > _SMALLEST_POND]
    )


def _places(found: dict[str, list[tuple[str, Any]]]) -> tuple[PlaceName, ...]:
    """A place that is mapped both as a point and as an area is named once, at its point."""
    places: dict[tuple[str, str], list[PlaceName]] = defaultdict(list)
    for kind in PLACE_KINDS:
        for name, shape in sorted(found[kind], key=lambda place: place[1].geom_type != "Point"):
            if name and (shape.geom_type == "Point" or not places[kind, name]):
                places[kind, name].append(PlaceName(kind, name, *np.round(shape.centroid.coords[0], 5).tolist()))
    return tuple(place for alike in places.values() for place in alike)
