"""A plan's maps: the whole study, insets where stations crowd, and the streets around each station."""

import math
import string
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from evplanner.analysis.substations import draws
from evplanner.model.arrays import Bools, Floats, Ints
from evplanner.model.plan import CheckedPlan
from evplanner.model.study import Study
from evplanner.model.wording import distance
from evplanner.report.printed_map.scenery import Label, Scenery, Stroke
from evplanner.report.printed_map.sheet import Projection, Sheet, svg_line
from evplanner.views.map.backdrop import has_streets
from evplanner.views.map.demand import shown_points
from evplanner.views.map.stations import shown_stations
from evplanner.views.map.substations import substation_positions

WIDTH = 720
RADIUS = 8.5
_TALLEST = 600
_MARGIN = 24
_INSET_HEIGHT = 430
_INSET_SHARES = np.array([0.42, 0.3])
"""An inset shows at most this much of the whole map's width, and of its greatest height."""
_MOST_ENLARGED = 12
_LEAST_CROWD = 5
_MOST_CROWD = 45
_CLOSE_UP = 234, 190
_CLOSE_UP_METRES = 1.9
_MOST_CLOSE_UPS = 60
_MOST_NUMBERED = 400
_MOST_LINES = 1_500
_DETOURS = [
    (ring * 10 * math.cos(turn * math.pi / 6), ring * 10 * math.sin(turn * math.pi / 6))
    for ring in range(2, 9)
    for turn in range(12)
]


class Mark(NamedTuple):
    """A station. Its number stands at `label`, which is elsewhere if another is in the way, or nowhere."""

    number: int
    existing: bool
    at: tuple[float, float]
    label: tuple[float, float] | None


class Pin(NamedTuple):
    """A station without a number."""

    color: str
    rapid: bool = False
    radius: float = 5.0
    x: float = 0.0
    y: float = 0.0


@dataclass
class PrintedMap:
    """SVG paths and positions."""

    width: int
    height: int
    fills: dict[str, str]
    strokes: list[Stroke]
    stations: list[Mark]
    labels: list[Label]
    scale_text: str
    scale_length: float
    lines: str = ""
    """Empty where there are too many to tell apart."""
    demand: dict[float, str] = field(default_factory=dict)
    unserved: dict[float, str] = field(default_factory=dict)
    """Both are dots by their diameter, to one scale."""
    substations: list[list[float]] = field(default_factory=list)
    pins: list[Pin] = field(default_factory=list)
    borders: str = ""
    unused: str = ""
    frames: dict[str, list[float]] = field(default_factory=dict)
    """The corners of the insets, by letter."""


class PrintedMaps(NamedTuple):
    """`close_ups` has one map a station, or none."""

    whole: PrintedMap
    insets: dict[str, PrintedMap]
    close_ups: list[PrintedMap]
    numbered: bool
    by_use: dict[str, PrintedMap]
    """The whole map again for each named use, with its demand, trips and stations alone."""
    scenery: Scenery


def printed_maps(study: Study, plan: CheckedPlan) -> PrintedMaps:
    """Fit the demand and the sites to the page. A station that an inset shows has its number there."""
    scenery = Scenery(study, Projection(study))
    printer = _Printer(study, plan, scenery)
    stations = printer.stations
    whole = fitted(np.vstack((stations, printer.points, printer.unused)), _TALLEST)
    numbered = len(stations) <= _MOST_NUMBERED
    crowds = _crowds(stations * whole.scale, np.arange(len(stations))) if numbered else []
    left = np.full(len(stations), numbered)
    frames = {}
    insets = {}
    for letter, rows in zip(string.ascii_uppercase, crowds, strict=False):
        left[rows] = False
        pixels = whole.pixels(stations[rows])
        frames[letter] = [*pixels.min(axis=0).tolist(), *pixels.max(axis=0).tolist()]
        whole.reserve((frames[letter][0] - 8, frames[letter][1] + 5, 7, 7))
        sheet = fitted(stations[rows], _INSET_HEIGHT, _MOST_ENLARGED * whole.scale)
        sheet.height = _INSET_HEIGHT
        insets[letter] = printer.plan_map(sheet, np.isin(np.arange(len(stations)), rows))
    main = printer.plan_map(whole, left)
    main.frames = frames
    close = stations if has_streets(study) and len(stations) <= _MOST_CLOSE_UPS else stations[:0]
    return PrintedMaps(
        main,
        insets,
        [printer.street_map(Sheet(*_CLOSE_UP, km, 1000 / _CLOSE_UP_METRES)) for km in close],
        numbered,
        {use.name: _use_map(_Printer(study, plan, scenery, use.name), whole) for use in study.uses if use.name},
        scenery,
    )


def fitted(km: Floats, tallest: int, largest_scale: float = math.inf) -> Sheet:
    """A sheet of the page's width that holds some positions."""
    span = np.maximum(np.ptp(km, axis=0), 0.1)
    scale = float(min((WIDTH - 2 * _MARGIN) / span[0], (tallest - 2 * _MARGIN) / span[1], largest_scale))
    return Sheet(WIDTH, max(round(span[1] * scale) + 2 * _MARGIN, 200), (km.min(axis=0) + km.max(axis=0)) / 2, scale)


def scale_bar(sheet: Sheet) -> tuple[str, float]:
    """The words and the length of a round distance, for which room is kept on the sheet."""
    most = sheet.width / 5 * sheet.metres
    power = 10 ** math.floor(math.log10(most))
    metres = max(step * power for step in (1, 2, 5) if step * power <= most)
    length = round(metres / sheet.metres, 1)
    sheet.reserve((length / 2 + 28, sheet.height - 11, length / 2 + 24, 8))
    return distance(metres / 1000), length


def _use_map(printer: "_Printer", whole: Sheet) -> PrintedMap:
    """It is printed at half the size, so its dots are twice as wide."""
    sheet = Sheet(whole.width, whole.height, whole.middle, whole.scale)
    drawn = printer.plan_map(sheet, np.zeros(len(printer.stations), dtype=bool))
    demand, unserved = ({2 * size: path for size, path in dots.items()} for dots in (drawn.demand, drawn.unserved))
    return replace(drawn, demand=demand, unserved=unserved, lines="", unused="", labels=[])


def _crowds(pixels: Floats, rows: Ints) -> list[Ints]:
    """Groups of stations whose numbers would touch. They come of cutting the map in two, so no frames overlap."""
    own = pixels[rows]
    crowded = (np.abs(own[:, None] - own) < 2 * RADIUS + 2).all(axis=2).sum(axis=1) > 1
    if crowded.sum() < _LEAST_CROWD:
        return []
    inside = ((own >= own[crowded].min(axis=0)) & (own <= own[crowded].max(axis=0))).all(axis=1)
    rows = rows[inside]
    excess = np.ptp(own[inside], axis=0) / (_INSET_SHARES * (WIDTH, _TALLEST))
    if excess.max() <= 1 and len(rows) <= _MOST_CROWD:
        return [rows]
    along = pixels[rows, excess.argmax()]
    order = np.argsort(along, kind="stable")
    # The cut is at the widest gap in the middle half.
    quarter = len(rows) // 4
    cut = quarter + 1 + int(np.diff(along[order])[quarter : len(rows) - 1 - quarter].argmax())
    return _crowds(pixels, rows[order[:cut]]) + _crowds(pixels, rows[order[cut:]])


class _Printer:
    """Draws a plan, or `only` one use of it, on any sheet. Its positions are held in kilometres."""

    def __init__(self, study: Study, plan: CheckedPlan, scenery: Scenery, only: str = "") -> None:
        project = Projection(study)
        sites = project(study.sites.xy)
        points = project(study.demand.xy)
        shown = shown_points(study, only)
        standing = plan.station_site[shown_stations(study, plan, only)]
        self.scenery = scenery
        self.stations = sites[standing]
        self.existing = study.sites.having("existing")[standing].tolist()
        self.unused = np.delete(sites, plan.station_site, axis=0)
        # The uses of one place share a dot.
        self.points, place = np.unique(points[shown], axis=0, return_inverse=True)
        self.unserved = np.bincount(place.ravel(), (plan.unserved * study.counts_as)[shown])
        self.served = np.bincount(place.ravel(), ((study.demand.vehicles - plan.unserved) * study.counts_as)[shown])
        self.trips = np.stack((points[plan.trip_demand], sites[plan.trip_site]), axis=1)[shown[plan.trip_demand]]
        feeding = [draw.row for draw in draws(study, plan) if draw.stations and not only]
        self.substations = project(substation_positions(study)[feeding])

    def street_map(self, sheet: Sheet, numbered: Bools | None = None) -> PrintedMap:
        """The basemap and the stations. Numbers come before names, and in a close-up streets before places."""
        text, length = scale_bar(sheet)
        scenery = self.scenery
        if numbered is None:
            marks = self._marks(sheet, sheet.holds(self.stations))
            labels = scenery.street_labels(sheet) + scenery.place_labels(sheet)
        else:
            marks = self._marks(sheet, numbered)
            labels = scenery.place_labels(sheet) + scenery.street_labels(sheet)
        fills = scenery.fills(sheet)
        return PrintedMap(sheet.width, sheet.height, fills, scenery.strokes(sheet), marks, labels, text, length)

    def plan_map(self, sheet: Sheet, numbered: Bools) -> PrintedMap:
        """The same with demand, trips and unused sites. Dots shrink as the sheet holds more of them."""
        drawn = self.street_map(sheet, numbered)
        inside = sheet.holds(self.points)
        largest = np.clip(110 / math.sqrt(max(inside.sum(), 1)), 2, 8)
        # A few large places would otherwise shrink all the others to specks.
        most = max(np.quantile(np.maximum(self.served, self.unserved), 0.98, method="higher"), 1e-9)
        for dots, counts in ((drawn.demand, self.served), (drawn.unserved, self.unserved)):
            sizes = np.maximum(np.round(2 * largest * np.sqrt(np.minimum(counts / most, 2))) / 2, 1.5) * (counts > 0)
            for size in np.unique(sizes[inside & (sizes > 0)]).tolist():
                dots[size] = sheet.dots(self.points[sizes == size])
        trips = self.trips[sheet.holds(self.trips).any(axis=1)]
        if len(trips) <= _MOST_LINES:
            drawn.lines = "".join(map(svg_line, sheet.pixels(trips)))
        drawn.unused = sheet.dots(self.unused)
        drawn.substations = sheet.pixels(self.substations[sheet.holds(self.substations)]).tolist()
        return drawn

    def _marks(self, sheet: Sheet, numbered: Bools) -> list[Mark]:
        """A number stands on its station if that hides no other, and else at the nearest free place, on a leader."""
        rows = np.flatnonzero(sheet.holds(self.stations))
        pixels = sheet.pixels(self.stations[rows])
        half = RADIUS + 0.5
        labels: dict[int, tuple[float, float]] = {}
        for at in np.flatnonzero(numbered[rows]).tolist():
            x, y = pixels[at].tolist()
            if (np.abs(pixels - (x, y)) < half + 3).all(axis=1).sum() == 1 and sheet.take((x, y, half, half)):
                labels[at] = x, y
        sheet.reserve(*((x, y, 3, 3) for x, y in pixels[:_MOST_NUMBERED].tolist()))
        for at in np.flatnonzero(numbered[rows]).tolist():
            for x, y in (pixels[at] + _DETOURS).round(1).tolist():
                if at not in labels and sheet.take((x, y, half, half)):
                    labels[at] = x, y
        return [
            Mark(row + 1, self.existing[row], (x, y), labels.get(at))
            for at, (row, (x, y)) in enumerate(zip(rows.tolist(), pixels.tolist(), strict=True))
        ]
