"""Putting layers on the screen with deck.gl. The camera stays where the user left it while the layers change."""

from collections.abc import Callable, Sequence
from html import escape
from typing import Any

import pydeck
import streamlit as st
from streamlit import runtime

from evplanner.ui.widgets.window import palette, window
from evplanner.views.map.layers import Key, Layer, Row

_MOST_INLINE_ROWS = 400


def draw_deck(
    layers: Sequence[Layer],
    view: pydeck.View,
    camera: dict[str, Any],
    *,
    key: str,
    height: int,
    alt: str,
    streets: bool = False,
    on_click: Callable[[Row], None] | None = None,
) -> None:
    """Draw layers, the first at the bottom, over a street map if `streets`."""
    clicks = st.session_state.get(f"{key}-clicks", 0)

    def clicked() -> None:
        for rows in st.session_state[key]["selection"]["objects"].values():
            # A selection dims the rest of the map. New ids for the layers make the browser drop it.
            st.session_state[f"{key}-clicks"] = clicks + 1
            if on_click is not None and rows:
                on_click(rows[0])

    basemap = {"map_provider": "carto", "map_style": "dark" if window().dark else "light"}
    deck = pydeck.Deck(
        layers=[_deck_layer(layer, key, clicks) for layer in layers if layer.rows],
        initial_view_state=camera,
        views=[view],
        tooltip={"text": "{tip}", "style": tip_style() | {"translate": "-50% 18px"}},
        **(basemap if streets else {"map_provider": None}),
    )
    st.pydeck_chart(deck, height=height, key=key, on_select=clicked if on_click else "ignore", alt=alt)


def legend(keys: Sequence[Key], note: str = "") -> str:
    """A legend as HTML."""
    entries = (
        f'<span><i class="{shape}" style="--color: {escape(color)}"></i>{escape(label)}</span>'
        for shape, color, label in dict.fromkeys(keys)
    )
    return f'<div class="map-legend">{"".join(entries)}{f"<small>{escape(note)}</small>" if note else ""}</div>'


def tip_style() -> dict[str, str]:
    """How a tooltip looks."""
    shape = {"fontSize": "13px", "borderRadius": "6px", "maxWidth": "260px", "padding": "6px 9px"}
    return {"background": palette().ink, "color": palette().paper, **shape}


def rows_or_address(layer: Layer, key: str) -> str | list[Row]:
    """A layer's rows, or where the browser can fetch them."""
    # The browser reads inline rows slowly, anew at each redraw, and takes "@@" in them for an expression.
    if runtime.exists() and (len(layer.rows) > _MOST_INLINE_ROWS or b'"@@' in layer.content):
        address = runtime.get_instance().media_file_mgr.add(layer.content, "application/json", f"{key}.{layer.name}")
        return address.lstrip("/")
    return layer.rows


def _deck_layer(layer: Layer, key: str, clicks: int) -> pydeck.Layer:
    pickable = "tip" in layer.rows[0]
    name = f"{layer.name}-{clicks}" if pickable else layer.name
    return pydeck.Layer(layer.kind, rows_or_address(layer, key), id=name, pickable=pickable, **layer.props)
