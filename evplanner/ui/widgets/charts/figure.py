"""Putting a Plotly figure on a page. `st.plotly_chart` blinks and loses its zoom at each change, and this does not."""

from collections.abc import Callable
from pathlib import Path

import plotly
import plotly.graph_objects as go
import streamlit as st
from streamlit import runtime
from streamlit.components.v1 import declare_component

from evplanner.ui.widgets.reported import reported

_SCRIPT = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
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
    data = {"figure": figure.to_json(), "library": _library(), "alt": alt, "clickable": on_click is not None}
    _figure(key=key, data=data, height=height, on_click_change=clicked)


def _library() -> str:
    """The address at which this server gives plotly.js, from the installed package. Declaring a folder serves it."""
    if not runtime.exists():
        return ""
    folder = declare_component("plotly", path=Path(plotly.__file__).with_name("package_data"))
    base = "/".join(filter(None, (st.get_option("server.baseUrlPath").strip("/"), "component")))
    return f"/{base}/{folder.name}/plotly.min.js?v={plotly.__version__}"
