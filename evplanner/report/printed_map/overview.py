"""The map of the report's first page: which sites get chargers and when, among the districts."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from evplanner.analysis.stations import district_column
from evplanner.model import usage
from evplanner.model.arrays import Floats, Ints
from evplanner.model.rollout.plans import Period
from evplanner.model.study import Study
from evplanner.report.printed_map.maps import Pin, PrintedMap, fitted, scale_bar
from evplanner.report.printed_map.scenery import Label, Scenery, cut, line_path
from evplanner.report.printed_map.sheet import Projection, Sheet
from evplanner.views.colors import LIGHT, mixed

_HEIGHT = 560
_NARROWEST = 300
_ROOM_FOR_NAMES = 45
_COLORS = (LIGHT.blue, LIGHT.orange, LIGHT.green, LIGHT.purple)
_MOST_BORDER_POINTS = 6000
_NAME_SIZE = 10.5
_LONGEST_NAME = 28
_NAME_SHIFTS = ((0, 0), (0, -11), (0, 11), (-30, 0), (30, 0), (0, -22), (0, 22))


class Overview(NamedTuple):
    """The map, with a pin for each line of its key, and the key's words for the borders if it has any."""

    map: PrintedMap
    keys: dict[str, Pin]
    borders: str


def overview(periods: Sequence[Period], scenery: Scenery) -> Overview:
    """A station has the colour of the phase that opens it. Phases beyond the last colour share that one."""
    _, study, plan = periods[-1]
    project = Projection(study)
    stations = project(study.sites.xy[plan.station_site])
    points = project(study.demand.xy)
    shown = np.vstack((stations, points[study.demand.vehicles > 0], points[:1]))
    sheet = fitted(shown, _HEIGHT)
    # A tall town would otherwise lie between two wide strips that are not mapped.
    sheet.width = min(sheet.width, round(np.ptp(shown[:, 0]) * sheet.scale) + 2 * _ROOM_FOR_NAMES)
    sheet.width = max(sheet.width, _NARROWEST)
    scale_text, scale_length = scale_bar(sheet)
    pins, keys = _pins(periods, sheet.pixels(stations))
    sheet.reserve(*((pin.x, pin.y, 0.7 * pin.radius, 0.7 * pin.radius) for pin in pins))
    names, district = np.unique(study.demand.column(district_column(study)), return_inverse=True)
    labels = _names(study, sheet, points, names.tolist(), district) or scenery.place_labels(sheet)
    # Roads are pale so that they are not taken for borders.
    strokes = [stroke._replace(color=mixed(stroke.color, LIGHT.land, 0.4)) for stroke in scenery.strokes(sheet)]
    fills = scenery.fills(sheet)
    drawn = PrintedMap(sheet.width, sheet.height, fills, strokes, [], labels, scale_text, scale_length)
    drawn.pins = pins
    if not study.basemap and len(names) == 1:
        drawn.demand[4] = sheet.dots(points[study.demand.vehicles > 0])
    words = ""
    if np.count_nonzero(names) > 1:
        named = (names != "")[district]
        lines, words = _borders([project(ring) for ring in study.outlines], points[named], district[named])
        drawn.borders = line_path(cut(lines, sheet), sheet)
    return Overview(drawn, keys, words if drawn.borders else "")


def _pins(periods: Sequence[Period], pixels: Floats) -> tuple[list[Pin], dict[str, Pin]]:
    _, study, plan = periods[-1]
    phase = np.zeros(len(study.sites), dtype=np.int64)
    for at in reversed(range(len(periods))):
        phase[periods[at].plan.station_site] = min(at, len(_COLORS) - 1)
    labels = ["New site" if period.year is None else f"Opens in {period.year}" for period in periods[: len(_COLORS)]]
    if len(periods) > len(_COLORS):
        labels[-1] += " or later"
    is_rapid = (usage.bought(plan) + usage.installed(study, plan))[:, 1] > 0
    radius = float(np.clip(55 / np.sqrt(max(len(pixels), 1)), 2, 7).round(1))
    pins = []
    for site, (x, y), rapid in zip(plan.station_site.tolist(), pixels.tolist(), is_rapid.tolist(), strict=True):
        color = LIGHT.ink if study.sites.status[site] == "existing" else _COLORS[phase[site]]
        pins.append(Pin(color, rapid, radius, x, y))
    used = {pin.color for pin in pins}
    colors = {"Exists today": LIGHT.ink} | dict(zip(labels, _COLORS, strict=False))
    keys = {label: Pin(color) for label, color in colors.items() if color in used}
    if is_rapid.any():
        keys["Diamonds have rapid chargers"] = Pin(LIGHT.muted, True, 4.5)
    return sorted(pins, key=lambda pin: pin.rapid), keys


def _names(study: Study, sheet: Sheet, points: Floats, names: list[str], district: Ints) -> list[Label]:
    """The names of the districts for which there is room, those with the most demand first."""
    visits = np.bincount(district, study.demand.vehicles * study.counts_as)
    middles = np.column_stack([np.bincount(district, axis) for axis in points.T]) / np.bincount(district)[:, None]
    labels = []
    for at in np.argsort(-visits, kind="stable").tolist():
        name = names[at]
        if not name or not visits[at]:
            continue
        if len(name) > _LONGEST_NAME:
            name = name[: _LONGEST_NAME - 1] + "…"
        for x, y in (sheet.pixels(middles[at]) + _NAME_SHIFTS).round(1).tolist():
            if sheet.take((x, y, 0.31 * len(name) * _NAME_SIZE, 0.55 * _NAME_SIZE)):
                labels.append(Label([name], x, y, _NAME_SIZE, bold=True))
                break
    return labels


def _borders(outlines: list[Floats], points: Floats, district: Ints) -> tuple[Any, str]:
    """The study's outlines if they part its districts, and else the lines halfway between their demand points."""
    import shapely

    rings = np.array([shapely.LineString(ring) for ring in outlines if len(ring) > 1], dtype=object)
    areas = shapely.get_parts(shapely.polygonize(shapely.get_parts(shapely.union_all(rings))))
    points, rows = np.unique(points, axis=0, return_index=True)
    step = len(points) // _MOST_BORDER_POINTS + 1
    dots = shapely.points(points[::step])
    district = district[rows][::step]
    _, inhabited = shapely.STRtree(areas).query(dots, predicate="within")
    count = len(np.unique(district))
    if len(np.unique(inhabited)) > count / 2:
        return rings, "District border"
    land = shapely.union_all(areas) if len(areas) else shapely.multipoints(dots).convex_hull.buffer(0.3)
    cells = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(dots), extend_to=land))
    dot, cell = shapely.STRtree(cells).query(dots, predicate="within")
    shapes = [shapely.union_all(cells[cell[district[dot] == one]]) for one in np.unique(district)]
    lines = shapely.intersection(shapely.boundary(shapes), land)
    return shapely.get_parts(lines), "District border (approximate)"
