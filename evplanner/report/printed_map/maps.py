"""A plan's maps: the whole study, insets where stations crowd, and the streets around each station."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from evplanner.model.arrays import Bools, Floats
from evplanner.model.plan import CheckedPlan
from evplanner.model.study import Study
from evplanner.report.printed_map.scenery import Label, Scenery, Stroke
from evplanner.report.printed_map.sheet import Projection, Sheet, svg_line
from evplanner.views.colors import LIGHT
from evplanner.views.map.backdrop import has_streets
from evplanner.views.map.layers import Marks
from evplanner.views.map.plan import plan_layers

WIDTH = 720
RADIUS = 8.5
_TALLEST = 600
_MARGIN = 24
_INSET_HEIGHT = 430
_INSET_SHARES = np.array([0.42, 0.3])
"""An inset shows at most this much of the whole map's width, and of its greatest height."""
_INSETS = "ABCDEFGH"
_LEAST_CROWD = 5
_MOST_CROWD = 45
_CLOSE_UP = 234, 190
_CLOSE_UP_METRES = 1.9
_MOST_CLOSE_UPS = 60
_MOST_NUMBERED = 400
_MOST_LINES = 12_000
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
    """Dots by their diameter."""
    unserved: str = ""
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


def printed_maps(study: Study, plan: CheckedPlan) -> PrintedMaps:
    """Fit the demand and the sites to the page. A station that an inset shows has its number there."""
    scenery = Scenery(study, Projection(study))
    printer = _Printer(study, plan, scenery)
    stations = printer.stations
    everything = np.vstack((stations, printer.demand, printer.unserved, printer.unused))
    span = np.maximum(np.ptp(everything, axis=0), 0.1)
    scale = float(min((WIDTH - 2 * _MARGIN) / span[0], (_TALLEST - 2 * _MARGIN) / span[1]))
    whole = Sheet(WIDTH, max(round(span[1] * scale) + 2 * _MARGIN, 200), _middle(everything), scale)
    numbered = len(stations) <= _MOST_NUMBERED
    insets = dict(zip(_INSETS, _insets(stations, scale) if numbered else [], strict=False))
    left = np.full(len(stations), numbered)
    for inset in insets.values():
        left &= ~inset.holds(stations, RADIUS)
    frames = {letter: whole.pixels(inset.corners).ravel().tolist() for letter, inset in insets.items()}
    for x, y, *_ in frames.values():
        whole.reserve((max(x, 0) + 6, max(y - 8, 8), 7, 7))
    main = printer.plan_map(whole, left)
    main.frames = frames
    close = stations if has_streets(study) and len(stations) <= _MOST_CLOSE_UPS else stations[:0]
    return PrintedMaps(
        main,
        {letter: printer.plan_map(inset, inset.holds(stations)) for letter, inset in insets.items()},
        [printer.street_map(Sheet(*_CLOSE_UP, km, 1000 / _CLOSE_UP_METRES)) for km in close],
        numbered,
        {use.name: _use_map(_Printer(study, plan, scenery, use.name), whole) for use in study.uses if use.name},
    )


def _use_map(printer: "_Printer", whole: Sheet) -> PrintedMap:
    sheet = Sheet(whole.width, whole.height, whole.middle, whole.scale)
    return printer.plan_map(sheet, np.zeros(len(printer.stations), dtype=bool))


def _middle(km: Floats) -> Floats:
    return (km.min(axis=0) + km.max(axis=0)) / 2


def _insets(stations: Floats, scale: float) -> list[Sheet]:
    """Sheets over the places where most numbers would touch at the `scale` of the whole map."""
    apart = np.abs(stations[:, None] - stations) * scale
    crowded = (apart < 2 * RADIUS + 2).all(axis=2).sum(axis=1) > 1
    room = np.array([WIDTH, _INSET_HEIGHT]) - 2 * _MARGIN
    insets: list[Sheet] = []
    near = (apart < _INSET_SHARES * (WIDTH, _TALLEST) / 2).all(axis=2)
    while crowded.any() and len(insets) < len(_INSETS):
        middle = int((near & crowded).sum(axis=1).argmax())
        members = np.flatnonzero(near[middle] & crowded)
        if len(members) < _LEAST_CROWD:
            break
        if len(members) > _MOST_CROWD:
            # Starting at the northern end leaves one crowd for the next inset, and not one on each side.
            first = members[stations[members, 1].argmin()]
            members = members[np.argsort((apart[first, members] / room * (0.5, 1)).max(axis=1))[:_MOST_CROWD]]
        closer = min(float(np.min(room / np.maximum(np.ptp(stations[members], axis=0), 1e-3))), 12 * scale)
        insets.append(Sheet(WIDTH, _INSET_HEIGHT, _middle(stations[members]), closer))
        crowded &= ~insets[-1].holds(stations)
    return insets


class _Printer:
    """Draws the layers of a plan's map on any sheet. Their positions are held in kilometres."""

    def __init__(self, study: Study, plan: CheckedPlan, scenery: Scenery, only: str = "") -> None:
        project = Projection(study)
        layers = plan_layers(study, plan, LIGHT, only=only)
        marks = {layer.name: layer.rows for layer in layers if isinstance(layer.rows, Marks)}
        self.scenery = scenery
        self.stations = project(marks["stations"].xy)
        self.existing = marks["stations"].columns["existing"]
        self.demand = project(marks["demand"].xy)
        self.vehicles = marks["demand"].columns["vehicles"]
        self.unserved = project(marks["unserved"].xy)
        self.unused = project(np.vstack((marks["sites"].xy, marks["excluded"].xy)))
        self.trips = project(np.stack((marks["trips"].xy, marks["trips"].columns["q"]), axis=1))

    def street_map(self, sheet: Sheet, numbered: Bools | None = None) -> PrintedMap:
        """The basemap and the stations. Numbers come before names, and in a close-up streets before places."""
        most = sheet.width / 5 * sheet.metres
        power = 10 ** math.floor(math.log10(most))
        metres = max(step * power for step in (1, 2, 5) if step * power <= most)
        text = f"{metres:g} m" if metres < 1000 else f"{metres / 1000:g} km"
        length = round(metres / sheet.metres, 1)
        sheet.reserve((length / 2 + 28, sheet.height - 11, length / 2 + 24, 8))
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
        inside = sheet.holds(self.demand)
        largest = np.clip(110 / math.sqrt(max(inside.sum(), 1)), 2, 8)
        shares = self.vehicles / self.vehicles.max(initial=1)
        sizes = np.maximum(np.round(2 * largest * np.sqrt(shares)) / 2, 1.5)
        sizes[self.vehicles == 0] = 0
        for size in np.unique(sizes[inside & (sizes > 0)]).tolist():
            drawn.demand[size] = sheet.dots(self.demand[sizes == size])
        trips = self.trips[sheet.holds(self.trips).any(axis=1)]
        if len(trips) <= _MOST_LINES:
            drawn.lines = "".join(map(svg_line, sheet.pixels(trips)))
        drawn.unserved = sheet.dots(self.unserved)
        drawn.unused = sheet.dots(self.unused)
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
