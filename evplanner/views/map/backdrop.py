"""What lies behind a plan and needs no network: a grid's cells, water, borders, roads and names."""

import re
import textwrap
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from evplanner.model.arrays import Floats
from evplanner.model.basemap import PLACE_KINDS, Basemap
from evplanner.model.roads.network import RoadNetwork
from evplanner.model.study import Study
from evplanner.views.colors import Palette, mixed, rgba
from evplanner.views.map.layers import Layer, Row, paths, segments

OSM_CREDIT = "© OpenStreetMap contributors"
_LINE_LETTERS = 18
_UNMAPPED_DEGREES = 20
"""How far around a basemap the grey of the unknown reaches."""


class LineStyle(NamedTuple):
    """A line is as wide as on the ground, between a least and a greatest width in pixels."""

    shade: float
    """How far its colour lies from the land's towards the ink."""
    metres: float
    least: float
    most: float
    named_within: float
    """Its name shows once a pixel is at most this many metres."""

    def color(self, colors: Palette) -> str:
        """A line with no shade is water."""
        return mixed(colors.land, colors.ink, self.shade) if self.shade else colors.water


LINE_STYLES = {
    "river": LineStyle(0, 25, 1.5, 14, 12),
    "path": LineStyle(0.12, 2, 0, 2, 2),
    "service": LineStyle(0.12, 3.5, 0, 5, 2),
    "street": LineStyle(0.14, 7, 0.6, 11, 4),
    "secondary": LineStyle(0.2, 10, 1, 13, 7),
    "primary": LineStyle(0.26, 11, 1.4, 14, 10),
    "motorway": LineStyle(0.33, 13, 1.8, 15, 10),
}
PLACE_STYLES = {
    "city": (16, 2000),
    "town": (14, 300),
    "suburb": (12, 70),
    "village": (12, 120),
    "quarter": (12, 30),
    "neighbourhood": (11, 12),
    "hamlet": (11, 16),
}
"""The size of a name, and the most metres in a pixel at which it shows."""


def on_backdrop(study: Study, layers: Sequence[Layer], colors: Palette, *, streets: bool = False) -> list[Layer]:
    """Layers with the study's backdrop under them and its names over them. A map of `streets` has its own names."""
    names = place_names(None if streets else study.basemap, colors)
    return [*backdrop(study, colors, streets=streets), *layers, names]


def backdrop(study: Study, colors: Palette, *, streets: bool = False) -> list[Layer]:
    """The layers to draw first. Over a map of `streets` from elsewhere, only the study's borders are left."""
    basemap = None if streets else study.basemap
    layers = list(_basemap_layers(basemap, colors)) if basemap else []
    if study.roads is not None and not streets and not has_streets(study):
        layers.append(_roads(study.roads, colors))
    layers.append(paths("borders", study.outlines, colors.muted, alpha=80))
    if study.grid is not None:
        layers.append(_cells(study.grid.side, colors))
    for layer in layers:
        layer.props["backdrop"] = True
    return layers


def has_streets(study: Study) -> bool:
    """Whether a study's own basemap has roads."""
    return study.basemap is not None and len(study.basemap.lines) > 0


def backdrop_credit(study: Study) -> str:
    """Whom to thank for the backdrop."""
    return OSM_CREDIT if study.roads is not None or has_streets(study) else ""


def name_color(colors: Palette) -> str:
    """The colour of the names of places and streets."""
    return mixed(colors.land, colors.ink, 0.7)


@lru_cache(maxsize=4)
def place_names(basemap: Basemap | None, colors: Palette) -> Layer:
    """The names to draw last, the most important first. They give way to the stations."""
    rows: list[Row] = [
        {"p": [lon, lat], "t": _wrapped(name), "size": PLACE_STYLES[kind][0], "within": PLACE_STYLES[kind][1]}
        for kind, name, lon, lat in sorted(basemap.places if basemap else (), key=lambda at: PLACE_KINDS.index(at.kind))
    ]
    shifts = [[0, 0], [0, -9], [0, 9], [0, -18], [0, 18], [22, 0], [-22, 0], [34, 0], [-34, 0]]
    for row in rows:
        row["tries"] = len(shifts) if row["size"] >= PLACE_STYLES["town"][0] else 5
    style = {"get_color": rgba(name_color(colors)), "weight": 600, "shifts": shifts, "apart": 12}
    return Layer("Names", "places", rows, style)


def _wrapped(name: str) -> str:
    """A long name on several lines, broken at spaces and after dashes between two names."""
    parts = re.split(r"(?<=–)", name[:60]) if len(name) > _LINE_LETTERS else [name]
    return "\n".join(line for part in parts for line in textwrap.wrap(part, _LINE_LETTERS, break_long_words=False))


@lru_cache(maxsize=4)
def _basemap_layers(basemap: Basemap, colors: Palette) -> tuple[Layer, ...]:
    layers = [_areas("water", basemap.water, colors.water)]
    if basemap.extent is not None:
        corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)])
        around = np.clip(basemap.extent[0] + _UNMAPPED_DEGREES * corners, (-180, -85), (180, 85))
        layers.insert(0, _areas("unmapped", [(around, basemap.extent)], mixed(colors.land, colors.ink, 0.09)))
    lines = sorted(basemap.lines, key=lambda line: -float(np.abs(line.xy[-1] - line.xy[0]).sum()))
    for kind, style in LINE_STYLES.items():
        props = {
            "get_path": "p",
            "get_color": rgba(style.color(colors)),
            "get_width": style.metres,
            "width_min_pixels": style.least,
            "width_max_pixels": style.most,
            "joint_rounded": True,
            "cap_rounded": True,
            "named_within": style.named_within,
            "name_color": rgba(name_color(colors)),
        }
        rows = [{"p": line.xy.tolist(), "t": line.name} for line in lines if line.kind == kind]
        layers.append(Layer("PathLayer", kind, rows, props))
    return tuple(layers)


def _areas(name: str, polygons: Sequence[Sequence[Floats]], color: str) -> Layer:
    rows = [{"p": [ring.tolist() for ring in rings]} for rings in polygons]
    return Layer("SolidPolygonLayer", name, rows, {"get_polygon": "p", "get_fill_color": rgba(color)})


def _cells(side: int, colors: Palette) -> Layer:
    edges = np.arange(side + 1) - 0.5
    starts = np.column_stack((edges, np.full(side + 1, edges[0])))
    ends = np.column_stack((edges, np.full(side + 1, edges[-1])))
    both = [np.vstack((points, points[:, ::-1])) for points in (starts, ends)]
    return segments("cells", both[0], both[1], colors.faint, label="1 km cells")


@lru_cache(maxsize=4)
def _roads(roads: RoadNetwork, colors: Palette) -> Layer:
    return paths("roads", roads.lines(), colors.muted, alpha=90)
