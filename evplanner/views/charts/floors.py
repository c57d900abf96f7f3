"""Each district's share served, against the floor."""

from collections.abc import Sequence
from html import escape

import plotly.graph_objects as go

from evplanner.analysis.floors import District
from evplanner.views.charts.base import axis, chart
from evplanner.views.colors import LIGHT, Palette


def _served(district: District) -> str:
    return f"{district.served:,} of {district.unit.counted(district.vehicles)}; the floor is {district.asked:,}"


def floor_bars(districts: Sequence[District], floor: float, colors: Palette = LIGHT) -> go.Figure:
    """A bar a district, and the floor as a line. Those that get just what the floor asks stand out."""

    def bars(label: str, color: str, at_floor: bool) -> dict[str, object]:
        own = [district for district in districts if (district.served <= district.asked) == at_floor]
        return {
            "type": "bar",
            "name": label,
            "x": [escape(district.name, quote=False) for district in own],
            "y": [100 * district.share for district in own],
            "hovertext": [_served(district) for district in own],
            "hovertemplate": "%{x}: %{y:.1f}%<br>%{hovertext}<extra></extra>",
            "marker": {"color": color},
        }

    rule = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": 100 * floor, "y1": 100 * floor}
    series = [bars("At the floor", colors.orange, True), bars("Above the floor", colors.blue, False)]
    x = axis("district", colors, type="category", showgrid=False, nticks=40)
    y = axis("Served (%)", colors, range=[0, 102])
    look = {"line": {"color": colors.ink, "dash": "dash", "width": 1.5}}
    return chart(series, x, y, colors, shapes=[rule | look], hovermode="closest", barmode="overlay")
