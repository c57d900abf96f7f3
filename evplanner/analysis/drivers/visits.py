"""Who comes when, for how long, and which stations they try. Times are hours from the start of the run."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from evplanner.analysis.drivers.layout import Layout
from evplanner.model.arrays import Floats, Ints, offsets
from evplanner.model.compiled.pairs import compile_pairs
from evplanner.model.settings import LEVELS
from evplanner.model.study import Study, Use
from evplanner.model.typical_uses import DAYTIME, FAST

Records = NDArray[np.void]
VISIT = np.dtype(
    [(name, "f8") for name in ("arrival", "stay_factor", "start", "end")]
    + [(name, "i8") for name in ("point", "outcome", "pool")]
)
"""`stay_factor` is the stay over the mean stay, which depends on the level that the driver gets."""
POINT = np.dtype([("first", "i8"), ("count", "i8"), ("stay2", "f8"), ("stay3", "f8"), ("patience", "f8")])
"""A demand point's drivers try `count` stations from `first` on. A level that does not serve them has a stay of 0."""
TYPICAL_DAY = np.mean([np.array(use.settings.arrivals) for use in (DAYTIME, FAST)], axis=0)
"""The arrivals of a study that states none."""


@dataclass(frozen=True, eq=False)
class Choices:
    """The stations that the drivers of each demand point try, nearest first."""

    points: Records
    tried: Ints

    @classmethod
    def of(cls, study: Study, layout: Layout) -> "Choices":
        """Those of a study that has been routed."""
        points = np.zeros(len(study.demand), POINT)
        tried: list[Ints] = []
        for use in study.uses:
            counts, stations = _nearest(use, layout)
            points["first"][use.rows] = offsets(counts)[:-1] + sum(len(earlier) for earlier in tried)
            points["count"][use.rows] = counts
            points["stay2"][use.rows], points["stay3"][use.rows] = mean_stays(use)
            points["patience"][use.rows] = use.study.settings.wait_minutes / 60
            tried.append(stations)
        return cls(points, np.concatenate(tried))

    @property
    def nearest(self) -> Ints:
        """The station that each point's drivers try first; -1 if they have none in reach."""
        return np.append(self.tried, -1)[np.where(self.points["count"] > 0, self.points["first"], -1)]


def _nearest(use: Use, layout: Layout) -> tuple[Ints, Ints]:
    """How many stations each point of a use tries, and those stations laid end to end."""
    usable = np.zeros(len(use.study.sites), dtype=bool)
    usable[layout.site] = layout.chargers[:, mean_stays(use) > 0].any(axis=1)
    pairs = compile_pairs(use.study, usable)
    # Distances that differ only by rounding are a tie, which the order of the sites breaks.
    order = np.lexsort((pairs.site, pairs.km.round(9), pairs.demand))
    rank = np.arange(len(pairs)) - pairs.start[pairs.demand]
    tries = use.study.settings.tries
    return np.minimum(pairs.counts, tries), np.searchsorted(layout.site, pairs.site[order[rank < tries]])


def mean_stays(use: Use) -> Floats:
    """The hours of a use's mean stay at each level; 0 at a level that does not serve it."""
    settings = use.study.settings
    # A use's `vehicles_per_day` counts its vehicles, and not all of them come on each day.
    visits = use.visits_per_day * np.array([getattr(settings, level).vehicles_per_day for level in LEVELS])
    stays: Floats = 24 / visits * [settings.allows(level) for level in LEVELS]
    return stays


def daily_visits(use: Use) -> float:
    """How many drivers of a use come on an average day."""
    return float(use.study.demand.vehicles.sum()) * use.visits_per_day


def draw_visits(study: Study, days: range, rng: np.random.Generator) -> Records:
    """The visits of some days, in order of arrival."""
    visits = np.concatenate([_draw(use, days, rng) for use in study.uses])
    return visits.take(np.argsort(visits["arrival"], kind="stable"))


def _draw(use: Use, days: range, rng: np.random.Generator) -> Records:
    """The points' Poisson streams add up to one, whose drivers come from each point in step with its vehicles."""
    settings = use.study.settings
    weights = np.array(settings.arrivals or TYPICAL_DAY)
    counts = rng.poisson(np.tile(daily_visits(use) * (weights / weights.sum()), len(days)))
    visits = np.zeros(counts.sum(), VISIT)
    if not len(visits):
        return visits
    hours = np.repeat(np.arange(24 * days.start, 24 * days.stop), counts)
    visits["arrival"] = np.sort(hours + rng.random(len(visits)))
    vehicles = np.cumsum(use.study.demand.vehicles)
    drivers = rng.integers(vehicles[-1], size=len(visits))
    visits["point"] = use.rows[np.searchsorted(vehicles, drivers, side="right")]
    variance = np.log1p(settings.stay_spread**2)
    visits["stay_factor"] = rng.lognormal(-variance / 2, np.sqrt(variance), len(visits))
    return visits
