"""Chargers in use and power, by the hour of the day."""

import math
from typing import Any

import plotly.graph_objects as go

from evplanner.analysis.drivers.hours import Hours
from evplanner.model.arrays import Floats
from evplanner.views.charts.base import Points, axis, chart, line
from evplanner.views.colors import LIGHT, Palette


def by_hour(hours: Hours, colors: Palette = LIGHT) -> go.Figure:
    """The chargers in use above the power, each below a dashed line at its limit."""
    load = hours.load
    look: dict[str, Any] = {"steps": True, "mode": "lines", "hovertemplate": "%{y:,.1f}"}
    series = [
        line("In use, average day", _steps(load.in_use[hours.row]), colors.blue, yaxis="y2", **look),
        line("All chargers", _level(hours.chargers), colors.muted, dashed=True, yaxis="y2", **look),
        line("kW, average day", _steps(load.kw[hours.row]), colors.green, **look),
        line("kW, highest seen", _steps(load.highest_kw[hours.row]), colors.orange, **look),
    ]
    if math.isfinite(hours.limit_kw):
        series.append(line(hours.limit, _level(hours.limit_kw), colors.red, dashed=True, **look))
    x = axis("Hour of the day", colors, range=[0, 24], dtick=3)
    power = axis("Power (kW)", colors, domain=[0, 0.46], rangemode="tozero")
    in_use = axis("Chargers", colors, domain=[0.54, 1], rangemode="tozero")
    return chart(series, x, power, colors, yaxis2=in_use, hoversubplots="axis")


def _steps(values: Floats) -> Points:
    """The last hour's value is repeated at midnight, so that its step is drawn."""
    return list(enumerate([*values.tolist(), float(values[-1])]))


def _level(value: float) -> Points:
    return [(hour, value) for hour in range(25)]
