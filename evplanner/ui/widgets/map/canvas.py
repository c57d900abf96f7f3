"""Putting layers on a 2D canvas, which stays fluid with thousands of marks even without a graphics card."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import streamlit as st

from evplanner.ui.internals import is_serving, json_address, library_address
from evplanner.ui.widgets.reported import reported
from evplanner.views.map import browser
from evplanner.views.map.layers import Layer, Row

_MOST_INLINE_BYTES = 40_000
_SCRIPT = browser.bundled(Path(__file__).with_suffix(".js"))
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
    own = f"{key}-canvas"
    styles = loaded_styles()

    def clicked() -> None:
        row = reported(own).get("click")
        if on_click is not None and isinstance(row, dict):
            on_click(row)

    def style_loaded() -> None:
        styles.add(str(reported(own).get("style")))

    sent = [browser.sent(layer, _address(layer, key)) for layer in layers if layer.rows]
    data = {**scene, "layers": sent, "height": height, "clickable": on_click is not None}
    if "deck" in scene:
        data["pydeck"] = library_address("pydeck", "nbextension/static", "index.js")
    _canvas(key=own, data=data, height=height, on_click_change=clicked, on_style_change=style_loaded)


def loaded_styles() -> set[str]:
    """The styles of street map that this browser was asked to try, and could load."""
    return st.session_state.setdefault("loaded-styles", set())


def _address(layer: Layer, key: str) -> str:
    """Where the browser can fetch a large layer's rows. A small one has none, and is sent anew at each redraw."""
    if is_serving() and len(layer.content) > _MOST_INLINE_BYTES:
        return json_address(layer.content, f"{key}.{layer.name}")
    return ""
