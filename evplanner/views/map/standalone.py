"""A map that needs neither the dashboard nor a network: for notebooks, and to save as one HTML file."""

from html import escape
from pathlib import Path
from typing import Any

import pydeck
from pydeck.bindings.json_tools import serialize
from pydeck.io.html import cdn_picker

from evplanner.files.disk import write_files
from evplanner.model.plan import CheckedPlan
from evplanner.model.study import Study
from evplanner.views.colors import LIGHT
from evplanner.views.map.backdrop import backdrop
from evplanner.views.map.camera import extent, fit
from evplanner.views.map.layers import Layer
from evplanner.views.map.plan import plan_layers

_WIDTH, _HEIGHT = 700, 500
_TOOLTIP = {"text": "{tip}"}
_GLYPHS = {"dot": "●", "ring": "○", "line": "—", "box": "■", "cross": "×"}
_PAGE = """<!DOCTYPE html>
<meta charset="utf-8">
<title>Map</title>
<style>
  body {{ margin: 0; height: 100vh; display: flex; flex-direction: column; background: white; font: 13px sans-serif }}
  #map {{ flex: 1; position: relative; overflow: hidden }}
  p {{ margin: 6px 10px; display: flex; flex-wrap: wrap; gap: 2px 14px }}
</style>
{script}
<div id="map"></div>
<p>{legend}</p>
<script>createDeck({{container: document.getElementById("map"), ...{content}}})</script>
"""


class StandaloneMap(pydeck.Deck):
    """A deck with a legend, whose page holds its scripts. pydeck's own page fetches them from four hosts."""

    # pydeck sends every ordinary attribute to the browser as a property of the map.
    __slots__ = ("legend",)
    legend: str

    def __repr__(self) -> str:
        return f"<Map: {', '.join(layer.id for layer in self.layers)}>"

    def _repr_html_(self) -> str:
        return f'<iframe width="100%" height="{_HEIGHT + 40}" frameborder="0" srcdoc="{escape(self._page())}"></iframe>'

    def show(self) -> "StandaloneMap":
        """The map, for a notebook to show."""
        return self

    def to_html(self, filename: str | Path | None = None, *others: Any, as_string: bool = False, **more: Any) -> Any:
        """Write the page to a file, or else give it as text. With pydeck's further options, the page is pydeck's."""
        if others or more:
            return super().to_html(filename, *others, as_string=as_string, **more)
        if filename is None:
            return self._page()
        write_files(Path(filename).parent, {Path(filename).name: self._page().encode(errors="replace")})
        return None

    def _page(self) -> str:
        # A name that holds "</script>" must not end the script.
        content = serialize({"jsonInput": self, "tooltip": _TOOLTIP}, compact=True).replace("<", "\\u003c")
        return _PAGE.format(script=cdn_picker(offline=True), legend=self.legend, content=content)


def standalone_map(study: Study, plan: CheckedPlan | None, basemap: str | None) -> StandaloneMap:
    """The layers of the dashboard's map, over the MapLibre style at `basemap` if the study is on the globe."""
    layers = [layer for layer in (*backdrop(study, LIGHT), *plan_layers(study, plan, LIGHT)) if layer.rows]
    view = pydeck.View("OrthographicView", controller=True, flip_y=study.grid is not None)
    if study.geographic:
        view = pydeck.View("MapView", controller={"dragRotate": False})
    streets = {"map_provider": "maplibre", "map_style": basemap}
    deck = StandaloneMap(
        layers=[_deck_layer(layer) for layer in layers],
        views=[view],
        initial_view_state=fit(extent(study), study.geographic, _WIDTH, _HEIGHT),
        tooltip=_TOOLTIP,
        **(streets if basemap and study.geographic else {"map_provider": None, "map_style": None}),
    )
    keys = dict.fromkeys(layer.key for layer in reversed(layers) if layer.key)
    entries = [f'<b style="color: {key.color}">{_GLYPHS[key.shape]}</b> {escape(key.label)}' for key in keys]
    if study.roads is not None or (basemap and study.geographic):
        entries.append("© OpenStreetMap contributors")
    deck.legend = "".join(f"<span>{entry}</span>" for entry in entries)
    return deck


def _deck_layer(layer: Layer) -> pydeck.Layer:
    # A site's id serves only the dashboard's clicks, and deck.gl would run one that starts with "@@" as an expression.
    rows = [{name: cell for name, cell in row.items() if name != "site"} for row in layer.rows]
    return pydeck.Layer(layer.kind, rows, id=layer.name, pickable="tip" in rows[0], **layer.props)
