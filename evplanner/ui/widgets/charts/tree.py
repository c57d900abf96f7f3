"""The search tree. It is drawn from the same layers as maps, on a canvas that keeps its zoom while it grows."""

import math
import textwrap
from collections.abc import Sequence

import numpy as np
import streamlit as st

from evplanner.analysis.objectives import Measure
from evplanner.model.arrays import Floats
from evplanner.model.places import Sites
from evplanner.model.study import Study
from evplanner.model.wording import counted
from evplanner.ui.widgets.map.canvas import draw_canvas
from evplanner.ui.widgets.window import palette
from evplanner.views.colors import rgba
from evplanner.views.map.browser import legend, scene
from evplanner.views.map.layers import Layer, Marks, dots, segments
from evplanner.views.narration import concerned, decision, edge_label, outcome
from evplanner.views.search_tree import Branch, Placed
from evplanner.views.trace import Trace

Positions = dict[Branch, tuple[float, float]]

_FATES = {
    "branched": "Split",
    "folded": "Folded",
    "waiting": "Waiting",
    "cut": "Cut",
    "infeasible": "Infeasible",
    "incumbent": "New best plan",
}
_MARGIN_PIXELS = 14
_TOOLS_PIXELS = 20
_LEGEND_PIXELS = 30
_LETTER_PIXELS = 6.5
_SIDE_PIXELS = 14
_WIDEST_STEP_PIXELS = 60
_WORDY_NODES = 20
_CROWDED_NODES = 90


def draw_tree(trace: Trace, study: Study, *, key: str, height: int, width: int, until: float = math.inf) -> None:
    """The tree as it stood at the time `until`. In a replay, nodes keep their final order from left to right.

    A map that has `decision_layers` on the channel `key` lights up the node that is pointed at, or reached.
    """
    with trace.lock:
        placed = trace.tree.layout()
        best = trace.tree.best_path(until)
        reached = trace.tree.settled.get(until)
    height -= _LEGEND_PIXELS
    across = width - 2 * _MARGIN_PIXELS
    down = height - 2 * _MARGIN_PIXELS - _TOOLS_PIXELS
    shown = [place for place in placed if min(place.branch.born, (place.branch.parent or place.branch).split) <= until]
    deepest = max([3, *(place.branch.node.depth for place in shown)])
    xs = _spread([place.x for place in shown], across)
    at = {
        place.branch: (x, round(place.branch.node.depth / deepest * down, 3))
        for place, x in zip(shown, xs, strict=True)
    }
    room = min(2 * across / max(len(shown), 1), 1.2 * down / deepest)
    nodes = _nodes(shown, at, trace, study, until, float(np.clip(room * 0.45, 2, 5.5)))
    layers = [*_edges(at, best, study.sites), *nodes, _lineage(at, study.sites, key, reached)]
    if len(placed) == 1 and placed[0].branch.node.seconds <= until:
        layers.append(_remark(placed[0].branch.node.remark, across, down))
    corners = np.array([[0.0, -_TOOLS_PIXELS], [across, down]])
    options = {"margin": _MARGIN_PIXELS, "scale_bar": False, "subject": str(hash(trace))}
    with st.container(key=f"mapbox-{key}"):
        shown_as = scene(corners, palette(), geographic=False, rows_down=True, alt="Search tree", **options)
        draw_canvas(layers, shown_as, key=key, height=height)
        st.html(
            legend([layer.key for layer in nodes if layer.key and layer.rows], _summary(shown, trace.tree_is_whole))
        )


def _spread(xs: Sequence[float], across: float) -> list[float]:
    """Positions stretched over the width, leaving room for a label at either side."""
    least = min(xs, default=0)
    most = max(xs, default=0)
    room = min(across - 2 * _SIDE_PIXELS, _WIDEST_STEP_PIXELS * len(xs))
    return [round(across / 2 + (x - (least + most) / 2) / (most - least or 1) * room, 3) for x in xs]


def _remark(text: str, across: float, down: float) -> Layer:
    """Why a tree is only its root."""
    lines = textwrap.fill(text, int(across / _LETTER_PIXELS) - 4)
    rows = [{"p": [across / 2, down / 2], "t": lines, "size": 13}] if text else []
    return Layer(
        "Names", "remark", rows, {"get_color": rgba(palette().ink), "weight": 400, "shifts": [[0, 0]], "apart": 0}
    )


def _lineage(at: Positions, sites: Sites, channel: str, reached: Branch | None) -> Layer:
    """Each node's parent, decision and position. A list of sites is sent once, however many nodes speak of it."""
    regions: dict[tuple[int, ...], int] = {}
    nodes = {}
    for branch, position in at.items():
        node = branch.node
        rows = tuple(concerned(branch.node, sites))
        label = edge_label(node, sites)
        text = textwrap.shorten(node.detail, 70) or label, label
        nodes[node.id] = [node.parent, _kind(branch), regions.setdefault(rows, len(regions)), text, position]
    # A node that is folded away is shown by the nearest one above it.
    lit = next((branch.node.id for branch in reached.path() if branch in at), None) if reached else None
    props = {"speaks_on": channel, "reached": lit, "color": palette().purple}
    return Layer("Lineage", "lineage", [{"nodes": nodes, "regions": list(regions)}], props)


def _kind(branch: Branch) -> str:
    """How the map shows the decision that leads to a node. The root has none."""
    if branch.parent is None:
        return ""
    if branch.node.detail:
        return "other"
    return "open" if branch.node.opened else "closed"


def _summary(shown: Sequence[Placed], whole: bool) -> str:
    hidden = sum(place.hidden for place in shown)
    words = counted(len(shown) + hidden, "node") if whole else f"The first {len(shown) + hidden:,} nodes"
    return f"{words}, {hidden:,} folded away" if hidden else words


def _positions(points: Sequence[tuple[float, float]]) -> Floats:
    return np.array(points, dtype=np.float64).reshape(-1, 2).round(3)


def _edges(at: Positions, best: Sequence[Branch], sites: Sites) -> list[Layer]:
    """Lines from parents to children. Where labels crowd, the best path's come first, and zooming shows the rest."""
    colors = palette()

    def ends(branches: Sequence[Branch]) -> tuple[Floats, Floats]:
        return _positions([at[branch.parent or branch] for branch in branches]), _positions([at[b] for b in branches])

    children = [branch for branch in at if branch.parent in at]
    path = [branch for branch in best if branch in at]
    labelled = list(dict.fromkeys([*path, *sorted(children, key=lambda branch: branch.node.depth)]))
    starts, stops = ends(labelled)
    signs = [edge_label(branch.node, sites, brief=len(at) > _WORDY_NODES) for branch in labelled]
    apart, across = (2, 0) if len(children) < _CROWDED_NODES else (10, 10)
    style = {
        "get_size": 11 if len(at) > _WORDY_NODES else 12,
        "get_color": rgba(colors.ink),
        "apart": apart,
        "least_across": across,
    }
    return [
        segments("edges", *ends(children), colors.muted, alpha=130),
        segments("best-path", *ends(path), colors.green, width=3.5),
        Layer("EdgeLabels", "decisions", Marks(starts, q=stops, t=signs), style),
    ]


def _nodes(
    shown: Sequence[Placed], at: Positions, trace: Trace, study: Study, until: float, radius: float
) -> list[Layer]:
    colors = palette()
    measure = Measure.of(study)
    inks = (colors.sky, colors.purple, colors.muted, colors.orange, colors.ink, colors.green)
    groups: dict[str, list[Placed]] = {fate: [] for fate in _FATES}
    for place in shown:
        node = place.branch.node
        fate = node.fate if node.seconds <= until else "waiting"
        groups["folded" if place.hidden else fate].append(place)
    return [
        dots(
            fate,
            _positions([at[place.branch] for place in places]),
            ink,
            radius=max(radius + 2, 6) if fate == "incumbent" else radius,
            tips=[_tip(place, fate, trace, study.sites, measure) for place in places],
            label=_FATES[fate],
            ring=fate == "waiting",
            alpha=255,
            node=[place.branch.node.id for place in places],
        )
        for (fate, places), ink in zip(groups.items(), inks, strict=True)
    ]


def _tip(place: Placed, fate: str, trace: Trace, sites: Sites, measure: Measure) -> str:
    node = place.branch.node
    if fate == "waiting" and node.fate != "waiting":
        words = "It waits to be visited."  # A replay has not reached it yet.
    else:
        words = outcome(node, trace.objective(node.seconds), measure)
    below = f", with {counted(place.hidden, 'node')} folded below" if place.hidden else ""
    order = f", visit {node.order:,}" if node.order and fate != "waiting" else ""
    return f"{decision(node, sites)}\n{words}\nDepth {node.depth}{order}{below}"
