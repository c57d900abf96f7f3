"""The chargers that drivers find: those that stand today, and those that a plan buys."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from evplanner.model import limits
from evplanner.model.arrays import Ints
from evplanner.model.checker import unreadable
from evplanner.model.errors import InputError
from evplanner.model.plan import Plan, Station
from evplanner.model.study import Study
from evplanner.model.wording import counted


@dataclass(frozen=True, eq=False)
class Layout:
    """A row a station, in the order of the study's sites, and a column a level."""

    site: Ints
    bought: Ints
    installed: Ints

    @classmethod
    def of(cls, study: Study, stations: Iterable[Station]) -> "Layout":
        """The layout of a plan's stations. Existing ones are in it whether they are listed or not."""
        plan = Plan(tuple(stations), ())
        if faults := list(unreadable(study, plan)):
            more = f" It has {counted(len(faults) - 1, 'more such fault')}." if faults[1:] else ""
            raise InputError(f"This plan does not fit the study '{study.name}'. {faults[0]}{more}")
        sites = study.sites
        is_open = sites.having("existing")
        installed = np.column_stack((sites.installed_level2, sites.installed_level3)) * is_open[:, None]
        bought = np.zeros_like(installed)
        for station in plan.stations:
            bought[sites.index[station.id]] = station.mix
            is_open[sites.index[station.id]] = True
        limits.refuse_above(limits.SIMULATED_CHARGERS, int((bought + installed).sum()), "chargers to simulate")
        return cls(np.flatnonzero(is_open), bought[is_open], installed[is_open])

    def __len__(self) -> int:
        return len(self.site)

    @property
    def chargers(self) -> Ints:
        """All of them, bought or installed."""
        return self.bought + self.installed
