"""How far vehicles travel."""

import math

import numpy as np
import streamlit as st

from evplanner.model.plan import CheckedPlan
from evplanner.ui.widgets.charts.base import axis, chart
from evplanner.ui.widgets.window import palette

_MOST_BARS = 12


def trip_bands(plan: CheckedPlan) -> dict[str, int]:
    """Vehicles a day by length of trip, in bands of a round width, each named by its upper limit in km."""
    longest = max(float(plan.trip_km.max(initial=0.0)), 0.1)
    unit = 10.0 ** math.floor(math.log10(longest / _MOST_BARS))
    width = next(unit * step for step in (1, 2, 2.5, 5, 10) if unit * step * _MOST_BARS >= longest)
    band = np.maximum(np.ceil(plan.trip_km / width - 1e-9).astype(np.int64) - 1, 0)
    vehicles = np.bincount(band, weights=plan.trip_vehicles)
    return {f"{(number + 1) * width:g}": int(total) for number, total in enumerate(vehicles)}


def draw_trips(plan: CheckedPlan, *, key: str, height: int) -> None:
    """A histogram of trip lengths."""
    bands = trip_bands(plan)
    bars = {"type": "bar", "name": "Vehicles a day", "data": list(bands.values()), "color": palette().green}
    x = axis("trip of up to … km", type="category", data=list(bands))
    spec = chart([bars | {"barCategoryGap": "15%"}], x, axis("vehicles a day", minInterval=1), legend={"show": False})
    spec["grid"]["top"] = 8
    st.echarts_chart(spec, key=key, height=height, alt="Vehicles a day by length of trip")
