"""The substations that feed a study's sites, and what the grid's operator says each can give."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from evplanner.model.arrays import Bools, Floats
from evplanner.model.errors import InputError, unknown
from evplanner.model.limits import LARGEST_NUMBER

FEEDER = "substation"
"""The column of the sites that names the substation of each."""
ASSUMED_FEEDER = "assumed_substation"
"""The column that repeats that name where it is a guess. Typing another name under `FEEDER` thus ends the doubt."""


@dataclass(frozen=True, eq=False)
class Substations:
    """The rows of substations.csv. A position or a headroom that is not known is NaN, and no upgrade is 0 kW."""

    ids: tuple[str, ...] = ()
    names: tuple[str, ...] = ()
    xy: Floats = field(default_factory=lambda: np.empty((0, 2)))
    headroom_kw: Floats = field(default_factory=lambda: np.empty(0))
    upgrade_kw: Floats = field(default_factory=lambda: np.empty(0))
    upgrade_cost: Floats = field(default_factory=lambda: np.empty(0))
    extra: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.ids)

    def __repr__(self) -> str:
        return f"<Substations: {len(self):,} rows>"

    @cached_property
    def index(self) -> dict[str, int]:
        """The row of each id."""
        return {id_: row for row, id_ in enumerate(self.ids)}

    def label(self, row: int) -> str:
        """What to call a row in a sentence."""
        return self.names[row] or self.ids[row]

    @property
    def known(self) -> Bools:
        """Which have a known headroom. Only those limit a plan."""
        return ~np.isnan(self.headroom_kw)

    def among(self, ids: tuple[str, ...]) -> Bools:
        """Which have one of these ids."""
        chosen = np.zeros(len(self), dtype=bool)
        chosen[[self.index[id_] for id_ in ids]] = True
        return chosen

    def unlimited(self) -> "Substations":
        """The same substations, of which none limits a plan."""
        return replace(self, headroom_kw=np.full(len(self), np.nan))

    def after(self, draw_kw: Floats, upgrades: tuple[str, ...]) -> "Substations":
        """What is left once chargers draw this much. An upgrade that is bought is part of the headroom from then on."""
        bought = self.among(upgrades)
        left = self.headroom_kw + self.upgrade_kw * bought - draw_kw
        return replace(
            self,
            headroom_kw=np.maximum(left, 0.0).round(9),
            upgrade_kw=np.where(bought, 0.0, self.upgrade_kw),
            upgrade_cost=np.where(bought, 0.0, self.upgrade_cost),
        )

    def changed(self, changes: Mapping[str, Any]) -> "Substations":
        """A copy with other headrooms, each named `substations.ID.headroom_kw`. `inf` lifts the limit."""
        headroom_kw = self.headroom_kw.copy()
        for key, value in changes.items():
            id_, _, figure = key.removeprefix("substations.").rpartition(".")
            if figure != "headroom_kw":
                raise InputError(f"setting '{key}' must have the form substations.ID.headroom_kw.")
            if id_ not in self.index:
                raise InputError(f"In '{key}': {unknown('substation', id_, self.ids[:50])}")
            headroom_kw[self.index[id_]] = _headroom(key, value)
        return replace(self, headroom_kw=headroom_kw)


def _headroom(key: str, value: Any) -> float:
    try:
        kw = float(value)
    except (TypeError, ValueError, OverflowError):
        kw = math.nan
    if kw == math.inf:
        return math.nan
    if not 0 <= kw <= LARGEST_NUMBER:
        raise InputError(f"setting '{key}' cannot be {value!r}: it must be a number of kW, 0 or more, or inf.")
    return kw
