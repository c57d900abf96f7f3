"""The basemap in print: the water, roads and names of the dashboard's map, in the same styles."""

import math
from typing import Any, NamedTuple

import numpy as np

from evplanner.model.arrays import Floats
from evplanner.model.study import Study
from evplanner.report.printed_map.sheet import Projection, Sheet, svg_line
from evplanner.views.colors import LIGHT, mixed
from evplanner.views.map.backdrop import LINE_STYLES, has_streets, place_names

_THINNEST = 0.25
_MOST_POSITIONS = 80_000
_STEP_PIXELS = 6
_STREET_SIZE = 9
_LETTER = 0.53
"""The width of a letter, as a share of its size."""


class Stroke(NamedTuple):
    """Lines of one look, as an SVG path."""

    color: str
    width: float
    path: str


class Label(NamedTuple):
    """A name around its middle, turned by `angle` degrees."""

    lines: list[str]
    x: float
    y: float
    size: float
    angle: float = 0.0
    bold: bool = False


class Scenery:
    """A study's backdrop in kilometres, ready to be cut to any sheet."""

    def __init__(self, study: Study, project: Projection) -> None:
        import shapely

        basemap = study.basemap
        lines = list(basemap.lines) if basemap else []
        self._lines = _strings([project(line.xy) for line in lines])
        self._kinds, self._names = np.array([line.kind for line in lines]), [line.name for line in lines]
        bodies = ([project(ring) for ring in rings] for rings in (basemap.water if basemap else ()))
        self._water = shapely.make_valid(np.array([shapely.Polygon(rings[0], rings[1:]) for rings in bodies], object))
        roads = study.roads.lines() if study.roads is not None and not has_streets(study) else ()
        self._plain = _strings([project(line) for line in (*study.outlines, *roads) if len(line) > 1])
        self._places, self._project = place_names(basemap, LIGHT), project

    def water(self, sheet: Sheet) -> str:
        """The shores, to be filled by the even-odd rule."""
        import shapely

        parts = shapely.get_parts(shapely.intersection(self._water, shapely.box(*sheet.corners.ravel())))
        return _path(shapely.get_rings(parts[shapely.area(parts) * sheet.scale**2 > 2]), sheet)

    def strokes(self, sheet: Sheet) -> list[Stroke]:
        """Rivers, roads from the least to the greatest, and borders."""
        strokes = []
        for kind, style in LINE_STYLES.items():
            width = round(min(max(style.metres / sheet.metres, style.least), style.most), 1)
            if width >= _THINNEST:
                strokes.append(
                    Stroke(style.color(LIGHT), width, _path(_cut(self._lines[self._kinds == kind], sheet), sheet))
                )
        strokes.append(Stroke(mixed(LIGHT.land, LIGHT.muted, 0.35), 0.8, _path(_cut(self._plain, sheet), sheet)))
        return [stroke for stroke in strokes if stroke.path]

    def place_labels(self, sheet: Sheet) -> list[Label]:
        """The names of places for which the sheet has room."""
        labels = []
        for row in self._places.rows:
            km, lines, size = self._project(np.array(row["p"])), row["t"].split("\n"), row["size"] - 2.5
            if sheet.metres <= row["within"] and sheet.holds(km):
                half = np.array([max(map(len, lines)) * size * (_LETTER + 0.05), len(lines) * size]) / 2
                for shift in self._places.props["shifts"][: row["tries"]]:
                    x, y = (sheet.pixels(km) + shift + np.sign(shift) * half).round(1).tolist()
                    if sheet.take((x, y, half[0] + 3, half[1] + 3)):
                        labels.append(Label(lines, x, y, size, bold=True))
                        break
        return labels

    def street_labels(self, sheet: Sheet) -> list[Label]:
        """Each street's name once, as near to the middle of the sheet as it fits. The nearest streets come first."""
        import shapely

        rows = np.flatnonzero(shapely.intersects(shapely.box(*sheet.corners.ravel()), shapely.envelope(self._lines)))
        labels: dict[str, Label] = {}
        for row in rows[np.argsort(shapely.distance(shapely.Point(sheet.middle), self._lines[rows]))].tolist():
            name = self._names[row]
            if name and name not in labels and sheet.metres <= LINE_STYLES[self._kinds[row]].named_within:
                found = (_along(part, name, sheet) for part in _cut(self._lines[[row]], sheet))
                if label := next(filter(None, found), None):
                    labels[name] = label
        return list(labels.values())


def _along(line: Any, name: str, sheet: Sheet) -> Label | None:
    import shapely

    span = math.ceil(len(name) * _STREET_SIZE * _LETTER / _STEP_PIXELS)
    marks = shapely.line_interpolate_point(line, np.arange(0, line.length, _STEP_PIXELS / sheet.scale))
    steps = sheet.pixels(shapely.get_coordinates(marks))
    chords, middles = steps[span:] - steps[:-span], (steps[span:] + steps[:-span]) / 2
    straight = np.flatnonzero(np.hypot(*chords.T) > 0.98 * span * _STEP_PIXELS)
    for start in straight[np.argsort(np.hypot(*(middles[straight] - sheet.pixels(sheet.middle)).T))].tolist():
        if sheet.take(*((x, y, 4.5, 4.5) for x, y in steps[start : start + span + 1].tolist())):
            angle = (math.degrees(math.atan2(*chords[start][::-1])) + 90) % 180 - 90
            x, y = middles[start].round(1).tolist()
            return Label([name], x, y, _STREET_SIZE, round(angle, 1))
    return None


def _strings(lines: list[Floats]) -> Any:
    import shapely

    return np.array([shapely.LineString(line) for line in lines], dtype=object)


def _cut(lines: Any, sheet: Sheet) -> Any:
    import shapely

    return shapely.get_parts(shapely.clip_by_rect(lines, *sheet.corners.ravel()))


def _path(lines: Any, sheet: Sheet) -> str:
    """Lines with no detail below half a pixel; none where they are too many for a page."""
    import shapely

    km, line = shapely.get_coordinates(shapely.simplify(lines, 0.5 / sheet.scale), return_index=True)
    if not 0 < len(km) <= _MOST_POSITIONS:
        return ""
    return "".join(map(svg_line, np.split(sheet.pixels(km), np.flatnonzero(np.diff(line)) + 1)))
