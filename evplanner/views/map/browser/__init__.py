"""The map as a browser runs it, in the dashboard and in a page of its own. It draws layers on a 2D canvas."""

from collections.abc import Sequence
from html import escape
from importlib.resources import files
from itertools import takewhile
from typing import Any

from evplanner.model.arrays import Floats
from evplanner.views.colors import Palette
from evplanner.views.map.camera import MARGIN_PIXELS
from evplanner.views.map.layers import Key, Layer

_DECK_KINDS = ("SolidPolygonLayer", "PathLayer", "LineLayer", "ScatterplotLayer")


def _text(*names: str) -> str:
    return "\n".join((files(__package__) / name).read_text(encoding="utf-8") for name in names)


HTML, CSS = _text("frame.html"), _text("frame.css")
SCRIPT = _text("shapes.js", "names.js", "badges.js", "decisions.js", "drawing.js")
"""The parts share one scope, and together define the class `Drawing`."""


def scene(
    around: Floats, colors: Palette, *, geographic: bool, rows_down: bool, alt: str, **options: Any
) -> dict[str, Any]:
    """What `Drawing.update` takes, apart from the layers. The first view holds the positions `around`."""
    return {
        "box": [around.min(axis=0).tolist(), around.max(axis=0).tolist()],
        "margin": MARGIN_PIXELS,
        "geographic": geographic,
        "rows_down": rows_down,
        "alt": alt,
        "colors": {"ink": colors.ink, "paper": colors.paper, "land": colors.land},
        "scale_bar": True,
        **options,
    }


def for_deck(layers: Sequence[Layer]) -> list[Layer]:
    """The lowest layers, which deck.gl can draw beneath the canvas. They end at one that changes with the zoom."""
    return list(takewhile(lambda layer: layer.kind in _DECK_KINDS and not layer.props.get("grows"), layers))


def legend(keys: Sequence[Key], note: str = "") -> str:
    """A legend as HTML."""
    entries = (
        f'<span><i class="{shape}" style="--color: {escape(color)}"></i>{escape(label)}</span>'
        for shape, color, label in dict.fromkeys(keys)
    )
    return f'<div class="map-legend">{"".join(entries)}{f"<small>{escape(note)}</small>" if note else ""}</div>'
