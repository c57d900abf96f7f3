"""The substations that feed a study's sites, and what the grid's operator says each can give."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from evplanner.model.arrays import Floats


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
