"""Putting layers on a 2D canvas, which stays fluid with thousands of marks even without a graphics card."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import streamlit as st

from evplanner.ui.widgets.map.deck import rows_or_address, tip_style
from evplanner.views.map.layers import Layer, Row

_HTML = """
<div class="canvas-frame">
  <canvas role="img"></canvas>
  <div class="canvas-tools">
    <button data-tool="in" title="Zoom in" aria-label="Zoom in">+</button>
    <button data-tool="out" title="Zoom out" aria-label="Zoom out">−</button>
    <button data-tool="all" title="Show all" aria-label="Show all" class="icon">center_focus_weak</button>
    <button data-tool="screen" title="Full screen" aria-label="Full screen" class="icon">open_in_full</button>
  </div>
  <div class="canvas-tip" hidden></div>
</div>
"""
_SCRIPT = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
_canvas = st.components.v2.component("evplanner_canvas", html=_HTML, js=_SCRIPT, isolate_styles=False)


def draw_canvas(
    layers: Sequence[Layer],
    camera: dict[str, Any],
    *,
    key: str,
    height: int,
    alt: str,
    rows_down: bool,
    on_click: Callable[[Row], None] | None = None,
) -> None:
    """Draw layers, the first at the bottom. The view stays where the user left it while `camera` is unchanged."""

    def clicked() -> None:
        row = st.session_state[f"{key}-canvas"].get("click")
        if on_click is not None and isinstance(row, dict):
            on_click(row)

    data = {
        "layers": [
            {"kind": layer.kind, "rows": rows_or_address(layer, key), "props": layer.props}
            for layer in layers
            if layer.rows
        ],
        "camera": camera,
        "height": height,
        "alt": alt,
        "rows_down": rows_down,
        "tip_style": tip_style(),
        "clickable": on_click is not None,
    }
    _canvas(key=f"{key}-canvas", data=data, height=height, on_click_change=clicked)
