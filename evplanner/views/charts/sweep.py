"""What each step of a swept setting buys."""

from html import escape
from itertools import cycle
from typing import Any

import plotly.graph_objects as go

from evplanner.analysis.indicators import trips
from evplanner.analysis.objectives import Measure
from evplanner.analysis.sweep import Sweep
from evplanner.model.prices.placeholders import marked
from evplanner.model.setting_words import describe
from evplanner.model.settings import SHARE
from evplanner.views.charts.base import axis, chart, line
from evplanner.views.colors import LIGHT, Palette


def swept_heading(sweep: Sweep) -> str:
    """The setting that is varied, with its unit. What a budget buys rests on the prices."""
    heading = describe(sweep.key).heading(sweep.study.settings.currency)
    return marked(heading, sweep.study) if sweep.key == "budget" else heading


def _served_lines(sweep: Sweep, colors: Palette, **options: Any) -> list[dict[str, Any]]:
    """A dashed line for each use."""
    lines = []
    marker = {"size": 7, "symbol": "diamond"}
    for at, (use, color) in enumerate(zip(sweep.study.uses, cycle(colors.series[1:]))):
        served = []
        for point in sweep.points:
            if plan := point.result.plan:
                share = trips(point.study.uses[at].study, plan.by_use[at]).share_served
                served.append((point.value, 100 * (share or 0.0)))
        name = f"Served: {escape(use.name)}" if use.name else "Served"
        lines.append(line(name, served, color, dashed=True, mode="lines+markers", marker=marker, **options))
    return lines


def sweep_curve(sweep: Sweep, colors: Palette = LIGHT) -> go.Figure:
    """What the goal is judged by at each value, and the share served, both from zero. A red line marks no plan."""
    points = sweep.points
    measure = Measure.of(sweep.study)
    planned = [(point, point.result.plan) for point in points if point.result.plan]
    solved = [(point.value, Measure.of(point.study).shown(plan.objective)) for point, plan in planned]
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
    series = [line(measure.label, solved, colors.blue, mode="lines+markers", marker={"size": 13})]
    # All values are in range from the start, which holds the axis still while the curve fills in.
    low = min(sweep.studies)
    high = max(sweep.studies)
    room = (high - low) / 15
    setting = describe(sweep.key)
    ticks = {"tickformat": ".1~%"} if setting.unit == SHARE else {}
    room_for_all = {"include": [low - room, high + room]}
    x = axis(swept_heading(sweep), colors, autorangeoptions=room_for_all, **ticks)
    whole = {"range": [0, 104], "dtick": 20}
    if measure.goal.counts_served and sweep.study.has_uses:
        y = axis("Served (%)", colors, hoverformat=".1f", **whole)
        return chart([*series, *_served_lines(sweep, colors)], x, y, colors, shapes=gaps, hovermode="closest")
    if measure.goal.counts_served and not measure.weighted:
        y = axis(measure.heading, colors, hoverformat=".1f", **whole)
        return chart(series, x, y, colors, shapes=gaps, showlegend=False, hovermode="closest")
    series += _served_lines(sweep, colors, yaxis="y2")
    heading = marked(measure.heading, sweep.study) if measure.goal.minimises_cost else measure.heading
    y = axis(heading, colors, hoverformat=",.7~r", rangemode="tozero")
    y2 = axis("Served (%)", colors, hoverformat=".1f", overlaying="y", side="right", showgrid=False, **whole)
    return chart(series, x, y, colors, yaxis2=y2, shapes=gaps, hovermode="closest")
