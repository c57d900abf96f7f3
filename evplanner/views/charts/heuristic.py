"""A heuristic's inner state."""

import math
from collections.abc import Sequence
from itertools import pairwise

import plotly.graph_objects as go

from evplanner.solvers.events import Sample
from evplanner.views.charts.base import TRAVEL_UNIT, axis, chart, line
from evplanner.views.colors import LIGHT, Palette


def heuristic_progress(
    samples: Sequence[Sample], colors: Palette = LIGHT, *, unit: str = TRAVEL_UNIT, until: float = math.inf
) -> go.Figure:
    """The current value and the temperature by iteration, or the best and the mean by generation.

    A set of sites that breaks a rule is worth its travel plus a penalty, and is marked along the top, off the scale.
    """
    inks = {"current": colors.sky, "best": colors.blue, "mean": colors.green, "temperature": colors.red}
    names = [name for name in inks if any(name in sample.values for sample in samples)]
    shown = [sample for sample in samples if sample.seconds <= until]
    series = [
        line(
            name.title(),
            [(s.step, s.values[name]) for s in shown if math.isfinite(s.values.get(name, math.nan))],
            inks[name],
            dashed=name == "temperature",
            yaxis="y2" if name == "temperature" else "y",
        )
        for name in names
    ]
    broken = [(sample.step, 0.98) for sample in shown if "penalised" in sample.values]
    axes = {}
    if any("penalised" in sample.values for sample in samples):
        marker = {"symbol": "x-thin", "size": 6, "line": {"width": 1.2, "color": colors.muted}}
        series.append(
            line("Breaks a rule", broken, colors.muted, mode="markers", marker=marker, yaxis="y3", hoverinfo="skip")
        )
        axes["yaxis3"] = {"overlaying": "y", "range": [0, 1], "visible": False, "fixedrange": True}
    if "temperature" in names:
        axes["yaxis2"] = axis("temperature", colors, overlaying="y", side="right", showgrid=False, tickmode="auto")
    x = axis("generation" if "mean" in names else "iteration", colors, rangemode="nonnegative")
    return chart(series, x, axis(unit, colors), colors, **axes)


def progress_caption(samples: Sequence[Sample]) -> str:
    """How to read the chart of these samples."""
    temperatures = [sample.values["temperature"] for sample in samples if "temperature" in sample.values]
    if reheats := sum(later > earlier for earlier, later in pairwise(temperatures)):
        return (
            f"Each jump in temperature is a reheat ({reheats:,} here). Once cold and stuck, it takes worse moves again."
        )
    if temperatures:
        return "While the temperature is high, the search also accepts moves that make the plan worse."
    if any("mean" in sample.values for sample in samples):
        return "The best and the mean of each generation, with a penalty for any rule that is broken."
    return "Each pass shakes ever more stations, searches from there, and keeps what is no worse."
