"""Limits that a set of sites shares on the power that it draws. Like the budget, each is one row over the mixes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from evplanner.model.arrays import Floats, Ints
from evplanner.model.study import Study
from evplanner.model.tolerances import SLACK


@dataclass(frozen=True, eq=False)
class PowerLimits:
    """A row a substation, and a last one with no limit, so that row -1 stands for the sites that have none."""

    of_site: Ints
    headroom_kw: Floats
    """With half of the checker's tolerance, which leaves the other half to rounding."""
    upgrade_kw: Floats
    upgrade_cost: Floats

    def __len__(self) -> int:
        return len(self.headroom_kw) - 1

    @cached_property
    def most_kw(self) -> Floats:
        """What each can give with its upgrade."""
        return self.headroom_kw + self.upgrade_kw

    def drawn(self, sites: Ints, kw: Floats) -> Floats:
        """Sum what some sites draw by substation."""
        return np.bincount(self.of_site[sites] % len(self.headroom_kw), kw, len(self.headroom_kw)).astype(np.float64)

    def price(self, kw: Floats, rows: Ints | slice = slice(None)) -> Floats:
        """What each draw costs in upgrades; `inf` where it cannot be had."""
        upgraded = np.where(kw <= self.most_kw[rows], self.upgrade_cost[rows], np.inf)
        return np.where(kw <= self.headroom_kw[rows], 0.0, upgraded)


def compile_power(study: Study) -> PowerLimits:
    """A substation whose headroom is not known limits none of its sites."""
    grid = study.substations
    headroom = np.append(np.nan_to_num(grid.headroom_kw, nan=np.inf) + SLACK / 2, np.inf)
    of_site = np.where(np.isfinite(headroom[study.substation_of_site]), study.substation_of_site, -1)
    return PowerLimits(of_site, headroom, np.append(grid.upgrade_kw, 0.0), np.append(grid.upgrade_cost, 0.0))
