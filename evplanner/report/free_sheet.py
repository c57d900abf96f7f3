"""A sheet that is laid out cell by cell, and may hold formulas."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from evplanner.files.tabular.tables import Cell

Look = Mapping[str, Any]
"""A format, in XlsxWriter's words."""


@dataclass
class FreeSheet:
    """Rows and columns count from 0."""

    widths: list[int]
    cells: dict[tuple[int, int], tuple[Cell, Look, str]] = field(default_factory=dict)
    names: dict[str, str] = field(default_factory=dict)
    allowed: dict[tuple[int, int], dict[str, Any]] = field(default_factory=dict)
    """What may be typed into some cells."""
    blanked: dict[str, str] = field(default_factory=dict)
    """Ranges whose cells show nothing while a formula holds."""

    def put(self, row: int, column: int, value: Cell, look: Look | None = None, formula: str = "") -> None:
        """A value is never read as a formula. Beside a `formula`, it is the result to show until that is worked out."""
        self.cells[row, column] = value, look or {}, formula

    def name(self, name: str, row: int, column: int, rows: int = 1, columns: int = 1) -> None:
        """Give a cell or a range a name, which formulas on any sheet may use."""
        from xlsxwriter.utility import xl_range_abs

        self.names[name] = xl_range_abs(row, column, row + rows - 1, column + columns - 1)
