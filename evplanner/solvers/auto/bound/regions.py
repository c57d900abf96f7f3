"""Nested regions of sites, for branching on how much is built in each.

Real sites come in clumps of near twins. Closing one only moves its fraction to the next, whereas a
limit on the whole clump moves the bound.
"""

from dataclasses import dataclass

import numpy as np

from evplanner.model.arrays import Bools, Floats, Indices, Ints

_MOST_CLUSTERED = 1500
"""Ward's method takes memory in the square of the sites, so larger sets are first halved along their widest axis."""


@dataclass(frozen=True, eq=False)
class Regions:
    """Region r is the sites `leaves[begin[r]:end[r]]`. Any two are nested or disjoint, and the first holds all."""

    leaves: Indices
    begin: Ints
    end: Ints

    def sites(self, region: int) -> Indices:
        """The sites of a region."""
        return self.leaves[self.begin[region] : self.end[region]]

    def totals(self, by_site: Floats) -> Floats:
        """Sum a figure of the sites over each region. The sites are the last axis."""
        running = np.zeros((*by_site.shape[:-1], len(self.leaves) + 1))
        np.cumsum(by_site[..., self.leaves], axis=-1, out=running[..., 1:])
        return running[..., self.end] - running[..., self.begin]


def ward_regions(xy: Floats, among: Bools) -> Regions:
    """Every cluster of a Ward clustering of these sites, down to the single ones."""
    leaves = np.flatnonzero(among).astype(np.int32)
    ranges = []
    waiting = [(0, len(leaves))]
    while waiting:
        begin, end = waiting.pop()
        part = leaves[begin:end]
        if len(part) > _MOST_CLUSTERED:
            part[:] = part[np.argsort(xy[part, np.ptp(xy[part], axis=0).argmax()], kind="stable")]
            ranges.append((begin, end))
            waiting += [(begin, (begin + end) // 2), ((begin + end) // 2, end)]
        else:
            ranges += _cluster(xy, part, begin)
    return Regions(leaves, *np.array(ranges, dtype=np.int64).T)


def _cluster(xy: Floats, part: Indices, offset: int) -> list[tuple[int, int]]:
    """Put `part` in the order of its dendrogram, and give the range of each cluster, the largest first."""
    from scipy.cluster.hierarchy import linkage

    size = len(part)
    if size < 2:
        return [(offset, offset + size)]
    merges = linkage(xy[part], "ward").astype(np.int64).tolist()
    sites = part.tolist()
    ranges = []
    waiting = [(2 * size - 2, 0)]
    while waiting:
        cluster, begin = waiting.pop()
        if cluster < size:
            part[begin] = sites[cluster]
            count = 1
        else:
            left, right, _, count = merges[cluster - size]
            waiting += [(left, begin), (right, begin + (1 if left < size else merges[left - size][3]))]
        ranges.append((offset + begin, offset + begin + count))
    return ranges
