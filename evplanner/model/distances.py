"""Travel distances that are looked up, not computed from positions."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from evplanner.model.arrays import Floats, Ints, offsets, spans


@dataclass(frozen=True, eq=False)
class DistanceTable:
    """Kilometres from demand points to sites, by their row numbers. A missing pair is barred."""

    demand: Ints
    site: Ints
    km: Floats

    @cached_property
    def _sorted(self) -> tuple[Ints, Floats]:
        keys = (self.demand << 32) | self.site
        order = np.argsort(keys, kind="stable")
        return np.append(keys[order], np.iinfo(np.int64).max), np.append(self.km[order], np.inf)

    def lookup(self, demand: Ints, site: Ints) -> Floats:
        """The distance of each pair, `inf` where there is none. The arguments broadcast."""
        keys, km = self._sorted
        wanted = (demand << 32) | site
        found = np.searchsorted(keys, wanted)
        return np.where(keys[found] == wanted, km[found], np.inf)

    def from_rows(self, rows: Ints) -> "DistanceTable":
        """The distances from some demand points, which are numbered anew. A row may be given more than once."""
        counts = np.bincount(self.demand, minlength=rows.max(initial=-1) + 1)
        pairs = np.argsort(self.demand, kind="stable")[spans(offsets(counts)[rows], counts[rows])]
        return DistanceTable(np.repeat(np.arange(len(rows)), counts[rows]), self.site[pairs], self.km[pairs])
