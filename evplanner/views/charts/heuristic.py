"""A heuristic's inner state."""

import math
from collections.abc import Sequence

import plotly.graph_objects as go

from evplanner.solvers.events import Sample
from evplanner.views.charts.base import TRAVEL_UNIT, axis, chart, line
from evplanner.views.colors import LIGHT, Palette


def heuristic_progress(
    samples: Sequence[Sample], colors: Palette = LIGHT, *, unit: str = TRAVEL_UNIT, until: float = math.inf
) -> go.Figure:
    """The current value and the temperature by iteration, or the best and the mean by generation."""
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
    x = axis("generation" if "mean" in names else "iteration", colors, rangemode="nonnegative")
    right = axis("temperature", colors, overlaying="y", side="right", showgrid=False, tickmode="auto")
    return chart(series, x, axis(unit, colors), colors, **({"yaxis2": right} if "temperature" in names else {}))
