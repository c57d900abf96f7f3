"""What all charts share. Plotly reads tags in any text, so names and titles are escaped here."""

from collections.abc import Sequence
from html import escape
from typing import Any

import plotly.graph_objects as go

from evplanner.views.colors import Palette

Points = Sequence[tuple[float, float]]

TRAVEL_UNIT = "vehicle-km"
_MOST_MARKERS = 40


def axis(title: str, colors: Palette, **options: Any) -> dict[str, Any]:
    """An axis with its title, which should give the unit."""
    return {
        "title": {"text": escape(title, quote=False), "standoff": 6, "font": {"size": 12}},
        "tickfont": {"size": 11},
        "gridcolor": colors.faint,
        "zeroline": False,
        "automargin": True,
        # Plotly cannot place the title of an axis whose only label it has hidden for lack of room.
        "ticklabeloverflow": "allow",
        "exponentformat": "none",
        "separatethousands": True,
        "nticks": 6,
        **options,
    }


def line(
    name: str, points: Points, color: str, *, dashed: bool = False, steps: bool = False, **options: Any
) -> dict[str, Any]:
    """A series of (x, y) points. With `steps`, each value holds until the next."""
    return {
        "type": "scatter",
        "name": escape(name, quote=False),
        "x": [x for x, _ in points],
        "y": [y for _, y in points],
        "mode": "lines+markers" if len(points) < _MOST_MARKERS and not dashed else "lines",
        "line": {
            "color": color,
            "width": 2,
            "dash": "dash" if dashed else "solid",
            "shape": "hv" if steps else "linear",
        },
        "marker": {"size": 5},
        **options,
    }


def chart(
    series: Sequence[dict[str, Any]], x: dict[str, Any], y: dict[str, Any], colors: Palette, **options: Any
) -> go.Figure:
    """A figure in the project's look. `options` go to its layout."""
    layout = {
        "template": {"layout": {"font": {"color": colors.ink}}},
        "paper_bgcolor": colors.paper,
        "plot_bgcolor": colors.paper,
        "margin": {"l": 4, "r": 12, "t": 8, "b": 4},
        "showlegend": True,
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        "hovermode": "x unified",
        "modebar": {"bgcolor": colors.paper, "color": colors.muted, "activecolor": colors.ink},
        "xaxis": x,
        "yaxis": y,
    }
    return go.Figure(list(series), layout | options)
