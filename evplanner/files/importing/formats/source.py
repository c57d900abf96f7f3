"""What every reader of a format returns."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from evplanner.files.tabular.tables import Table

Box = tuple[float, float, float, float]
"""West, south, east and north, in degrees."""


@dataclass(frozen=True, eq=False)
class Source:
    """The content of one file."""

    table: Table
    crs: str = ""
    """The coordinate system that the file states for its shapes."""
    parts: tuple[str, ...] = ()
    """Its sheets or layers."""
    shapes: Any = None
    warnings: tuple[str, ...] = ()
    within: "Callable[[Box], Source] | None" = None
    """For a raster that was read coarsely: reads a part of it again, more finely."""
