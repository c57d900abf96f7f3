"""The search tree. It is drawn from the same layers as maps, on a canvas that keeps its zoom while it grows."""

import math
from collections.abc import Sequence

import numpy as np
import streamlit as st

from evplanner.model.arrays import Floats
from evplanner.model.wording import counted
from evplanner.solvers.events import Node
from evplanner.ui.widgets.map.canvas import draw_canvas
from evplanner.ui.widgets.map.deck import legend
from evplanner.ui.widgets.window import palette, window
from evplanner.views.colors import rgba
from evplanner.views.map.layers import Key, Layer, dots, rows_at, segments
from evplanner.views.search_tree import Branch, Placed
from evplanner.views.trace import Trace

_FATES = {
    "branched": "Branched",
    "folded": "Folded",
    "waiting": "Waiting",
    "cut": "Cut by bound",
    "infeasible": "Infeasible",
    "incumbent": "New best plan",
}
_MARGIN_PIXELS = 14
_LEGEND_PIXELS = 46
_CROWDED_NODES = 150


def draw_tree(trace: Trace, *, key: str, height: int = 300, width: int | None = None, until: float = math.inf) -> None:
    """The tree as it stood at the time `until`. In a replay, nodes appear at their final places."""
    with trace.lock:
        placed, best = trace.tree.layout(), trace.tree.best_path(until)
    height -= _LEGEND_PIXELS
    across, down = (width or window().width // 2 - 60) - 2 * _MARGIN_PIXELS, height - 2 * _MARGIN_PIXELS
    deepest = max([3, *(place.branch.node.depth for place in placed)])
    shown = [place for place in placed if place.branch.born <= until]
    at = {branch: (x * across, branch.node.depth / deepest * down) for branch, x, _ in shown}
    room = min(2 * across / max(len(placed), 1), 1.2 * down / deepest)
    nodes = _nodes(shown, at, until, float(np.clip(room * 0.45, 2, 5.5)))
    layers = [*_edges(at, best), *nodes]
    keys = [layer.key for layer in nodes if layer.key and (layer.rows or layer.name != "folded")]
    nudge = hash(trace) % 997 * 1e-6  # Too small to see, but it resets the zoom for another run.
    camera = {"target": [across / 2 + nudge, down / 2, 0], "zoom": nudge}
    with st.container(key=f"mapbox-{key}"):
        draw_canvas(layers, camera, key=key, height=height, alt="Search tree", rows_down=True)
        st.html(legend([*keys, Key("line", palette().green, "Path to it")], _summary(shown, trace.tree_is_whole)))


def _summary(shown: Sequence[Placed], whole: bool) -> str:
    hidden = sum(place.hidden for place in shown)
    words = counted(len(shown) + hidden, "node") if whole else f"The first {len(shown) + hidden:,} nodes"
    return f"{words}, {hidden:,} folded away" if hidden else words


def _positions(points: Sequence[tuple[float, float]]) -> Floats:
    return np.array(points, dtype=np.float64).reshape(-1, 2).round(3)


def _edges(at: dict[Branch, tuple[float, float]], best: Sequence[Branch]) -> list[Layer]:
    """Lines from parents to children. Where labels crowd, the best path's come first, and zooming shows the rest."""
    colors = palette()

    def ends(branches: Sequence[Branch]) -> tuple[Floats, Floats]:
        return _positions([at[branch.parent or branch] for branch in branches]), _positions([at[b] for b in branches])

    children = [branch for branch in at if branch.parent in at]
    path = [branch for branch in best if branch in at]
    labelled = list(dict.fromkeys([*path, *sorted(children, key=lambda branch: branch.node.depth)]))
    starts, stops = ends(labelled)
    signs = [_sign(branch.node) for branch in labelled]
    apart, across = (2, 0) if len(children) < _CROWDED_NODES else (10, 10)
    style = {"get_size": 10, "get_color": rgba(colors.ink), "apart": apart, "least_across": across}
    return [
        segments("edges", *ends(children), colors.muted, alpha=130),
        segments("best-path", *ends(path), colors.green, width=3.5),
        Layer("EdgeLabels", "decisions", rows_at(starts, q=stops.tolist(), t=signs), style),
    ]


def _nodes(shown: Sequence[Placed], at: dict[Branch, tuple[float, float]], until: float, radius: float) -> list[Layer]:
    colors = palette()
    inks = (colors.sky, colors.purple, colors.muted, colors.orange, colors.ink, colors.green)
    groups: dict[str, list[Placed]] = {fate: [] for fate in _FATES}
    for place in shown:
        node = place.branch.node
        groups["folded" if place.hidden else node.fate if node.seconds <= until else "waiting"].append(place)
    return [
        dots(
            fate,
            _positions([at[place.branch] for place in places]),
            ink,
            radius=max(radius + 2, 6) if fate == "incumbent" else radius,
            tips=[_tip(place, fate) for place in places],
            label=_FATES[fate],
            ring=fate == "waiting",
            alpha=255,
        )
        for (fate, places), ink in zip(groups.items(), inks, strict=True)
    ]


def _tip(place: Placed, fate: str) -> str:
    node = place.branch.node
    edge = node.detail or (
        "The root" if node.site is None else f"Site {node.site} {'opened' if node.opened else 'closed'}"
    )
    below = f", with {counted(place.hidden, 'node')} below" if place.hidden else ""
    bound = f"LP bound {node.bound:,.2f}" if node.bound is not None and math.isfinite(node.bound) else "No LP bound"
    order = f"visit {node.order:,}" if node.order and fate != "waiting" else "not visited"
    return f"{_FATES[fate]}{below}\n{edge}\n{bound}\nDepth {node.depth}, {order}"


def _sign(node: Node) -> str:
    """`+7` where site 7 is opened, and `-7` where it is closed."""
    if node.detail or node.site is None:
        return ""
    return f"{'+' if node.opened else '−'}{node.site[-10:]}"
