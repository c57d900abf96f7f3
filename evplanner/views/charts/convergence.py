"""How runs converge: the best plan and the bound over time."""

import math
import statistics
from collections.abc import Mapping
from typing import Any

import plotly.graph_objects as go

from evplanner.analysis.objectives import TRAVEL, Measure
from evplanner.views.charts.base import Points, axis, chart, line
from evplanner.views.colors import LIGHT, Palette

_NEAR = 0.8
"""In a race, a bound is drawn once it reaches this share of the best plan."""
_OUTLYING = 8
"""A value this many times further from the best plan than is usual for the run lies off the scale."""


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
    plans = _held(objectives, end, measure)
    limits = _held(bounds, end, measure)
    series = [line("Best plan", plans, colors.blue, steps=True)]
    if bounds:
        series.append(line("Bound", limits, colors.orange, steps=True, dashed=True))
    return _over_time(series, lasted, colors, measure, _scale(plans, limits))


def race(
    runs: Mapping[str, tuple[Points, Points, float]], colors: Palette = LIGHT, *, measure: Measure = TRAVEL
) -> go.Figure:
    """Several runs overlaid, each as its objectives, its bounds and the seconds that it lasted. Bounds are dashed."""
    best = min((objectives[-1][1] for objectives, _, _ in runs.values() if objectives), default=0.0)
    series = []
    for number, (name, (objectives, bounds, lasted)) in enumerate(runs.items()):
        color = colors.series[number % len(colors.series)]
        if not measure.goal.counts_served:
            bounds = [point for point in bounds if point[1] >= _NEAR * best]
        near = _held(bounds, lasted, measure)
        series += [
            line(name, _held(objectives, lasted, measure), color, steps=True, legendgroup=name),
            line(f"{name} bound", near, color, steps=True, dashed=True, legendgroup=name, showlegend=not objectives),
        ]
    return _over_time(series, max((lasted for _, _, lasted in runs.values()), default=0.0), colors, measure, {})


def _over_time(
    series: list[dict[str, Any]], seconds: float, colors: Palette, measure: Measure, scale: dict[str, float]
) -> go.Figure:
    # The whole run is always in range, which keeps the time axis still while a replay moves along it.
    x = axis("seconds", colors, rangemode="tozero", autorangeoptions={"include": seconds})
    return chart(series, x, axis(measure.heading, colors, hoverformat=",.7~r", autorangeoptions=scale), colors)


def _scale(plans: Points, bounds: Points) -> dict[str, float]:
    """Limits for the axis, where a rough first plan or bound would flatten the rest of the chart."""
    if not plans:
        return {}
    best = plans[-1][1]
    values = {value for _, value in (*plans, *bounds)}
    # Bounds rise in far more steps than plans fall, so each curve has its own say in what is usual.
    offsets = ([abs(value - best) for value in {value for _, value in curve} - {best}] for curve in (plans, bounds))
    reach = _OUTLYING * max((statistics.median_low(own) for own in offsets if own), default=0.0)
    kept = [value for value in values if abs(value - best) <= reach]
    if len(kept) == len(values):
        return {}
    margin = 0.15 * (max(kept) - min(kept))
    return {"clipmin": min(kept) - margin, "clipmax": max(kept) + margin}


def _held(curve: Points, end: float, measure: Measure) -> Points:
    """The points up to `end`, with the last value carried on to it. Rounding noise would stretch the axis."""
    points = [(round(seconds, 4), float(f"{measure.shown(value):.7g}")) for seconds, value in curve if seconds <= end]
    return [*points, (round(end, 4), points[-1][1])] if points else []
