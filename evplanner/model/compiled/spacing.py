"""Which sites are too close to open together."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from evplanner.model import limits
from evplanner.model.arrays import Bools, Ints, offsets
from evplanner.model.geometry import TOLERANCE_KM, near_blocks, straight_km
from evplanner.model.study import Study


@dataclass(frozen=True, eq=False)
class Conflicts:
    """The sites too close to site `j` are `other[start[j]:start[j + 1]]`."""

    start: Ints
    other: Ints

    def of(self, site: int) -> Ints:
        """The sites that cannot open beside this one."""
        return self.other[self.start[site] : self.start[site + 1]]

    @cached_property
    def site(self) -> Ints:
        """The first site of each entry of `other`."""
        return np.repeat(np.arange(len(self.start) - 1), np.diff(self.start))

    def blocked_by(self, opened: Bools) -> Bools:
        """The sites that are too close to one of `opened`."""
        blocked = np.zeros(len(opened), dtype=bool)
        blocked[self.other[opened[self.site]]] = True
        return blocked

    def among(self, keep: Bools) -> "Conflicts":
        """Only the conflicts between two kept sites."""
        both = keep[self.site] & keep[self.other]
        return Conflicts(offsets(np.bincount(self.site[both], minlength=len(keep))), self.other[both])

    @cached_property
    def cliques(self) -> tuple[Ints, Ints]:
        """Maximal groups of which at most one site may open, covering every conflict.

        Group `c` is `members[start[c]:start[c + 1]]` of the returned `(start, members)`.
        """
        others = self.other.tolist()
        start = self.start.tolist()
        near = [sum(1 << k for k in others[start[j] : start[j + 1]]) for j in range(len(start) - 1)]
        uncovered = near.copy()
        members: list[int] = []
        sizes = []
        for first in range(len(near)):
            while uncovered[first]:
                clique = [first]
                bits = 1 << first
                candidates = near[first]
                fresh = uncovered[first]
                while candidates:
                    site = (candidates & fresh or candidates).bit_length() - 1
                    clique.append(site)
                    bits |= 1 << site
                    candidates &= near[site]
                    fresh |= uncovered[site]
                for site in clique:
                    uncovered[site] &= ~bits
                members += sorted(clique)
                sizes.append(len(clique))
        return offsets(np.array(sizes, dtype=np.int64)), np.array(members, dtype=np.int64)


def compile_conflicts(study: Study, among: Bools) -> Conflicts:
    """Find the pairs of sites, of those in `among`, that the spacing rule keeps apart."""
    limit = study.settings.spacing_km
    size = len(study.sites)
    keys = [np.empty(0, dtype=np.int64)]
    if limit > 0:
        sites = np.flatnonzero(among)
        new = ~study.sites.having("existing")
        xy = study.sites.xy[sites]
        found = 0
        for rows, columns in near_blocks(xy, xy, study.geographic, limit):
            a = sites[rows, None]
            b = sites[columns]
            km = straight_km(xy[rows, None], xy[columns], study.geographic)
            keys.append((a * size + b)[(km <= limit + TOLERANCE_KM) & (a != b) & (new[a] | new[b])])
            found += len(keys[-1])
            limits.refuse_above(limits.PAIRS // 5, found, "pairs of sites within the spacing", "Use a smaller spacing.")
    site, other = np.divmod(np.sort(np.concatenate(keys)), max(size, 1))
    return Conflicts(offsets(np.bincount(site, minlength=size)), other)
