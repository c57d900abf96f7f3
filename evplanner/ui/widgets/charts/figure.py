"""Putting a Plotly figure on a page. `st.plotly_chart` blinks and loses its zoom at each change, and this does not."""

from collections.abc import Callable
from pathlib import Path

import plotly.graph_objects as go
import streamlit as st

from evplanner.ui.internals import library_address
from evplanner.ui.widgets.reported import reported
from evplanner.views.map.browser import bundled

_SCRIPT = bundled(Path(__file__).with_suffix(".js"))
_figure = st.components.v2.component(
    "evplanner_figure", html='<div class="plotly-frame" role="img"></div>', js=_SCRIPT, isolate_styles=False
)


def draw_figure(
    figure: go.Figure,
    *,
    key: str,
    height: int,
    alt: str,
    of: object = None,
    on_click: Callable[[float], None] | None = None,
) -> None:
    """The zoom stays while the figure is `of` the same thing. `on_click` is given the x of the point clicked."""

    def clicked() -> None:
        x = (reported(key).get("click") or {}).get("x")
        if on_click is not None and isinstance(x, int | float):
            on_click(x)

    figure.update_layout(height=height, uirevision=str(id(of)))
    library = library_address("plotly", "package_data", "plotly.min.js")
    data = {"figure": figure.to_json(), "library": library, "alt": alt, "clickable": on_click is not None}
    _figure(key=key, data=data, height=height, on_click_change=clicked)
