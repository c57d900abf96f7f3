"""What every reader of a format returns."""

from dataclasses import dataclass
from typing import Any

from evplanner.files.tabular.tables import Table


@dataclass(frozen=True, eq=False)
class Source:
    """The content of one file."""

    table: Table
    crs: str = ""
    """The coordinate system that the file states for its shapes."""
    parts: tuple[str, ...] = ()
    """Its sheets or layers."""
    shapes: Any = None
