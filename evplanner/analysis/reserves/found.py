"""The reserves of a plan, in words and tables."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from evplanner.analysis.objectives import Measure
from evplanner.files.study.study_tables import Columns
from evplanner.model.result import PROOF_TOLERANCE, Checked
from evplanner.model.rollout.plans import periods
from evplanner.model.study import Study
from evplanner.model.wording import counted, named

MOST_RESERVES = 3
NEARBY_ONLY = "The study is large, so only sites and drivers near each station were tried."
_COLUMNS = (
    *("station", "station_name", "rank", "site", "site_name", "level2", "level3"),
    *("km", "objective", "survey_first", "why_none"),
)


@dataclass(frozen=True)
class Reserve:
    """An unused site in a station's place. The checker has passed the plan with it, but for rule 9."""

    site: str
    level2: int
    level3: int
    km: float
    """The straight line to the station."""
    objective: float
    phases: tuple[tuple[int, int, int], ...] = ()
    """In a roll-out: each year in which it stands, with its Level 2 and Level 3 chargers by then."""


@dataclass(frozen=True)
class StationReserves:
    """A station's reserves, best first, or why it has none."""

    station: str
    reserves: tuple[Reserve, ...] = ()
    why_none: str = ""
    is_complete: bool = True
    """Whether every unused site was tried, with every vehicle assigned anew."""


@dataclass(frozen=True, eq=False)
class Reserves:
    """The reserves of the new stations of a plan or a roll-out."""

    study: Study
    plan: Checked
    stations: tuple[StationReserves, ...]

    def __repr__(self) -> str:
        return f"<Reserves of {counted(len(self.stations), 'station')}>"

    @cached_property
    def first(self) -> dict[str, Reserve]:
        """The reserve to survey first for each station that has any: as many different sites as can be."""
        from scipy.optimize import linear_sum_assignment

        having = [own for own in self.stations if own.reserves]
        sites = {site: at for at, site in enumerate(sorted({one.site for own in having for one in own.reserves}))}
        # Leaving one station without a site of its own costs more than the worst ranks of all the others.
        cost = np.full((len(having), len(sites)), MOST_RESERVES * len(having))
        for row, own in enumerate(having):
            for rank, one in enumerate(own.reserves):
                cost[row, sites[one.site]] = rank
        first = {own.station: own.reserves[0] for own in having}
        for row, column in zip(*linear_sum_assignment(cost), strict=True):
            if cost[row, column] < len(having[row].reserves):
                first[having[row].station] = having[row].reserves[cost[row, column]]
        return first

    def loses(self, reserve: Reserve) -> bool:
        """Whether the plan is worse with this reserve."""
        return is_below(self.plan.objective, reserve.objective)

    def words(self, reserve: Reserve) -> str:
        """A reserve, how far off it is, and what is lost with it."""
        sites = self.study.sites
        chargers = f"{reserve.level2} Level 2 and {reserve.level3} Level 3"
        place = f"{sites.label(sites.index[reserve.site])}, {reserve.km:.2f} km away"
        return f"{place}, with {chargers}: {self.effect(reserve)}."

    def effect(self, reserve: Reserve) -> str:
        """What is lost with a reserve: `it adds 3.0 vehicle-km a day`."""
        measures = [Measure.of(phase.study) for phase in periods(self.study, self.plan)]
        count = len(measures)
        measure = replace(measures[0], total_weight=sum(one.total_weight for one in measures) / count)
        change = measure.change(self.plan.objective / count, reserve.objective / count)
        return f"{'in the average phase ' * (count > 1)}it {change}"

    def summary(self, naming: bool = True) -> list[str]:
        """How many stations could move at no loss, which cannot move at all, and how far the search went."""
        sites = self.study.sites
        having = [own for own in self.stations if own.reserves]
        tied = sum(not self.loses(own.reserves[0]) for own in having)
        lines = [f"Stations with a reserve: {len(having):,} of {len(self.stations):,}."]
        if tied:
            lines.append(f"For {tied:,} of them the reserve does as well or better, so nothing rests on that choice.")
        if naming and (without := [sites.index[own.station] for own in self.stations if not own.reserves]):
            lines.append(f"Survey these first, as they have none: {named(sites, without, most=10)}.")
        if not all(own.is_complete for own in self.stations):
            lines.append(NEARBY_ONLY)
        return lines

    def to_dict(self) -> dict[str, Any]:
        """What `evplanner reserves --json` prints."""
        return {"objective": self.plan.objective, "reserves": [self._entry(own) for own in self.stations]}

    def _entry(self, own: StationReserves) -> dict[str, Any]:
        options = [vars(one) for one in own.reserves]
        best = options[0] if options else dict.fromkeys(Reserve.__dataclass_fields__)
        first = self.first.get(own.station)
        return {
            "station": own.station,
            **best,
            "options": options,
            "survey_first": first and first.site,
            "why_none": own.why_none or None,
            "complete": own.is_complete,
        }

    def columns(self) -> Columns:
        """The table of reserves.csv: a row for each reserve, and one for a station that has none."""
        sites = self.study.sites
        rows: list[dict[str, Any]] = []
        for own in self.stations:
            station = {"station": own.station, "station_name": sites.names[sites.index[own.station]]}
            for rank, one in enumerate(own.reserves, start=1):
                name = sites.names[sites.index[one.site]]
                first = "yes" if one == self.first[own.station] else ""
                rows.append(station | vars(one) | {"rank": rank, "site_name": name, "survey_first": first})
            if not own.reserves:
                rows.append(station | {"why_none": own.why_none})
        return {name: [row.get(name, "") for row in rows] for name in _COLUMNS}


def is_below(objective: float, other: float) -> bool:
    """Whether one objective is better than another by more than rounding."""
    return objective < other * (1 - PROOF_TOLERANCE)
