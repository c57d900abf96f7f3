"""The pydeck map beneath a canvas. It has the street map and the layers with most marks, and the canvas steers it."""

import json
from collections.abc import Sequence
from itertools import takewhile
from typing import Any

from evplanner.views.map.layers import Layer

_DECK_KINDS = ("SolidPolygonLayer", "PathLayer", "LineLayer", "ScatterplotLayer")


def for_deck(layers: Sequence[Layer]) -> list[Layer]:
    """The lowest layers, which deck.gl can draw beneath the canvas. They end at one that changes with the zoom."""
    return list(takewhile(lambda layer: layer.kind in _DECK_KINDS and not layer.props.get("grows"), layers))


def deck_options(*, geographic: bool, rows_down: bool, style: str | None) -> dict[str, Any]:
    """The arguments of `pydeck.Deck` for a plane or the globe, over the street map of a MapLibre `style`, if any."""
    import pydeck

    if geographic:
        view = pydeck.View("MapView", controller={"dragRotate": False})
    else:
        view = pydeck.View("OrthographicView", controller=True, flip_y=rows_down)
    return {"views": [view], "map_provider": "maplibre" if style else None, "map_style": style}


def bare_deck(layers: Sequence[Layer], *, geographic: bool, rows_down: bool, style: str | None) -> dict[str, Any]:
    """A deck as JSON. Its layers have no rows: in the browser they take the canvas's."""
    import pydeck

    bare = [pydeck.Layer(layer.kind, id=layer.name, **layer.props) for layer in layers]
    deck = pydeck.Deck(bare, **deck_options(geographic=geographic, rows_down=rows_down, style=style))
    return json.loads(deck.to_json())
