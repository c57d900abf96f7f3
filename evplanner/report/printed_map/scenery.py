"""The basemap in print: the layers of water, roads and names that lie behind the dashboard's map."""

import math
from typing import Any, NamedTuple

import numpy as np

from evplanner.model.study import Study
from evplanner.report.printed_map.sheet import Projection, Sheet, svg_line
from evplanner.views.colors import LIGHT, mixed
from evplanner.views.map.backdrop import backdrop, place_names
from evplanner.views.map.layers import Marks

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


class _Paths(NamedTuple):
    """A layer of lines, as shapely takes them."""

    props: dict[str, Any]
    lines: Any
    names: list[str]


class Scenery:
    """A study's backdrop in kilometres, ready to be cut to any sheet."""

    def __init__(self, study: Study, project: Projection) -> None:
        import shapely

        self._project = project
        self._places = place_names(study.basemap, LIGHT)
        self._paths = []
        self._areas = {}
        for layer in backdrop(study, LIGHT):
            if layer.kind == "SolidPolygonLayer":
                shores = ([project(ring) for ring in row["p"]] for row in layer.rows)
                polygons = np.array([shapely.Polygon(outer, holes) for outer, *holes in shores], dtype=object)
                self._areas[f"#{bytes(layer.props['get_fill_color'][:3]).hex()}"] = shapely.make_valid(polygons)
            elif layer.kind == "PathLayer":
                rows = [row for row in layer.rows if len(row["p"]) > 1]
                lines = np.array([shapely.LineString(project(row["p"])) for row in rows], dtype=object)
                self._paths.append(_Paths(layer.props, lines, [row.get("t", "") for row in rows]))
            elif isinstance(layer.rows, Marks):
                cells = shapely.linestrings(project(np.stack((layer.rows.xy, layer.rows.columns["q"]), axis=1)))
                self._paths.append(_Paths(layer.props, cells, []))

    def fills(self, sheet: Sheet) -> dict[str, str]:
        """By its colour, the outline of the water and of what is not mapped, to be filled by the even-odd rule."""
        import shapely

        fills = {}
        for color, polygons in self._areas.items():
            parts = shapely.get_parts(shapely.intersection(polygons, shapely.box(*sheet.corners.ravel())))
            if path := line_path(shapely.get_rings(parts[shapely.area(parts) * sheet.scale**2 > 2]), sheet):
                fills[color] = path
        return fills

    def strokes(self, sheet: Sheet) -> list[Stroke]:
        """Rivers, roads from the least to the greatest, and borders."""
        strokes = []
        for props, lines, _ in self._paths:
            width = props["get_width"]
            if "width_max_pixels" in props:
                width = min(max(width / sheet.metres, props["width_min_pixels"]), props["width_max_pixels"])
            *rgb, alpha = props["get_color"]
            if width >= _THINNEST and (path := line_path(cut(lines, sheet), sheet)):
                strokes.append(Stroke(mixed(LIGHT.land, f"#{bytes(rgb).hex()}", alpha / 255), round(width, 1), path))
        return strokes

    def place_labels(self, sheet: Sheet) -> list[Label]:
        """The names of places for which the sheet has room."""
        labels = []
        for row in self._places.rows:
            km = self._project(row["p"])
            lines = row["t"].split("\n")
            size = row["size"] - 2.5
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

        frame = shapely.box(*sheet.corners.ravel())
        streets = []
        for props, lines, names in self._paths:
            if sheet.metres <= props.get("named_within", 0):
                near = np.flatnonzero(shapely.intersects(frame, shapely.envelope(lines)))
                streets += [(lines[row], names[row]) for row in near.tolist() if names[row]]
        labels: dict[str, Label] = {}
        for line, name in sorted(streets, key=lambda street: street[0].distance(shapely.Point(sheet.middle))):
            if name not in labels:
                found = (_along(part, name, sheet) for part in cut(line, sheet))
                if label := next(filter(None, found), None):
                    labels[name] = label
        return list(labels.values())


def _along(line: Any, name: str, sheet: Sheet) -> Label | None:
    import shapely

    span = math.ceil(len(name) * _STREET_SIZE * _LETTER / _STEP_PIXELS)
    marks = shapely.line_interpolate_point(line, np.arange(0, line.length, _STEP_PIXELS / sheet.scale))
    steps = sheet.pixels(shapely.get_coordinates(marks))
    chords = steps[span:] - steps[:-span]
    middles = (steps[span:] + steps[:-span]) / 2
    straight = np.flatnonzero(np.hypot(*chords.T) > 0.98 * span * _STEP_PIXELS)
    for start in straight[np.argsort(np.hypot(*(middles[straight] - sheet.pixels(sheet.middle)).T))].tolist():
        if sheet.take(*((x, y, 4.5, 4.5) for x, y in steps[start : start + span + 1].tolist())):
            angle = (math.degrees(math.atan2(*chords[start][::-1])) + 90) % 180 - 90
            x, y = middles[start].round(1).tolist()
            return Label([name], x, y, _STREET_SIZE, round(angle, 1))
    return None


def cut(lines: Any, sheet: Sheet) -> Any:
    """The parts of some lines that lie on a sheet."""
    import shapely

    return shapely.get_parts(shapely.clip_by_rect(lines, *sheet.corners.ravel()))


def line_path(lines: Any, sheet: Sheet) -> str:
    """Lines with no detail below half a pixel; none where they are too many for a page."""
    import shapely

    km, line = shapely.get_coordinates(shapely.simplify(lines, 0.5 / sheet.scale), return_index=True)
    if not 0 < len(km) <= _MOST_POSITIONS:
        return ""
    return "".join(map(svg_line, np.split(sheet.pixels(km), np.flatnonzero(np.diff(line)) + 1)))
