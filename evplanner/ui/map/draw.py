"""Putting layers on the screen, with their legend."""

from collections.abc import Callable, Sequence
from html import escape

import pydeck
import streamlit as st
from streamlit import runtime

from evplanner.model.arrays import Floats
from evplanner.model.study import Study
from evplanner.ui.colors import palette
from evplanner.ui.map.backdrop import backdrop
from evplanner.ui.map.camera import extent, fit
from evplanner.ui.map.layers import Key, Layer, Row
from evplanner.ui.window import window

_MOST_INLINE_ROWS = 400


def draw_map(
    study: Study,
    layers: Sequence[Layer],
    *,
    key: str,
    height: int = 480,
    width: int | None = None,
    on_click: Callable[[Row], None] | None = None,
) -> None:
    """Draw layers over a study's grid, borders or roads. `width` only guides the first zoom."""
    draw_layers(
        [*backdrop(study, palette()), *layers],
        extent(study),
        study.geographic,
        key=key,
        height=height,
        width=width,
        on_click=on_click,
        rows_down=study.grid is not None,
        credit="Roads © OpenStreetMap contributors" if study.roads is not None else "",
    )


def draw_layers(
    layers: Sequence[Layer],
    around: Floats,
    geographic: bool,
    *,
    key: str,
    height: int = 480,
    width: int | None = None,
    on_click: Callable[[Row], None] | None = None,
    rows_down: bool = False,
    credit: str = "",
) -> None:
    """Draw a map that shows the positions `around`. `on_click` is given the row that was clicked."""
    colors, layers = palette(), [layer for layer in layers if layer.rows]
    clicks = st.session_state.get(f"{key}-clicks", 0)

    def clicked() -> None:
        for rows in st.session_state[key]["selection"]["objects"].values():
            # A selection dims the rest of the map. New ids for the layers make the browser drop it.
            st.session_state[f"{key}-clicks"] = clicks + 1
            if on_click is not None and rows:
                on_click(rows[0])

    streets = {"map_provider": "carto", "map_style": "dark" if window().dark else "light"}
    plane = pydeck.View("OrthographicView", controller=True, flip_y=rows_down)
    tip_style = {"background": colors.ink, "color": colors.paper, "fontSize": "13px", "borderRadius": "6px"}
    deck = pydeck.Deck(
        layers=[_deck_layer(layer, key, clicks) for layer in layers],
        initial_view_state=fit(around, geographic, width or window().width // 2 - 60, height),
        views=[pydeck.View("MapView", controller={"dragRotate": False}) if geographic else plane],
        tooltip={"text": "{tip}", "style": tip_style | {"maxWidth": "260px", "padding": "6px 9px"}},
        **(streets if geographic and wants_streets() else {"map_provider": None}),
    )
    with st.container(key=f"mapbox-{key}"):
        st.pydeck_chart(deck, height=height, key=key, on_select=clicked if on_click else "ignore", alt="Map")
        st.html(legend([layer.key for layer in reversed(layers) if layer.key], credit))


def wants_streets() -> bool:
    """Whether the user leaves the street map on. It is the one thing that a page fetches from outside."""
    return bool(st.session_state.get("streets", True))


def legend(keys: Sequence[Key], note: str = "") -> str:
    """A legend as HTML."""
    entries = (
        f'<span><i class="{shape}" style="--color: {escape(color)}"></i>{escape(label)}</span>'
        for shape, color, label in dict.fromkeys(keys)
    )
    return f'<div class="map-legend">{"".join(entries)}{f"<small>{escape(note)}</small>" if note else ""}</div>'


def _deck_layer(layer: Layer, key: str, clicks: int) -> pydeck.Layer:
    pickable = "tip" in layer.rows[0]
    data: str | list[Row] = layer.rows
    # The browser reads inline rows slowly, anew at each redraw, and takes "@@" in them for an expression.
    if runtime.exists() and (len(layer.rows) > _MOST_INLINE_ROWS or b'"@@' in layer.content):
        address = runtime.get_instance().media_file_mgr.add(layer.content, "application/json", f"{key}.{layer.name}")
        data = address.lstrip("/")
    name = f"{layer.name}-{clicks}" if pickable else layer.name
    return pydeck.Layer(layer.kind, data, id=name, pickable=pickable, **layer.props)
