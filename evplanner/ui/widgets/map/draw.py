"""Maps of studies and of positions."""

from collections.abc import Callable, Sequence

import pydeck
import streamlit as st

from evplanner.model.arrays import Floats
from evplanner.model.study import Study
from evplanner.ui.widgets.map.canvas import draw_canvas
from evplanner.ui.widgets.map.deck import draw_deck, legend
from evplanner.ui.widgets.window import palette, window
from evplanner.views.map.backdrop import backdrop
from evplanner.views.map.camera import extent, fit
from evplanner.views.map.layers import Layer, Row

_MOST_MARKS_IN_SOFTWARE = 1500
_PASSING_LAYERS = ("trips", "unserved", "lattice", "ways", "routes", "catchment", "culprit-points")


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
    view = pydeck.View("OrthographicView", controller=True, flip_y=rows_down)
    if geographic:
        view = pydeck.View("MapView", controller={"dragRotate": False})
    camera = fit(around, geographic, width or window().width // 2 - 60, height)
    with st.container(key=f"mapbox-{key}"):
        streets = geographic and wants_streets()
        if _too_much_for_webgl(layers):
            draw_canvas(layers, camera, key=key, height=height, alt="Map", rows_down=rows_down, on_click=on_click)
            credit = credit or "No street map: this browser has no graphics card" * streets
        else:
            draw_deck(layers, view, camera, key=key, height=height, alt="Map", streets=streets, on_click=on_click)
        st.html(legend([layer.key for layer in reversed(layers) if layer.key and layer.rows], credit))


def _too_much_for_webgl(layers: Sequence[Layer]) -> bool:
    """Judged on what belongs to the study, so that a map does not change hands as its plan changes."""
    marks = sum(len(layer.rows) for layer in layers if layer.name not in _PASSING_LAYERS)
    return marks > _MOST_MARKS_IN_SOFTWARE and not window().accelerated


def wants_streets() -> bool:
    """Whether the user leaves the street map on. It is the one thing that a page fetches from outside."""
    return bool(st.session_state.get("streets", True))
