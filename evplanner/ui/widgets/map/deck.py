"""The deck.gl map beneath a canvas. It has the street map and the layers with most marks, and the canvas steers it."""

from collections.abc import Sequence

import streamlit as st

from evplanner.ui.widgets.map.canvas import rows_or_address
from evplanner.views.map.layers import Layer


def draw_deck(layers: Sequence[Layer], *, key: str, height: int, geographic: bool, rows_down: bool, style: str) -> None:
    """Draw layers, the first at the bottom, over the street map of a `style` if one is given."""
    import pydeck

    view = pydeck.View("OrthographicView", controller=False, flip_y=rows_down)
    deck = pydeck.Deck(
        layers=[
            pydeck.Layer(layer.kind, rows_or_address(layer, key), id=layer.name, **layer.props) for layer in layers
        ],
        initial_view_state={"longitude": 0, "latitude": 0, "zoom": 0}
        if geographic
        else {"target": [0, 0, 0], "zoom": 0},
        views=[pydeck.View("MapView", controller=False) if geographic else view],
        **({"map_provider": "maplibre", "map_style": style} if style else {"map_provider": None}),
    )
    with st.container(key=f"beneath-{key}"):
        st.pydeck_chart(deck, height=height)
