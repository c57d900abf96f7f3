"""A roll-out by year."""

from collections.abc import Sequence
from html import escape
from typing import Any

import plotly.graph_objects as go

from evplanner.analysis.rollout.years import Year
from evplanner.views.charts.base import axis, chart, line
from evplanner.views.colors import LIGHT, Palette

_PANELS = ("share_served", "average_km", "busy_chance", "cost")
_HEADING = 0.08
"""The share of the height that each panel leaves for its heading."""


def by_year(years: Sequence[Year], colors: Palette = LIGHT, marked: int | None = None) -> go.Figure:
    """The share served, the average trip, the busy chance and the money spent, each from zero, above one axis."""
    series = []
    axes = {}
    headings = []
    currency = years[0].study.settings.currency
    for at, (key, color) in enumerate(zip(_PANELS, colors.series, strict=False)):
        figures = [year.figures[key] for year in years]
        suffix = str(at + 1) if at else ""
        top = 1 - at / len(_PANELS)
        label = figures[0].label
        unit = figures[0].unit
        points = [(year.year, own.value) for year, own in zip(years, figures, strict=True) if own.value is not None]
        texts = [escape(own.text(currency)) for own in figures if own.value is not None]
        shown: dict[str, Any] = {"yaxis": f"y{suffix}", "text": texts, "hovertemplate": "%{text}", "cliponaxis": False}
        series.append(line(label, points, color, marker={"size": 8}, mode="lines+markers", **shown))
        ticks = {"share": {"tickformat": ".0%"}, "money": {"tickformat": "~s"}}.get(unit, {})
        domain = [max(top - 1 / len(_PANELS), 0.0), top - _HEADING]
        axes[f"yaxis{suffix}"] = axis("", colors, domain=domain, rangemode="tozero", **ticks) | {"nticks": 4}
        words = escape(label + {"km": " (km)", "money": f" ({currency})"}.get(unit, ""))
        place = {"x": 0, "xref": "paper", "xanchor": "left", "y": domain[1], "yref": "paper", "yanchor": "bottom"}
        headings.append({"text": f"<b>{words}</b>", "showarrow": False, "yshift": 4, **place})
    shown_years = [year.year for year in years]
    x = axis("", colors, tickvals=shown_years, tickformat="d", hoverformat="d", anchor=f"y{len(_PANELS)}")
    rule = {"type": "line", "x0": marked, "x1": marked, "y0": 0, "y1": 1 - _HEADING, "yref": "paper"}
    dotted = {"line": {"color": colors.muted, "dash": "dot", "width": 1}}
    shapes = [] if marked is None else [rule | dotted]
    options = {"annotations": headings, "shapes": shapes, "showlegend": False, "hoversubplots": "axis"}
    return chart(series, x | {"separatethousands": False}, axes.pop("yaxis"), colors, **axes, **options)
