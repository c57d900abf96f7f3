"""A study's own map: water, roads and names to draw behind a plan. No plan depends on it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from evplanner.model.arrays import Floats, Ints

LINE_KINDS = ("river", "path", "service", "street", "secondary", "primary", "motorway")
"""In the order of drawing."""
PLACE_KINDS = ("city", "town", "suburb", "village", "quarter", "neighbourhood", "hamlet")
"""The most important first."""


class Line(NamedTuple):
    """A road or a river, in (lon, lat)."""

    kind: str
    name: str
    xy: Floats


class PlaceName(NamedTuple):
    """The name of a town, or of a part of one."""

    kind: str
    name: str
    lon: float
    lat: float


@dataclass(frozen=True, eq=False)
class Lines:
    """Many lines in one array, since a study is sent to a worker for every run."""

    kinds: tuple[str, ...]
    names: tuple[str, ...]
    xy: Floats
    ends: Ints

    @classmethod
    def of(cls, lines: Iterable[Line]) -> "Lines":
        """Pack some lines."""
        kinds, names, shapes = tuple(zip(*lines, strict=True)) or ((), (), ())
        ends = np.cumsum([len(xy) for xy in shapes], dtype=np.int64)
        return cls(kinds, names, np.vstack((np.empty((0, 2)), *shapes)), ends)

    def __len__(self) -> int:
        return len(self.kinds)

    def __iter__(self) -> Iterator[Line]:
        return map(Line, self.kinds, self.names, np.split(self.xy, self.ends[:-1]))


@dataclass(frozen=True, eq=False)
class Basemap:
    """Each body of `water` is its shore, followed by those of its islands."""

    water: tuple[tuple[Floats, ...], ...]
    lines: Lines
    places: tuple[PlaceName, ...]
    extent: Floats | None = None
    """The outline beyond which nothing is known to be land or sea, if the map has one."""
