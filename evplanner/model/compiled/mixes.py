"""Each site's short list of charger mixes. With it, solvers need not know of places or power."""

import math
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from evplanner.model import limits
from evplanner.model.arrays import Floats, Ints, offsets
from evplanner.model.erlang import offered_load
from evplanner.model.settings import LEVELS, LevelName, Settings
from evplanner.model.study import Study
from evplanner.model.tolerances import SLACK


@dataclass(frozen=True, eq=False)
class Allowance:
    """For each site: the places and power left for new chargers, what is installed, and its cost."""

    places: Floats
    kw: Floats
    installed_level2: Ints
    installed_level3: Ints
    site_cost: Floats
    most: Ints
    """The most chargers to buy: a row a site, a column a level."""

    def installed_capacity(self, settings: Settings) -> Floats:
        """What each site carries with no charger bought."""
        return capacities(settings, self.installed_level2, self.installed_level3)


@dataclass(frozen=True, eq=False)
class Mixes:
    """The undominated mixes of site `j` are rows `start[j]:start[j + 1]`, by rising cost and capacity.

    `cost` includes the site's own cost. `capacity` includes installed chargers, and is at most
    the study's whole demand. A site that can hold no charger has no rows.
    """

    start: Ints
    cost: Floats
    capacity: Ints
    level2: Ints
    level3: Ints

    def cheapest(self, sites: Ints, loads: Ints) -> Ints:
        """The row of the cheapest mix that carries each load, or of the largest where none does."""
        row, last = self.start[sites], self.start[sites + 1] - 1
        while (short := (self.capacity[row] < loads) & (row < last)).any():
            row = row + short
        return row


def carried(settings: Settings, level: LevelName, chargers: int) -> float:
    """The vehicles a day that a station's chargers of one level carry, installed ones included.

    Under a busy limit that grows faster than their number, since more chargers share out the peak.
    """
    if not settings.uses(level):
        return 0.0
    in_use = min(chargers, offered_load(chargers, settings.busy_limit) / (24 * settings.peak_share))
    return float(in_use * getattr(settings, level).vehicles_per_day)


def capacities(settings: Settings, level2: Ints, level3: Ints) -> Floats:
    """What stations with these chargers carry, installed ones included, before it is rounded down."""

    def of_level(level: LevelName, chargers: Ints) -> Floats:
        counts, which = np.unique(chargers, return_inverse=True)
        return np.array([carried(settings, level, count) for count in counts.tolist()])[which].reshape(chargers.shape)

    return of_level("level2", level2) + of_level("level3", level3)


def allowance(study: Study) -> Allowance:
    """Apply the defaults for blanks, and take off what existing stations already use."""
    sites, settings = study.sites, study.settings
    existing = sites.having("existing")
    two, three = sites.installed_level2 * existing, sites.installed_level3 * existing
    frozen = existing & (np.isnan(sites.places) | np.isnan(sites.power_kw))
    places = np.nan_to_num(sites.places, nan=settings.default_places) - two - three
    kw = np.nan_to_num(sites.power_kw, nan=settings.default_power_kw)
    kw = kw - two * settings.level2.kw - three * settings.level3.kw
    most = np.fmin(np.column_stack((sites.max_level2, sites.max_level3)), settings.max_per_level)
    return Allowance(
        places=np.where(frozen, 0.0, np.maximum(places, 0.0)),
        kw=np.where(frozen, 0.0, np.maximum(kw, 0.0)),
        installed_level2=two,
        installed_level3=three,
        site_cost=np.where(existing, 0.0, np.nan_to_num(sites.site_cost, nan=settings.site_cost)),
        most=(most * [settings.uses(level) for level in LEVELS]).astype(np.int64),
    )


def compile_mixes(study: Study) -> Mixes:
    """List every site's undominated mixes."""
    settings, room = study.settings, allowance(study)
    demand = int(study.demand.vehicles.sum())
    installed = zip(room.installed_level2.tolist(), room.installed_level3.tolist(), strict=True)
    sites = zip(
        room.places.tolist(),
        room.kw.tolist(),
        installed,
        map(tuple, room.most.tolist()),
        study.sites.status,
        strict=True,
    )
    undominated = cache(partial(_undominated, settings, demand))
    lists = [undominated(places, kw, had, most, status != "existing") for places, kw, had, most, status in sites]
    counts = np.array([len(mixes) for mixes in lists], dtype=np.int64)
    rows = np.array([mix for mixes in lists for mix in mixes], dtype=np.float64).reshape(-1, 4)
    capacity, level2, level3 = (rows[:, column].astype(np.int64) for column in (1, 2, 3))
    return Mixes(offsets(counts), rows[:, 0] + np.repeat(room.site_cost, counts), capacity, level2, level3)


def _undominated(
    settings: Settings,
    demand: int,
    places: float,
    kw: float,
    installed: tuple[int, int],
    allowed: tuple[int, int],
    new: bool,
) -> tuple[tuple[float, int, int, int], ...]:
    slow, fast = settings.level2, settings.level3

    def ladder(level: LevelName, had: int, each_kw: float, limit: int) -> list[float]:
        """What the level carries with 0, 1, 2... chargers bought, as far as they fit and can be of use."""
        most = math.floor(min(limit, places + SLACK, (kw + SLACK) / each_kw))
        steps = [carried(settings, level, had)]
        while len(steps) <= most and (len(steps) == 1 or steps[-1] < demand):
            if len(steps) > limits.CHARGERS_PER_LEVEL:
                what, advice = "chargers of one level that a site could use", "Lower max_per_level."
                useful = math.ceil(len(steps) * demand / max(steps[-1], SLACK))
                limits.refuse_above(limits.CHARGERS_PER_LEVEL, min(most, useful), what, advice)
            steps.append(carried(settings, level, had + len(steps)))
        return steps

    by_slow, by_fast = (
        ladder("level2", installed[0], slow.kw, allowed[0]),
        ladder("level3", installed[1], fast.kw, allowed[1]),
    )
    fitting = []
    for three, fast_part in enumerate(by_fast):
        twos = min(len(by_slow) - 1, places + SLACK - three, (kw + SLACK - three * fast.kw) / slow.kw)
        for two in range(int(new and three == 0), math.floor(twos) + 1):
            capacity = min(math.floor(by_slow[two] + fast_part + SLACK), demand)
            fitting.append((two * slow.cost + three * fast.cost, -capacity, two + three, two, three))
    kept: list[tuple[float, int, int, int]] = []
    for price, negated, _, two, three in sorted(fitting):
        if not kept or -negated > kept[-1][1]:
            kept.append((price, -negated, two, three))
    return tuple(kept)


def price_step(prices: Floats) -> float:
    """The largest amount of which every price is a multiple; 0 if there is none of up to 11 digits, or no price."""
    top = float(np.abs(prices).max(initial=0.0))
    if top > 0:
        for power in range(math.floor(math.log10(top)), math.floor(math.log10(top)) - 11, -1):
            multiples = prices / 10.0**power
            if np.abs(multiples - np.rint(multiples)).max() <= 1e-14 * top / 10.0**power:
                return float(f"{np.gcd.reduce(np.rint(multiples).astype(np.int64))}e{power}")
    return 0.0
