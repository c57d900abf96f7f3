"""Maps of studies and of positions."""

from collections.abc import Callable, Sequence

import streamlit as st

from evplanner.model.arrays import Floats
from evplanner.model.study import Study
from evplanner.ui.widgets.map.canvas import draw_canvas, loaded_styles
from evplanner.ui.widgets.window import palette, window
from evplanner.views.map.backdrop import backdrop_credit, has_streets, on_backdrop
from evplanner.views.map.browser import legend, scene
from evplanner.views.map.camera import extent
from evplanner.views.map.deck import bare_deck, for_deck
from evplanner.views.map.layers import Layer, Row
from evplanner.views.map.street_map import street_map


def draw_map(
    study: Study, layers: Sequence[Layer], *, key: str, height: int = 480, on_click: Callable[[Row], None] | None = None
) -> None:
    """Draw layers over a study's grid or basemap. `on_click` is given the row that was clicked."""
    draw_layers(layers, extent(study), study.geographic, key=key, height=height, on_click=on_click, study=study)


def draw_layers(
    layers: Sequence[Layer],
    around: Floats,
    geographic: bool,
    *,
    key: str,
    height: int = 480,
    on_click: Callable[[Row], None] | None = None,
    study: Study | None = None,
    credit: str = "",
) -> None:
    """Draw a map that shows the positions `around`, with the backdrop of the `study` if there is one.

    The canvas draws it all at first. deck.gl joins in where there is a graphics card, or a street map that loads.
    """
    colors = palette()
    rows_down = study is not None and study.grid is not None
    shown = scene(around, colors, geographic=geographic, rows_down=rows_down, alt="Map")
    style = None
    if geographic and wants_streets(study) and (streets := street_map(window().dark)):
        if streets.style in loaded_styles():
            style = streets.style
            credit = streets.credit or credit
        else:
            shown["style_to_try"] = streets.style
    if study is not None:
        layers = on_backdrop(study, layers, colors, streets=bool(style))
        credit = credit or backdrop_credit(study)
    layers = [layer for layer in layers if layer.rows]
    beneath = for_deck(layers) if window().accelerated else []
    if beneath or style:
        shown["deck"] = bare_deck(beneath, geographic=geographic, rows_down=rows_down, style=style)
    with st.container(key=f"mapbox-{key}"):
        draw_canvas(layers, shown, key=key, height=height, on_click=on_click)
        st.html(legend([entry for layer in reversed(layers) for entry in layer.keys], credit))


def wants_streets(study: Study | None) -> bool:
    """Whether to fetch the street map, which is all that a page takes from outside. A study may have its own."""
    return bool(st.session_state.get("streets", study is None or not has_streets(study)))
