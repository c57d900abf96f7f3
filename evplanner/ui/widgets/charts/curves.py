"""How a run converges."""

import math
from collections.abc import Mapping

import streamlit as st

from evplanner.ui.widgets.charts.base import Spec, axis, chart, line
from evplanner.ui.widgets.window import palette
from evplanner.views.trace import Curve, Trace

_SAMPLES = {"current": "Current", "best": "Best", "mean": "Mean", "temperature": "Temperature"}


def draw_convergence(
    trace: Trace, *, key: str, height: int = 220, until: float = math.inf, lasted: float = 0.0
) -> None:
    """The best plan and the bound up to the time `until`. A run may have `lasted` beyond its last event."""
    lasted = max(lasted, trace.seconds)
    colors, end = palette(), min(until, lasted)
    series = [line("Best plan", _held(trace.objectives, end), colors.blue, step="end", z=4)]
    if trace.bounds:
        series.append(line("Bound", _held(_useful(trace), end), colors.orange, step="end", dashed=True))
    st.echarts_chart(_over_time(series, lasted), key=key, height=height, alt="Best plan and bound over time")


def draw_race(traces: Mapping[str, Trace], *, key: str, height: int = 320) -> None:
    """The best plans of several runs, by name, overlaid; bounds are dashed."""
    colors, series = palette().series, []
    for number, (name, trace) in enumerate(traces.items()):
        color = colors[number % len(colors)]
        series.append(line(name, _held(trace.objectives, trace.seconds), color, step="end"))
        series.append(
            line(name, _held(_useful(trace), trace.seconds), color, step="end", dashed=True, showSymbol=False)
        )
    longest = max((trace.seconds for trace in traces.values()), default=0.0)
    st.echarts_chart(_over_time(series, longest), key=key, height=height, alt="Best plans and bounds over time")


def draw_samples(trace: Trace, *, key: str, height: int = 220, until: float = math.inf) -> None:
    """A heuristic's inner state: current value and temperature, or best and mean by generation."""
    samples = list(trace.samples)
    names = [name for name in _SAMPLES if any(name in sample.values for sample in samples)]
    colors = palette()
    color = {"current": colors.sky, "best": colors.blue, "mean": colors.green, "temperature": colors.red}
    series = [
        line(
            _SAMPLES[name],
            [
                (s.step, s.values[name])
                for s in samples
                if s.seconds <= until and math.isfinite(s.values.get(name, math.nan))
            ],
            color[name],
            dashed=name == "temperature",
            yAxisIndex=int(name == "temperature"),
        )
        for name in names
    ]
    y = [axis("vehicle-km", scale=True)]
    if "temperature" in names:
        y.append(axis("temperature", splitLine={"show": False}))
    x = axis("generation" if "mean" in names else "iteration", minInterval=1)
    st.echarts_chart(chart(series, x, y), key=key, height=height, alt="The heuristic's progress")


def _over_time(series: list[Spec], seconds: float) -> Spec:
    # An unseen point keeps the time axis still while a replay moves along it.
    anchor = {"type": "line", "data": [[round(seconds, 4), None]], "tooltip": {"show": False}}
    return chart([*series, anchor], axis("seconds", scale=True), axis("vehicle-km", scale=True))


def _useful(trace: Trace) -> Curve:
    """The bounds, less any first ones so low that they would squash the rest of the chart."""
    bounds = list(trace.bounds)
    if not bounds or not trace.objectives:
        return bounds
    last = bounds[-1][1]
    floor = last - max(1.5 * (trace.objectives[0][1] - last), 0.2 * last)
    return [point for point in bounds if point[1] >= floor]


def _held(curve: Curve, end: float) -> Curve:
    """The points up to `end`, with the last value carried on to it."""
    points = [(round(seconds, 4), round(value, 3)) for seconds, value in curve if seconds <= end]
    return [*points, (round(end, 4), points[-1][1])] if points else []
