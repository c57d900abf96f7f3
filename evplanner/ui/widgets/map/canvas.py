"""Putting layers on a 2D canvas, which stays fluid with thousands of marks even without a graphics card."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import streamlit as st

from evplanner.ui.internals import is_serving, json_address
from evplanner.ui.widgets.reported import reported
from evplanner.views.map import browser
from evplanner.views.map.layers import Layer, Row

_MOST_INLINE_BYTES = 40_000
_SCRIPT = browser.SCRIPT + Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
_canvas = st.components.v2.component(
    "evplanner_canvas", html=browser.HTML, css=browser.CSS, js=_SCRIPT, isolate_styles=False
)


def draw_canvas(
    layers: Sequence[Layer],
    scene: dict[str, Any],
    *,
    key: str,
    height: int,
    on_click: Callable[[Row], None] | None = None,
) -> None:
    """Draw layers, the first at the bottom. The view stays where the user left it while the scene's box is the same."""

    own, styles = f"{key}-canvas", loaded_styles()

    def clicked() -> None:
        row = reported(own).get("click")
        if on_click is not None and isinstance(row, dict):
            on_click(row)

    def style_loaded() -> None:
        styles.add(str(reported(own).get("style")))

    sent = [
        {"kind": layer.kind, "id": layer.digest, "rows": rows_or_address(layer, key), "props": layer.props}
        for layer in layers
        if layer.rows
    ]
    data = {**scene, "layers": sent, "height": height, "clickable": on_click is not None}
    _canvas(key=own, data=data, height=height, on_click_change=clicked, on_style_change=style_loaded)


def loaded_styles() -> set[str]:
    """The styles of street map that this browser was asked to try, and could load."""
    return st.session_state.setdefault("loaded-styles", set())


def rows_or_address(layer: Layer, key: str) -> str | list[Row]:
    """A layer's rows, or where the browser can fetch them."""
    # Inline rows are sent anew at each redraw, and deck.gl takes "@@" in them for an expression.
    if is_serving() and (len(layer.content) > _MOST_INLINE_BYTES or b'"@@' in layer.content):
        return json_address(layer.content, f"{key}.{layer.name}")
    return layer.rows
