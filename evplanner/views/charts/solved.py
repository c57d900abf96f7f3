"""How soon each algorithm of a comparison solves its instances."""

import plotly.graph_objects as go

from evplanner.analysis.compare.summary import Summary
from evplanner.views.charts.base import axis, chart, line
from evplanner.views.colors import LIGHT, Palette

_FIRST_SECONDS = 0.001


def solved_over_time(summary: Summary, colors: Palette = LIGHT) -> go.Figure:
    """The share of instances solved, against a logarithmic time."""
    inks = colors.series
    series = []
    end = max([_FIRST_SECONDS, *(record.seconds or 0.0 for record in summary.records)])
    for number, name in enumerate(summary.algorithms):
        points = [(max(seconds, _FIRST_SECONDS), round(share, 1)) for seconds, share in summary.solved_over_time(name)]
        points = [(_FIRST_SECONDS, 0.0), *points, (end, points[-1][1] if points else 0.0)]
        color = inks[number % len(inks)]
        dashed = number >= len(inks)
        series.append(line(name, points, color, dashed=dashed, steps=True, mode="lines"))
    x = axis("seconds", colors, type="log", dtick=1)
    y = axis("% solved", colors, range=[-2, 102], dtick=25)
    return chart(series, x, y, colors)
