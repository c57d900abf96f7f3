"""What each step of a swept setting buys."""

import plotly.graph_objects as go

from evplanner.analysis.sweep import Sweep
from evplanner.model.setting_words import describe
from evplanner.views.charts.base import TRAVEL_UNIT, axis, chart, line
from evplanner.views.colors import LIGHT, Palette


def sweep_curve(
    sweep: Sweep, colors: Palette = LIGHT, *, goal: str = "Total travel", unit: str = f"{TRAVEL_UNIT} a day"
) -> go.Figure:
    """The objective at each value. A red line marks a value with no plan."""
    points = sweep.points
    solved = [(point.value, point.result.plan.objective) for point in points if point.result.plan]
    gaps = [
        {
            "type": "line",
            "x0": point.value,
            "x1": point.value,
            "y0": 0,
            "y1": 1,
            "yref": "paper",
            "line": {"color": colors.red, "dash": "dash", "width": 1},
            "label": {
                "text": "no plan exists" if point.result.status == "infeasible" else "no plan found",
                "font": {"color": colors.red},
            },
        }
        for point in points
        if point.result.plan is None
    ]
    series = line(goal, solved, colors.blue, mode="lines+markers", marker={"size": 13})
    # All values are in range from the start, which holds the axis still while the curve fills in.
    low, high = min(sweep.studies), max(sweep.studies)
    room = (high - low) / 15
    title = describe(sweep.key).heading(sweep.study.settings.currency)
    x = axis(title, colors, autorangeoptions={"include": [low - room, high + room]})
    y = axis(f"{goal} ({unit})", colors, hoverformat=",.7~r")
    return chart([series], x, y, colors, shapes=gaps, showlegend=False, hovermode="closest")
