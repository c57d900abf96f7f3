"""The two tables of a study: where vehicles start from, and where stations may stand."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from evplanner.model.about import row_marks
from evplanner.model.arrays import Bools, Floats, Ints, totals

STATUSES = ("candidate", "required", "excluded", "existing")
SITE_LIMITS = ("max_level2", "max_level3")


@dataclass(frozen=True, eq=False)
class Places:
    """Rows with an id, a name and a position. `extra` keeps all other columns, as text."""

    ids: tuple[str, ...]
    names: tuple[str, ...]
    xy: Floats
    extra: Mapping[str, tuple[str, ...]] = field(default_factory=dict, kw_only=True)

    def __len__(self) -> int:
        return len(self.ids)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {len(self):,} rows>"

    @cached_property
    def index(self) -> dict[str, int]:
        """The row of each id."""
        return {id_: row for row, id_ in enumerate(self.ids)}

    @cached_property
    def marks(self) -> Ints:
        """What an `Origin` knows these rows by."""
        return row_marks(self.xy)

    def label(self, row: int) -> str:
        """What to call a row in a sentence."""
        return self.names[row] or self.ids[row]

    def cell(self, column: str, row: int) -> str:
        """A row's text in a further column, whatever the case of its header; blank if there is no such column."""
        return self.column(column)[row]

    def column(self, name: str) -> tuple[str, ...]:
        """A further column, whatever the case of its header; all blank if there is none."""
        alike = (cells for header, cells in self.extra.items() if header.casefold() == name.casefold())
        return self.extra.get(name) or next(alike, self._blanks)

    @cached_property
    def _blanks(self) -> tuple[str, ...]:
        return ("",) * len(self)


@dataclass(frozen=True, eq=False, repr=False)
class Demand(Places):
    """Where vehicles start from. `weight` is NaN where it is left to default to `vehicles`."""

    vehicles: Ints
    weight: Floats
    grown_from: "tuple[Demand, float] | None" = field(default=None, kw_only=True)
    """The demand as its table states it, and the growth that made this of it; NaN where uses did."""

    @property
    def stated(self) -> "Demand":
        """The demand before any growth."""
        return self if self.grown_from is None else self.grown_from[0]

    @cached_property
    def marks(self) -> Ints:
        """Other counts at the same places are another demand."""
        return row_marks(self.xy, self.vehicles)

    def grown(self, growth: float) -> "Demand":
        """The stated demand times `growth`. The running total is rounded, so vehicles stay whole and none is lost."""
        stated = self.stated
        if growth == 1:
            return stated
        if self.grown_from is not None and self.grown_from[1] == growth:
            return self
        running = np.floor(np.cumsum(stated.vehicles) * growth + 0.5 + 1e-9)
        vehicles = np.diff(running, prepend=0.0).astype(np.int64)
        weight = np.where(np.isnan(stated.weight), np.nan, stated.unit_weight * vehicles)
        return replace(stated, vehicles=vehicles, weight=weight, grown_from=(stated, growth))

    @cached_property
    def by_use(self) -> "dict[str, tuple[Ints, Demand]]":
        """For each name in the column `use`: its rows, and those rows as a demand of their own."""
        rows_of: dict[str, list[int]] = {}
        for row, name in enumerate(self.column("use")):
            rows_of.setdefault(name, []).append(row)
        return {name: (np.array(rows), self.only(rows)) for name, rows in rows_of.items()}

    def only(self, rows: list[int]) -> "Demand":
        """Some of the rows."""

        def chosen(cells: tuple[str, ...]) -> tuple[str, ...]:
            return tuple(cells[row] for row in rows)

        extra = {header: chosen(cells) for header, cells in self.extra.items()}
        return Demand(
            chosen(self.ids), chosen(self.names), self.xy[rows], self.vehicles[rows], self.weight[rows], extra=extra
        )

    @cached_property
    def unit_weight(self) -> Floats:
        """What one kilometre of one vehicle adds to the objective."""
        weight = np.where(np.isnan(self.weight), self.vehicles, self.weight)
        return np.where(self.vehicles > 0, weight / np.maximum(self.vehicles, 1), 0.0)


@dataclass(frozen=True, eq=False, repr=False)
class Sites(Places):
    """Where stations stand or may stand. A figure that may be blank is NaN there."""

    places: Floats
    power_kw: Floats
    site_cost: Floats
    status: tuple[str, ...]
    installed_level2: Ints
    installed_level3: Ints
    max_level2: Floats = field(default_factory=lambda: np.empty(0), kw_only=True)
    max_level3: Floats = field(default_factory=lambda: np.empty(0), kw_only=True)
    """The most chargers of a level to buy at each site. Left out, they are all blank."""

    def __post_init__(self) -> None:
        for name in SITE_LIMITS:
            if not len(getattr(self, name)):
                object.__setattr__(self, name, np.full(len(self), np.nan))

    def address(self, row: int) -> str:
        """The street, neighbourhood and district of a site, as far as the table has them and its name does not."""
        parts = dict.fromkeys(self.cell(column, row) for column in ("street", "neighbourhood", "district"))
        return ", ".join(part for part in parts if part not in self.names[row])

    def having(self, *statuses: str) -> Bools:
        """Which sites have one of these statuses."""
        return np.array([status in statuses for status in self.status], dtype=bool)


@dataclass(frozen=True, eq=False)
class Districts:
    """The names of the districts, and the place among them of each demand point's own; -1 if it is in none."""

    names: tuple[str, ...]
    of_point: Ints

    def totals(self, values: Ints) -> Ints:
        """Sum a figure of the demand points by district."""
        return totals(self.of_point + 1, values, len(self.names) + 1)[1:]
