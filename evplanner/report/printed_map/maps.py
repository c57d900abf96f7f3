"""A plan's maps: the whole study, insets where stations crowd, and the streets around each station."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from evplanner.model.arrays import Bools, Floats
from evplanner.model.plan import CheckedPlan
from evplanner.model.study import Study
from evplanner.report.printed_map.scenery import Label, Scenery, Stroke
from evplanner.report.printed_map.sheet import Projection, Sheet, svg_dots, svg_line
from evplanner.views.map.backdrop import has_streets

WIDTH = 720
RADIUS = 8.5
_TALLEST = 600
_MARGIN = 24
_INSET_HEIGHT = 430
_INSET_SHARES = np.array([0.42, 0.3])
"""An inset shows at most this much of the whole map's width, and of its greatest height."""
_INSETS = "ABCDEFGH"
_LEAST_CROWD, _MOST_CROWD = 5, 45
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
    water: str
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


def printed_maps(study: Study, plan: CheckedPlan) -> PrintedMaps:
    """Fit the demand and the sites to the page. A station that an inset shows has its number there."""
    printer = _Printer(study, plan)
    stations, everything = printer.stations, np.vstack((printer.points, printer.sites))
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
    )


def _middle(km: Floats) -> Floats:
    return (km.min(axis=0) + km.max(axis=0)) / 2


def _insets(stations: Floats, scale: float) -> list[Sheet]:
    """Sheets over the places where most numbers would touch at the `scale` of the whole map."""
    apart = np.abs(stations[:, None] - stations) * scale
    crowded, insets = (apart < 2 * RADIUS + 2).all(axis=2).sum(axis=1) > 1, list[Sheet]()
    near = (apart < _INSET_SHARES * (WIDTH, _TALLEST) / 2).all(axis=2)
    while crowded.any() and len(insets) < len(_INSETS):
        middle = int((near & crowded).sum(axis=1).argmax())
        members, room = np.flatnonzero(near[middle] & crowded), np.array([WIDTH, _INSET_HEIGHT]) - 2 * _MARGIN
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
    """Draws one plan on any sheet."""

    def __init__(self, study: Study, plan: CheckedPlan) -> None:
        project = Projection(study)
        self.plan, self.vehicles, self.scenery = plan, study.demand.vehicles, Scenery(study, project)
        self.points, self.sites = project(study.demand.xy), project(study.sites.xy)
        self.stations = self.sites[plan.station_site]
        self.existing = study.sites.having("existing")[plan.station_site].tolist()

    def street_map(self, sheet: Sheet, numbered: Bools | None = None) -> PrintedMap:
        """The basemap and the stations. Numbers come before names."""
        most = sheet.width / 5 * sheet.metres
        metres = max(length for step in (1, 2, 5) if (length := step * 10 ** math.floor(math.log10(most))) <= most)
        text, length = f"{metres:g} m" if metres < 1000 else f"{metres / 1000:g} km", round(metres / sheet.metres, 1)
        sheet.reserve((length / 2 + 28, sheet.height - 11, length / 2 + 24, 8))
        marks = self._marks(sheet, sheet.holds(self.stations) if numbered is None else numbered)
        naming = self.scenery.place_labels, self.scenery.street_labels
        labels = [label for name in naming[:: -1 if numbered is None else 1] for label in name(sheet)]
        water, strokes = self.scenery.water(sheet), self.scenery.strokes(sheet)
        return PrintedMap(sheet.width, sheet.height, water, strokes, marks, labels, text, length)

    def plan_map(self, sheet: Sheet, numbered: Bools) -> PrintedMap:
        """The same with demand, trips and unused sites."""
        plan, drawn, inside = self.plan, self.street_map(sheet, numbered), sheet.holds(self.points)
        points, sites = sheet.pixels(self.points), sheet.pixels(self.sites)
        largest = float(np.clip(110 / math.sqrt(max(inside.sum(), 1)), 2, 8))
        sizes = np.maximum(np.round(2 * largest * np.sqrt(self.vehicles / max(self.vehicles.max(), 1))) / 2, 1.5)
        shown = inside & (self.vehicles > 0)
        drawn.demand = {size: svg_dots(points[shown & (sizes == size)]) for size in np.unique(sizes[shown]).tolist()}
        trips = inside[plan.trip_demand] | sheet.holds(self.sites)[plan.trip_site]
        if trips.sum() <= _MOST_LINES:
            ends = np.stack((points[plan.trip_demand[trips]], sites[plan.trip_site[trips]]), axis=1)
            drawn.lines = "".join(map(svg_line, ends))
        unused = sheet.holds(self.sites)
        unused[plan.station_site] = False
        drawn.unserved, drawn.unused = svg_dots(points[inside & (plan.unserved > 0)]), svg_dots(sites[unused])
        return drawn

    def _marks(self, sheet: Sheet, numbered: Bools) -> list[Mark]:
        """A number stands on its station if that hides no other, and else at the nearest free place, on a leader."""
        rows = np.flatnonzero(sheet.holds(self.stations))
        pixels, half = sheet.pixels(self.stations[rows]), RADIUS + 0.5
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
