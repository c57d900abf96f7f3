"""A map that needs neither the dashboard nor a network: for notebooks, and to save as one HTML file."""

import json
from html import escape
from pathlib import Path
from typing import Any

import pydeck
from pydeck.bindings.json_tools import serialize
from pydeck.io.html import cdn_picker

from evplanner.files.disk import write_files
from evplanner.model.plan import CheckedPlan
from evplanner.model.study import Study
from evplanner.views.colors import LIGHT, rgba
from evplanner.views.map import browser
from evplanner.views.map.backdrop import OSM_CREDIT, backdrop_credit, on_backdrop
from evplanner.views.map.camera import extent, fit
from evplanner.views.map.deck import deck_options, for_deck
from evplanner.views.map.layers import TEXT_PROPS, Layer
from evplanner.views.map.plan import plan_layers

_WIDTH = 700
_HEIGHT = 500
_PAGE = """<!DOCTYPE html>
<meta charset="utf-8">
<title>Map</title>
<style>
  body {{ margin: 0; height: 100vh; display: flex; flex-direction: column; background: white; font: 13px sans-serif }}
  #map {{ flex: 1; min-height: 0 }}
  {css}
</style>
{deck_script}
<div id="map">{frame}</div>
{legend}
<script type="module">
{script}
const drawing = new Drawing(document.getElementById("map"));
drawing.loadPydeck = async () => window;
drawing.update({scene});
</script>
"""


class StandaloneMap(pydeck.Deck):
    """A deck whose page holds its scripts, and has the dashboard's canvas over it. pydeck's own page has neither."""

    # pydeck sends every ordinary attribute to the browser as a property of the map.
    __slots__ = ("legend", "on_canvas", "scene")
    legend: str
    scene: dict[str, Any]
    on_canvas: set[str]
    """The ids of the deck's layers that our page leaves to the canvas."""

    def __repr__(self) -> str:
        return f"<Map: {', '.join(layer.id for layer in self.layers)}>"

    def _repr_html_(self) -> str:
        size = f'width="100%" height="{_HEIGHT + 40}"'
        return f'<iframe {size} frameborder="0" allow="fullscreen" srcdoc="{escape(self._page(False))}"></iframe>'

    def show(self) -> "StandaloneMap":
        """The map, for a notebook to show."""
        return self

    def to_html(self, filename: str | Path | None = None, *others: Any, as_string: bool = False, **more: Any) -> Any:
        """Write the page to a file, or else give it as text. With pydeck's further options, the page is pydeck's."""
        if others or more:
            return super().to_html(filename, *others, as_string=as_string, **more)
        if filename is None:
            return self._page(True)
        write_files(Path(filename).parent, {Path(filename).name: self._page(True).encode(errors="replace")})
        return None

    def _page(self, fills_page: bool) -> str:
        deck = json.loads(serialize(self, compact=True))
        deck["layers"] = [layer for layer in deck["layers"] if layer["id"] not in self.on_canvas]
        return _PAGE.format(
            css=browser.CSS,
            deck_script=cdn_picker(offline=True),
            frame=browser.HTML,
            legend=self.legend,
            script=browser.bundled(browser.FOLDER / "drawing.js"),
            scene=_in_script(self.scene | {"fills_page": fills_page, "deck": deck}),
        )


def _in_script(value: Any) -> str:
    """A name that holds "</script>" must not end the script."""
    return json.dumps(value, separators=(",", ":")).replace("<", "\\u003c")


def standalone_map(study: Study, plan: CheckedPlan | None, basemap: str | None, use: str = "") -> StandaloneMap:
    """The layers of the dashboard's map, over the MapLibre style at `basemap` if the study is on the globe.

    With the name of a `use`, it shows that one alone.
    """
    style = basemap if basemap and study.geographic else None
    streets = style is not None
    rows_down = study.grid is not None
    layers = on_backdrop(study, plan_layers(study, plan, LIGHT, only=use), LIGHT, streets=streets)
    layers = [layer for layer in layers if layer.rows]
    deck = StandaloneMap(
        layers=[part for layer in layers for part in _deck_layers(layer)],
        initial_view_state=fit(extent(study), study.geographic, _WIDTH, _HEIGHT),
        tooltip={"text": "{tip}"},
        **deck_options(geographic=study.geographic, rows_down=rows_down, style=style),
    )
    deck.on_canvas = {layer.id for layer in deck.layers[len(for_deck(layers)) :]}
    deck.scene = browser.scene(extent(study), LIGHT, geographic=study.geographic, rows_down=rows_down, alt="Map")
    deck.scene["layers"] = [browser.sent(layer) for layer in layers]
    keys = [key for layer in reversed(layers) for key in layer.keys]
    deck.legend = browser.legend(keys, OSM_CREDIT if streets else backdrop_credit(study))
    return deck


def _deck_layers(layer: Layer) -> list[pydeck.Layer]:
    """A layer as deck.gl alone can draw it. Its badges and names do not give way to each other."""
    if layer.kind == "Badges":
        return [_level_layer(layer, 2, "two", -8), _level_layer(layer, 3, "three", 8)]
    if layer.kind == "Names":
        # deck.gl would run a text that starts with "@@" as an expression.
        rows = [{"p": row["p"], "t": row["t"].lstrip("@")} for row in layer.rows if row["within"] >= 50]
        style = TEXT_PROPS | {"get_size": 11, "get_color": layer.props["get_color"]}
        return [pydeck.Layer("TextLayer", rows, id=layer.name, **style)]
    unwanted = ("site", "t") if layer.kind == "PathLayer" else ("site",)
    rows = [{name: cell for name, cell in row.items() if name not in unwanted} for row in layer.rows]
    return [pydeck.Layer(layer.kind, rows, id=layer.name, pickable="tip" in rows[0], **layer.props)]


def _level_layer(badges: Layer, level: int, count: str, down: int) -> pydeck.Layer:
    rows = [{"p": row["p"], "t": f"{row[count]}×L{level}", "tip": row["tip"]} for row in badges.rows if row[count]]
    look = badges.props[f"level{level}"]
    style = {"get_size": 12, "get_color": rgba(look["ink"]), "get_pixel_offset": [0, down]}
    style |= {"background": True, "get_background_color": rgba(look["fill"]), "background_padding": [3, 2]}
    return pydeck.Layer("TextLayer", rows, id=f"level{level}", pickable=True, **TEXT_PROPS | style)
