"""How runs converge: the best plan and the bound over time."""

import math
from collections.abc import Mapping
from typing import Any

import plotly.graph_objects as go

from evplanner.analysis.objectives import TRAVEL, Measure
from evplanner.views.charts.base import Points, axis, chart, line
from evplanner.views.colors import LIGHT, Palette

_NEAR = 0.8
"""In a race, a bound is drawn once it reaches this share of the best plan."""


def convergence(
    objectives: Points,
    bounds: Points,
    colors: Palette = LIGHT,
    *,
    measure: Measure = TRAVEL,
    until: float = math.inf,
    lasted: float = 0.0,
) -> go.Figure:
    """Two curves of (seconds, value), up to the time `until`. A run may have `lasted` beyond its last point."""
    lasted = max([lasted, *(seconds for seconds, _ in (*objectives, *bounds))])
    end = min(until, lasted)
    series = [line("Best plan", _held(objectives, end, measure), colors.blue, steps=True)]
    if bounds:
        useful = _held(_useful(objectives, bounds), end, measure)
        series.append(line("Bound", useful, colors.orange, steps=True, dashed=True))
    return _over_time(series, lasted, colors, measure)


def race(
    runs: Mapping[str, tuple[Points, Points, float]], colors: Palette = LIGHT, *, measure: Measure = TRAVEL
) -> go.Figure:
    """Several runs overlaid, each as its objectives, its bounds and the seconds that it lasted. Bounds are dashed."""
    best = min((objectives[-1][1] for objectives, _, _ in runs.values() if objectives), default=0.0)
    series = []
    for number, (name, (objectives, bounds, lasted)) in enumerate(runs.items()):
        color = colors.series[number % len(colors.series)]
        near = _held(
            [point for point in bounds if point[1] >= _NEAR * best or measure.goal == "coverage"], lasted, measure
        )
        series += [
            line(name, _held(objectives, lasted, measure), color, steps=True, legendgroup=name),
            line(f"{name} bound", near, color, steps=True, dashed=True, legendgroup=name, showlegend=False),
        ]
    return _over_time(series, max((lasted for _, _, lasted in runs.values()), default=0.0), colors, measure)


def _over_time(series: list[dict[str, Any]], seconds: float, colors: Palette, measure: Measure) -> go.Figure:
    # The whole run is always in range, which keeps the time axis still while a replay moves along it.
    x = axis("seconds", colors, rangemode="tozero", autorangeoptions={"include": seconds})
    return chart(series, x, axis(measure.heading, colors, hoverformat=",.7~r"), colors)


def _useful(objectives: Points, bounds: Points) -> Points:
    """The bounds, less any first ones so low that they would squash the rest of the chart."""
    if not objectives:
        return bounds
    last = bounds[-1][1]
    floor = last - max(1.5 * (objectives[0][1] - last), 0.2 * abs(last))
    return [point for point in bounds if point[1] >= floor]


def _held(curve: Points, end: float, measure: Measure) -> Points:
    """The points up to `end`, with the last value carried on to it. Rounding noise would stretch the axis."""
    points = [(round(seconds, 4), float(f"{measure.shown(value):.7g}")) for seconds, value in curve if seconds <= end]
    return [*points, (round(end, 4), points[-1][1])] if points else []
