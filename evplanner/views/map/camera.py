"""Where a map looks at first."""

import math
from typing import Any

import numpy as np

from evplanner.model.arrays import Floats
from evplanner.model.study import Study

MARGIN_PIXELS = 28
_WORLD_PIXELS = 512


def extent(study: Study) -> Floats:
    """Two opposite corners of the box that holds a study."""
    if study.grid is not None:
        corners = np.array([[0.0, 0.0], [study.grid.side - 1.0] * 2])
        xy = np.vstack((study.demand.xy, study.sites.xy, corners))
        return np.array([xy.min(axis=0) - 0.2, xy.max(axis=0) + 0.2])
    xy = np.vstack((study.demand.xy, study.sites.xy))
    return np.array([xy.min(axis=0), xy.max(axis=0)])


def fit(xy: Floats, geographic: bool, width: float, height: float) -> dict[str, Any]:
    """The view state that shows all these positions in a map of that many pixels."""
    if geographic:
        north = np.degrees(np.arcsinh(np.tan(np.radians(np.clip(xy[:, 1], -85, 85)))))
        xy = np.column_stack((xy[:, 0], north))
    low = xy.min(axis=0)
    high = xy.max(axis=0)
    x, y = ((low + high) / 2).tolist()
    room = np.maximum(np.array([width, height]) - 2 * MARGIN_PIXELS, 100)
    scale = float(np.min(room / np.maximum(high - low, 0.005 if geographic else 0.5)))
    if not geographic:
        return {"target": [x, y, 0], "zoom": round(math.log2(scale), 2)}
    latitude = math.degrees(math.atan(math.sinh(math.radians(y))))
    return {"longitude": x, "latitude": latitude, "zoom": round(math.log2(scale * 360 / _WORLD_PIXELS), 2)}
