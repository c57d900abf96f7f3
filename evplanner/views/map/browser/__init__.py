"""The map as a browser runs it, in the dashboard and in a page of its own. It draws layers on a 2D canvas."""

import re
from collections.abc import Sequence
from html import escape
from pathlib import Path
from typing import Any

from evplanner.model.arrays import Floats
from evplanner.views.colors import Palette
from evplanner.views.map.camera import MARGIN_PIXELS
from evplanner.views.map.layers import Key, Layer

FOLDER = Path(__file__).parent
HTML = (FOLDER / "frame.html").read_text(encoding="utf-8")
CSS = (FOLDER / "frame.css").read_text(encoding="utf-8")
_IMPORT = re.compile(r'^import [^;]+ from "(.+)";$', re.MULTILINE)


def bundled(entry: Path) -> str:
    """A JavaScript module after all that it imports, as one text, so there is no build step.

    The modules then share one scope, so no two may define the same name.
    """
    texts: dict[Path, str] = {}

    def add(module: Path) -> None:
        if module not in texts:
            text = module.read_text(encoding="utf-8")
            for imported in _IMPORT.findall(text):
                add((module.parent / imported).resolve())
            texts[module] = _IMPORT.sub("", text)

    add(entry)
    return "\n".join(texts.values())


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


def sent(layer: Layer, address: str = "") -> dict[str, Any]:
    """A layer of a scene, with its rows or else the `address` at which they are served."""
    rows = address or list(layer.rows)
    return {"kind": layer.kind, "name": layer.name, "id": layer.digest, "rows": rows, "props": layer.props}


def legend(keys: Sequence[Key], note: str = "") -> str:
    """A legend as HTML."""
    entries = [
        f'<span><i class="{shape}" style="--color: {escape(color)}"></i>{escape(label)}</span>'
        for shape, color, label in dict.fromkeys(keys)
    ]
    if note:
        entries.append(f"<small>{escape(note)}</small>")
    return f'<div class="map-legend">{"".join(entries)}</div>'
