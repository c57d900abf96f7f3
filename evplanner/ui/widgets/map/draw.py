"""Maps of studies and of positions."""

from collections.abc import Callable, Sequence

import streamlit as st

from evplanner.model.arrays import Floats
from evplanner.model.study import Study
from evplanner.ui.widgets.map.canvas import draw_canvas, loaded_styles
from evplanner.ui.widgets.map.deck import draw_deck
from evplanner.ui.widgets.window import palette, window
from evplanner.views.map.backdrop import backdrop, backdrop_credit, has_streets, place_names
from evplanner.views.map.browser import for_deck, legend, scene
from evplanner.views.map.camera import extent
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
    colors, rows_down = palette(), study is not None and study.grid is not None
    wanted = street_map(window().dark) if geographic and wants_streets(study) else None
    streets = wanted if wanted and wanted.style in loaded_styles() else None
    if study is not None:
        names = place_names(None if streets else study.basemap, colors)
        layers, credit = (
            [*backdrop(study, colors, streets=bool(streets)), *layers, names],
            credit or backdrop_credit(study),
        )
    layers = [layer for layer in layers if layer.rows]
    beneath = for_deck(layers) if window().accelerated else []
    options = {"beneath": len(beneath), "style_to_try": wanted.style if wanted and not streets else ""}
    with st.container(key=f"mapbox-{key}"):
        shown = scene(around, colors, geographic=geographic, rows_down=rows_down, alt="Map", **options)
        draw_canvas(layers, shown, key=key, height=height, on_click=on_click)
        st.html(
            legend([key for layer in reversed(layers) for key in layer.keys], (streets and streets.credit) or credit)
        )
        if beneath or streets:
            style = streets.style if streets else ""
            draw_deck(beneath, key=key, height=height, geographic=geographic, rows_down=rows_down, style=style)


def wants_streets(study: Study | None) -> bool:
    """Whether to fetch the street map, which is all that a page takes from outside. A study may have its own."""
    return bool(st.session_state.get("streets", study is None or not has_streets(study)))
