"""The shapes that maps are made of. A layer brings its own entry in the legend."""

import hashlib
import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple, TypeVar

import numpy as np

from evplanner.model.arrays import Floats
from evplanner.views.colors import rgba

T = TypeVar("T")
Row = dict[str, Any]
Tips = Sequence[str] | Callable[[], Sequence[str]]
"""A text for each mark, or a function that words them when they are needed."""

TEXT_PROPS: dict[str, Any] = {
    "get_position": "p",
    "get_text": "t",
    "get_size": 14,
    "character_set": "'auto'",
    "font_family": "'Arial, Helvetica, sans-serif'",
    "font_weight": 700,
    "font_settings": {"fontSize": 32},
}


class Key(NamedTuple):
    """An entry of the legend."""

    shape: Literal["dot", "ring", "line", "box", "frame", "cross", "number"]
    color: str
    label: str


class Marks(Sequence[Row]):
    """One row a position `p`, with a value from each column that is given.

    The rows are made when they are first read, so a report can take a million positions and pay for no tips.
    """

    def __init__(self, xy: Floats, **columns: Any) -> None:
        self.xy = xy
        self.columns = {name: cells for name, cells in columns.items() if cells is not None}

    def __len__(self) -> int:
        return len(self.xy)

    def __getitem__(self, at: Any) -> Any:
        return self._rows[at]

    def __iter__(self) -> Iterator[Row]:
        return iter(self._rows)

    @cached_property
    def _rows(self) -> list[Row]:
        columns = {}
        for name, cells in {"p": self.xy, **self.columns}.items():
            if callable(cells):
                cells = cells()
            elif isinstance(cells, np.ndarray):
                cells = cells.round(6).tolist()
            columns[name] = cells
        return [dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True)]


@dataclass(frozen=True, eq=False)
class Layer:
    """A deck.gl layer, with `props` as pydeck takes them. Rows with a `tip` show it, as text, on hover.

    Kinds whose names do not end in `Layer` are known only to the canvas, and are described with their painters.
    """

    kind: str
    name: str
    rows: Sequence[Row]
    props: dict[str, Any] = field(default_factory=dict)
    key: Key | None = None
    more_keys: tuple[Key, ...] = ()

    @property
    def keys(self) -> tuple[Key, ...]:
        """All its entries in the legend."""
        return tuple(filter(None, (self.key, *self.more_keys)))

    @cached_property
    def digest(self) -> str:
        """What tells its rows from any others, so that a browser reads and draws them only once."""
        return hashlib.blake2s(self.content, digest_size=8).hexdigest()

    @cached_property
    def content(self) -> bytes:
        """The rows as JSON."""
        return json.dumps(list(self.rows), separators=(",", ":")).encode()


def by_count(count: int, below: dict[int, T], otherwise: T) -> T:
    """Marks grow fainter as they grow in number. This gives the look for the first limit that a count is below."""
    return next((look for limit, look in below.items() if count < limit), otherwise)


def dots(
    name: str,
    xy: Floats,
    color: str,
    *,
    radius: float | Floats = 4.0,
    tips: Tips | None = None,
    label: str = "",
    ring: bool = False,
    alpha: int = 230,
    grows: bool = False,
    **columns: Any,
) -> Layer:
    """Discs or rings with a `radius` in pixels. A `label` puts them in the legend. They may grow with the zoom."""
    radii = radius.round(1) if isinstance(radius, np.ndarray) else None
    props = {
        "get_position": "p",
        "get_radius": radius if radii is None else "r",
        "radius_units": "'pixels'",
        "get_fill_color": rgba(color, 0 if ring else alpha),
        "get_line_color": rgba(color, alpha),
        "stroked": ring,
        "line_width_units": "'pixels'",
        "get_line_width": 2.5 if np.max(radius, initial=0) > 6 else 1.3,
        "grows": grows,
    }
    key = Key("ring" if ring else "dot", color, label) if label else None
    return Layer("ScatterplotLayer", name, Marks(xy, r=radii, tip=tips, **columns), props, key)


def segments(
    name: str, starts: Floats, ends: Floats, color: str, *, width: float = 1.0, alpha: int = 255, label: str = ""
) -> Layer:
    """Straight lines, `width` pixels wide."""
    props = {
        "get_source_position": "p",
        "get_target_position": "q",
        "get_color": rgba(color, alpha),
        "get_width": width,
    }
    return Layer("LineLayer", name, Marks(starts, q=ends), props, Key("line", color, label) if label else None)


def paths(
    name: str, lines: Iterable[Floats], color: str, *, width: float = 1.0, alpha: int = 255, label: str = ""
) -> Layer:
    """Lines through several positions each, `width` pixels wide."""
    props = {"get_path": "p", "get_color": rgba(color, alpha), "get_width": width, "width_units": "'pixels'"}
    rows = [{"p": np.round(line, 5).tolist()} for line in lines]
    return Layer("PathLayer", name, rows, props, Key("line", color, label) if label else None)


def labels(name: str, xy: Floats, texts: Sequence[str], color: str, *, key: Key | None = None, **props: Any) -> Layer:
    """Short texts of our own, centred on their positions."""
    return Layer("TextLayer", name, Marks(xy, t=texts), TEXT_PROPS | {"get_color": rgba(color)} | props, key)
