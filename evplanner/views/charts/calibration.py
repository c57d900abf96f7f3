"""A log's sessions at each station, against the simulated ones."""

from html import escape

import plotly.graph_objects as go

from evplanner.analysis.calibration.comparison import Comparison
from evplanner.views.charts.base import axis, chart, line
from evplanner.views.colors import LIGHT, Palette


def observed_against_simulated(comparison: Comparison, colors: Palette = LIGHT) -> go.Figure:
    """A dot a station. Those above the line are busier than the study says."""
    sites = comparison.study.sites
    top = 1.05 * max(comparison.observed.max(initial=0), comparison.simulated.max(initial=0))
    dots = {
        "type": "scatter",
        "mode": "markers",
        "name": "A station",
        "x": comparison.simulated.tolist(),
        "y": comparison.observed.tolist(),
        "hovertext": [escape(sites.label(row), quote=False) for row in comparison.site.tolist()],
        "hovertemplate": "%{hovertext}<br>%{y:.1f} a day in the log, %{x:.1f} simulated<extra></extra>",
        "marker": {"color": colors.blue, "size": 8, "opacity": 0.7},
        "cliponaxis": False,
    }
    equal = line("Where the two agree", [(0, 0), (top, top)], colors.muted, dashed=True, hoverinfo="skip")
    # Each axis fits its own dots, or a total that is far out would press them all against one of them.
    x = axis("simulated (sessions a day)", colors, range=[0, 1.05 * comparison.simulated.max(initial=0) or top])
    y = axis("in the log (sessions a day)", colors, range=[0, 1.05 * comparison.observed.max(initial=0)])
    return chart([dots, equal], x, y, colors, hovermode="closest")
