"""What lies behind a plan and needs no network: a grid's cells, district borders, roads."""

from functools import lru_cache

import numpy as np

from evplanner.model.roads.network import RoadNetwork
from evplanner.model.study import Study
from evplanner.views.colors import Palette
from evplanner.views.map.layers import Layer, paths, segments


def backdrop(study: Study, colors: Palette) -> list[Layer]:
    """The layers to draw first."""
    layers = [paths("borders", study.outlines, colors.muted, alpha=80)]
    if study.grid is not None:
        layers.append(_cells(study.grid.side, colors))
    if study.roads is not None:
        layers.append(_roads(study.roads, colors))
    return layers


def _cells(side: int, colors: Palette) -> Layer:
    edges = np.arange(side + 1) - 0.5
    starts = np.column_stack((edges, np.full(side + 1, edges[0])))
    ends = np.column_stack((edges, np.full(side + 1, edges[-1])))
    both = [np.vstack((points, points[:, ::-1])) for points in (starts, ends)]
    return segments("cells", both[0], both[1], colors.faint, label="1 km cells")


@lru_cache(maxsize=4)
def _roads(roads: RoadNetwork, colors: Palette) -> Layer:
    return paths("roads", roads.lines(), colors.muted, alpha=90)
