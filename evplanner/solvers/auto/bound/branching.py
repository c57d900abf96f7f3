"""How a node is split, and which split is worth most.

A split limits a count in a region, of stations or of the chargers of one level, or it divides the
mixes of one site. Splits are ranked by pseudocosts: what each has added to the bound so far, for
each unit by which it moved the averaged primal solution.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from evplanner.model.arrays import Bools, Floats, Ints
from evplanner.solvers.auto.bound.regions import Regions
from evplanner.solvers.auto.kernels.instance import Instance
from evplanner.solvers.auto.kernels.jit import Records
from evplanner.solvers.auto.kernels.relaxation import LIMIT, MOST_ROWS, STATIONS, Domain
from evplanner.solvers.auto.params import TreeParams

MIXES = 3
"""The kind of split that divides a site's mixes. The others are the kinds of limit."""


class Split(NamedTuple):
    """The lower child has at most `threshold`, and the upper child more: of a count, or as the row of a mix."""

    kind: int
    region: int
    threshold: int
    fraction: float
    """How far the averaged primal solution lies from the lower child towards the upper."""


class Branching:
    """The splits of one tree, and its pseudocosts."""

    def __init__(self, instance: Instance, regions: Regions, bought: Floats, params: TreeParams) -> None:
        self.regions = regions
        self._instance = instance
        self._bought = bought
        self._params = params
        self._mix_site = np.repeat(np.arange(len(instance.free)), np.diff(instance.mix_start))
        self._size = regions.end - regions.begin
        self._region_of = {
            ends: at for at, ends in enumerate(zip(regions.begin.tolist(), regions.end.tolist(), strict=True))
        }
        self._single = np.zeros(len(instance.free), dtype=np.int64)
        self._single[regions.leaves[regions.begin[self._size == 1]]] = np.flatnonzero(self._size == 1)
        most = np.zeros((3, len(instance.free)))
        for kind in range(3):
            np.maximum.at(most[kind], self._mix_site, bought[kind])
        self._most = regions.totals(most).astype(np.int64)
        self._prior = np.outer(params.priors, np.log2(1 + self._size))
        by_size = np.searchsorted(params.family_sizes, self._size)
        self._family = np.arange(len(params.priors))[:, None] * (len(params.family_sizes) + 1) + by_size
        self._gained = np.zeros((2, *self._prior.shape))
        self._trials = np.zeros((2, *self._prior.shape))

    def learn(self, split: Split, upper: bool, gain: float) -> None:
        """Record what a child added to its parent's bound."""
        at = int(upper), split.kind, split.region
        self._gained[at] += max(gain, 0.0) / max(1 - split.fraction if upper else split.fraction, self._params.noise)
        self._trials[at] += 1

    def on_count(self, domain: Domain, x: Floats) -> Split | None:
        """The split of the number of stations in all, unless that is decided."""
        *_, fewest, most = domain.counts[-1].tolist()
        if fewest == most or not domain.undecided.any():
            return None
        count = float(x @ self._bought[STATIONS])
        threshold = min(max(math.floor(count), fewest), most - 1)
        return Split(STATIONS, 0, threshold, min(max(count - threshold, 0.0), 1.0))

    def ranked(
        self, domain: Domain, x: Floats, on_chargers: bool = True, bonus: float = 0.0, noise: float | None = None
    ) -> Iterator[Split]:
        """The splits by the product of the gains expected of their children, the best first. A whole `x` has none.

        A split of one site is credited with a `bonus`, once there are gains to set it against.
        """
        threshold, fraction, allowed = self.splits(domain, x, on_chargers)
        found = np.nonzero(allowed & (np.minimum(fraction, 1 - fraction) > (noise or self._params.noise)))
        prior_trials = self._params.prior_trials
        pseudocost = (self._gained + prior_trials * self._guesses()) / (self._trials + prior_trials)
        credit = bonus * self._prior[found] * (self._size[found[1]] == 1) * self._trials.any()
        down, up = (side[found] + credit for side in pseudocost)
        seen = set()
        for at in np.argsort(-down * fraction[found] * up * (1 - fraction[found]), kind="stable").tolist():
            kind = int(found[0][at])
            region = int(found[1][at])
            split = Split(kind, region, int(threshold[kind, region]), float(fraction[kind, region]))
            # Nested regions that differ only by unused sites would give much the same children.
            if (key := (kind, round(split.threshold + split.fraction, 2))) not in seen:
                seen.add(key)
                yield split

    def is_known(self, split: Split) -> bool:
        """Whether both of its children have been measured somewhere in the tree."""
        return bool(self._trials[:, split.kind, split.region].all())

    def _guesses(self) -> Floats:
        """The pseudocost of a split that has not been tried, from those of its family that have."""
        trials = self._trials.sum(axis=0)
        tried = trials > 0
        ratios = self._gained.sum(axis=0)[tried] / trials[tried] / self._prior[tried]
        family = self._family[tried]
        families = int(self._family.max()) + 1
        usual = float(ratios.mean()) + 1e-150 if len(ratios) else 1.0
        means = (np.bincount(family, ratios, families) + usual) / (np.bincount(family, minlength=families) + 1)
        return means[self._family] * self._prior

    def last_resort(self, domain: Domain, x: Floats) -> Split:
        """A split of one site, for a node that has a choice left and no fraction to branch on."""
        threshold, fraction, allowed = self.splits(domain, x, on_chargers=False)
        undecided = np.flatnonzero(domain.undecided)
        if len(undecided):
            openness = np.bincount(self._mix_site, x, len(domain.first))[undecided]
            best = int(np.argmax(np.minimum(openness, 1 - openness) + 0.1 * openness))
            return Split(STATIONS, int(self._single[undecided[best]]), 0, float(openness[best]))
        region = int(np.where(allowed[MIXES], np.minimum(fraction[MIXES], 1 - fraction[MIXES]), -1.0).argmax())
        return Split(MIXES, region, int(threshold[MIXES, region]), float(fraction[MIXES, region]))

    def splits(self, domain: Domain, x: Floats, on_chargers: bool) -> tuple[Ints, Floats, Bools]:
        """For each kind and region: the threshold, the fraction, and whether both children would be smaller."""
        regions = self.regions
        site_of = self._mix_site
        by_site = [np.bincount(site_of, x * bought, len(domain.first)) for bought in self._bought]
        value = regions.totals(np.array([*by_site, domain.undecided]))
        threshold = np.floor(value).astype(np.int64)
        fraction = value - threshold
        allowed = np.zeros(value.shape, dtype=bool)
        allowed[:MIXES] = (threshold[:MIXES] >= 0) & (threshold[:MIXES] < self._most)
        allowed[STATIONS] &= value[-1] > 0
        allowed[STATIONS + 1 : MIXES] &= (self._size > 1) & (on_chargers and len(domain.rows) < MOST_ROWS)
        for begin, end, kind, fewest, most in (*domain.counts.tolist(), *domain.rows.tolist()):
            region = self._region_of[begin, end]
            allowed[kind, region] &= fewest <= threshold[kind, region] < most

        # A site is divided at the mix that leaves nearest to half of it on either side. Being closed is the lowest.
        mixes = np.arange(len(x))
        running = np.cumsum(x)
        above = running[self._instance.mix_start[site_of + 1] - 1] - running
        divides = np.flatnonzero((mixes >= domain.first[site_of]) & (mixes < domain.last[site_of]))
        divides = divides[np.argsort(-np.abs(above[divides] - 0.5), kind="stable")]
        at = self._single[site_of[divides]]
        threshold[MIXES, at] = divides
        fraction[MIXES, at] = above[divides]
        allowed[MIXES, at] = True
        return threshold, fraction, allowed

    def child(self, domain: Domain, split: Split, upper: bool) -> Domain:
        """One side of a split."""
        sites = self.regions.sites(split.region)
        child = domain.copy()
        if split.kind == MIXES:
            (child.first if upper else child.last)[sites] = split.threshold + upper
            child.may_close[sites] &= not upper
        elif split.kind != STATIONS:
            return child._replace(rows=self._limited(domain.rows, split, upper))
        elif upper and len(sites) == 1:
            child.may_close[sites] = False
        elif not upper and split.threshold == 0:
            child.last[sites[self._instance.free[sites]]] = -1
        else:
            counts = self._limited(domain.counts, split, upper)
            return child._replace(counts=counts[np.argsort(counts["end"] - counts["begin"], kind="stable")])
        return child

    def _limited(self, limits: Records, split: Split, upper: bool) -> Records:
        """The limits with this side of the split. A row keeps its place, and so its multipliers."""
        key = int(self.regions.begin[split.region]), int(self.regions.end[split.region]), split.kind
        rows = limits.tolist()
        at = next((at for at, row in enumerate(rows) if row[:3] == key), len(rows))
        fewest, most = rows[at][3:] if at < len(rows) else (0, int(self._most[split.kind, split.region]))
        rows[at : at + 1] = [(*key, split.threshold + 1, most) if upper else (*key, fewest, split.threshold)]
        return np.array(rows, dtype=LIMIT)
