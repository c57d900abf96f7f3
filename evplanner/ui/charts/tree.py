"""The search tree."""

import math
from collections import defaultdict
from typing import Any

import pandas as pd
import streamlit as st

from evplanner.solvers.events import Node
from evplanner.ui.charts.base import Spec
from evplanner.ui.colors import palette
from evplanner.ui.search_tree import Branch, Placed
from evplanner.ui.trace import Trace

_FATES = {
    "waiting": ("Waiting", "emptyCircle"),
    "branched": ("Branched", "circle"),
    "cut": ("Cut by bound", "rect"),
    "infeasible": ("Infeasible", "triangle"),
    "incumbent": ("New best plan", "diamond"),
    "folded": ("Folded", "roundRect"),
}
_COLUMNS = ["x", "depth", "edge", "bound", "order", "more", "sign"]
_TIP = "<b>{a}</b>{@more}<br>{@edge}<br>LP bound {@bound}<br>Depth {@depth}, {@order}"
_MOST_LABELLED = 400


def draw_tree(trace: Trace, *, key: str, height: int = 300, until: float = math.inf) -> None:
    """The tree as it stood at the time `until`, with a caption. Nodes keep their final places in a replay."""
    with trace.lock:
        placed, total = trace.tree.layout(), len(trace.tree)
        best = trace.tree.best_path(until)
    shown = [place for place in placed if place.branch.born <= until]
    deepest = max((place.branch.node.depth for place in placed), default=1)
    st.echarts_chart(_spec(shown, best, until, deepest, len(placed)), key=key, height=height, alt="Search tree")
    hidden = sum(place.hidden for place in shown)
    words = f"{len(shown) + hidden:,} node{'s' * (len(shown) + hidden != 1)}"
    if hidden:
        words += f", {hidden:,} of them folded away, finished subtrees first"
    if not trace.tree_is_whole:
        words += f". Only the first {total:,} are kept"
    st.caption(f"{words}. \\+ opens a site, − closes it. Click, then scroll to zoom.")


def _spec(shown: list[Placed], best: list[Branch], until: float, deepest: int, size: int) -> Spec:
    colors, x = palette(), {place.branch: round(place.x, 5) for place in shown}
    color = dict(
        zip(_FATES, (colors.muted, colors.sky, colors.orange, colors.red, colors.green, colors.muted), strict=True)
    )
    rows: dict[str, list[tuple[Any, ...]]] = defaultdict(list)
    for branch, _, hidden in shown:
        node, settled = branch.node, branch.node.seconds <= until
        fate = "folded" if hidden else node.fate if settled else "waiting"
        bound = f"{node.bound:,.2f}" if node.bound is not None and math.isfinite(node.bound) else "none"
        order = f"visit {node.order:,}" if settled and node.order else "not visited"
        rows[fate].append(
            (x[branch], node.depth, _edge(node), bound, order, f" with {hidden:,} below" * bool(hidden), _sign(node))
        )
    fates = [fate for fate in _FATES if fate != "folded" or rows[fate]]
    pixels = 10 if size < 60 else 7 if size < _MOST_LABELLED else 4
    nodes = [
        {
            "type": "scatter",
            "name": _FATES[fate][0],
            "datasetIndex": number + 1,
            "encode": {"x": "x", "y": "depth"},
            "symbol": _FATES[fate][1],
            "symbolSize": 14 if fate == "incumbent" else pixels,
            "itemStyle": {"color": color[fate], "opacity": 1},
            "label": {
                "show": size <= _MOST_LABELLED,
                "formatter": "{@sign}",
                "position": "top",
                "distance": 1,
                "fontSize": 10,
                "color": colors.ink,
            },
            "labelLayout": {"hideOverlap": True},
            "progressive": 0,
            "z": 5 if fate == "incumbent" else 4,
        }
        for number, fate in enumerate(fates)
    ]
    wire = {"type": "line", "showSymbol": False, "silent": True, "tooltip": {"show": False}}
    path = [[x[branch], branch.node.depth] for branch in best if branch in x]
    zoom = {"type": "inside", "filterMode": "none"}
    return {
        "animation": False,
        "grid": {"left": 8, "right": 8, "top": 44, "bottom": 4},
        "legend": {
            "top": 0,
            "left": 0,
            "itemWidth": 9,
            "itemHeight": 9,
            "itemGap": 7,
            "padding": 2,
            "textStyle": {"fontSize": 11},
        },
        "tooltip": {"trigger": "item", "formatter": _TIP, "confine": True},
        "xAxis": {"type": "value", "min": -0.02, "max": 1.02, "show": False},
        "yAxis": {"type": "value", "min": -0.3, "max": deepest + 0.4, "inverse": True, "show": False},
        "dataZoom": [zoom | {"xAxisIndex": 0}, zoom | {"yAxisIndex": 0}],
        "dataset": [{"source": _edges(x)}, *({"source": pd.DataFrame(rows[fate], columns=_COLUMNS)} for fate in fates)],
        "series": [
            wire | {"datasetIndex": 0, "lineStyle": {"color": colors.muted, "width": 1, "opacity": 0.5}},
            wire | {"data": path, "lineStyle": {"color": colors.green, "width": 3.5}, "z": 3},
            *nodes,
        ],
    }


def _edges(x: dict[Branch, float]) -> pd.DataFrame:
    """All edges as one line, broken between them."""
    points: list[tuple[float, float]] = []
    for branch, position in x.items():
        if branch.parent in x:
            points += [
                (x[branch.parent], branch.parent.node.depth),
                (position, branch.node.depth),
                (math.nan, math.nan),
            ]
    return pd.DataFrame(points, columns=["x", "depth"])


def _edge(node: Node) -> str:
    if node.detail or node.site is None:
        return node.detail or "The root"
    return f"Site {node.site} {'opened' if node.opened else 'closed'}"


def _sign(node: Node) -> str:
    return "" if node.site is None or node.opened is None else f"{'+' if node.opened else '−'}{node.site[:10]}"
