"""What a simulation found."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from evplanner.analysis.drivers.layout import Layout
from evplanner.analysis.drivers.meter import Load
from evplanner.analysis.drivers.outcomes import FIRST_TRY, GAVE_UP, LATER_TRY, OUT_OF_REACH, OUTCOMES, margin
from evplanner.analysis.drivers.visits import mean_stays
from evplanner.model.arrays import Floats, Ints, totals
from evplanner.model.study import Study

ALL = "all"


@dataclass(frozen=True, eq=False)
class Simulation:
    """A layout at work for `days` after a warm-up. Arrays of stations run beside `layout.site`."""

    study: Study
    layout: Layout
    days: int
    seed: int
    by_day: Ints
    """The drivers, by day, use and outcome."""
    by_point: Ints
    """The drivers, by demand point and outcome."""
    nearest: Ints
    """The station that each demand point tries first; -1 if it has none in reach."""
    sessions: Ints
    peak_kw: Floats
    """The most that each station drew at any moment."""
    bought_kwh: Floats
    """What each station's bought chargers gave in all. Those of one level share alike with installed ones."""
    station_load: Load
    substation_load: Load
    """Of the bought chargers alone."""
    town_load: Load
    day: Ints
    """The chargers in use at each station, at each quarter of an hour of the first day that counts."""

    def __repr__(self) -> str:
        return f"<Simulation: {self.visits:,} visits in {self.days:,} days, {self.failing()[0]:.1%} find no charger>"

    @property
    def visits(self) -> int:
        """How many drivers were counted."""
        return int(self.by_day.sum())

    @property
    def groups(self) -> list[str]:
        """`all`, and the name of each use."""
        return list(dict.fromkeys([ALL, *(use.name for use in self.study.uses if use.name)]))

    def counts(self, group: str = ALL) -> Ints:
        """The drivers of one of `groups`, by day and outcome."""
        chosen = [group in (ALL, use.name) for use in self.study.uses]
        counts: Ints = self.by_day[:, chosen].sum(axis=1)
        return counts

    @property
    def outcomes(self) -> dict[str, dict[str, float]]:
        """For each of `groups`, the share of each outcome. If nobody came, nobody failed."""
        shares = {}
        for group in self.groups:
            counts = self.counts(group).sum(axis=0)
            if not counts.any():
                counts[FIRST_TRY] = 1
            shares[group] = dict(zip(OUTCOMES, (counts / counts.sum()).tolist(), strict=True))
        return shares

    @property
    def errors(self) -> dict[str, dict[str, float]]:
        """Beside `outcomes`: half the width of each share's 95% interval."""
        errors = {}
        for group in self.groups:
            counts = self.counts(group)
            errors[group] = {name: margin(counts[:, at], counts.sum(axis=1)) for at, name in enumerate(OUTCOMES)}
        return errors

    def failing(self, group: str = ALL) -> tuple[float, float]:
        """The share who give up or have no station in reach, and its error."""
        counts = self.counts(group)
        failed = counts[:, GAVE_UP] + counts[:, OUT_OF_REACH]
        return float(failed.sum() / max(counts.sum(), 1)), margin(failed, counts.sum(axis=1))

    @property
    def chargers(self) -> Ints:
        """How many chargers each station has of the levels that serve somebody."""
        serving = np.any([mean_stays(use) > 0 for use in self.study.uses], axis=0)
        chargers: Ints = self.layout.chargers[:, serving].sum(axis=1)
        return chargers

    @property
    def time_in_use(self) -> Floats:
        """The share of the time for which a car is plugged in at each station's average charger."""
        share: Floats = self.station_load.in_use.mean(axis=1) / np.maximum(self.chargers, 1)
        return share

    @property
    def turned_away(self) -> Floats:
        """The drivers a day who try each station first, and then go on or give up."""
        return self._by_nearest(self.by_point[:, [LATER_TRY, GAVE_UP]].sum(axis=1))

    @property
    def gave_up(self) -> Floats:
        """Those of them who give up."""
        return self._by_nearest(self.by_point[:, GAVE_UP])

    def _by_nearest(self, drivers: Ints) -> Floats:
        return totals(self.nearest + 1, drivers, len(self.layout) + 1)[1:] / self.days

    @property
    def stations(self) -> list[dict[str, Any]]:
        """A row of figures for each station."""
        columns = self.station_columns()
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    def station_columns(self) -> dict[str, Any]:
        """The same by column."""
        sites = self.study.sites
        return {
            "id": [sites.ids[row] for row in self.layout.site.tolist()],
            "name": [sites.names[row] for row in self.layout.site.tolist()],
            "chargers": self.chargers.tolist(),
            "sessions_per_day": (self.sessions / self.days).round(6).tolist(),
            "time_in_use": self.time_in_use.round(6).tolist(),
            "peak_kw": self.peak_kw.tolist(),
            "kwh_per_day": self.station_load.kw.sum(axis=1).round(3).tolist(),
            "turned_away_per_day": self.turned_away.round(6).tolist(),
            "gave_up_per_day": self.gave_up.round(6).tolist(),
        }

    def to_dict(self) -> dict[str, Any]:
        """What `evplanner simulate --json` prints."""
        run = {"days": self.days, "seed": self.seed, "visits": self.visits}
        return {**run, "outcomes": self.outcomes, "errors": self.errors, "stations": self.stations}
