"""Stations coloured by their busy chance."""

from functools import lru_cache

import numpy as np

from evplanner.model.plan import CheckedPlan
from evplanner.model.study import Study
from evplanner.model.tolerances import SLACK
from evplanner.views.colors import Palette
from evplanner.views.map.layers import Layer, dots
from evplanner.views.map.stations import shown_busy, shown_stations

_EDGES = (0.1, 0.2, 0.4)
_LABELS = ("Busy chance up to 10%", "10 to 20%", "20 to 40%", "Over 40%")


@lru_cache(maxsize=8)
def busy_layers(study: Study, plan: CheckedPlan, colors: Palette, radius: float, only: str = "") -> tuple[Layer, ...]:
    """A disc for each station, in four bands. A busier one is also larger, so that colour is not the only sign."""
    shown = shown_stations(study, plan, only)
    band = np.searchsorted(_EDGES, shown_busy(study, plan, only)[shown] - SLACK)
    xy = study.sites.xy[plan.station_site[shown]]
    fills = colors.sky, colors.blue, colors.orange, colors.red
    layers = []
    for at, (label, fill) in enumerate(zip(_LABELS, fills, strict=True)):
        named = label if at == 0 or (band < at).any() else f"Busy chance {label.lower()}"
        layers.append(dots(f"busy-{at}", xy[band == at], fill, radius=radius * (0.6 + 0.15 * at), label=named))
    return tuple(layers)
