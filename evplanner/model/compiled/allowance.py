"""What each site leaves to new chargers, and what chargers carry."""

from dataclasses import dataclass

import numpy as np

from evplanner.model.arrays import Floats, Ints
from evplanner.model.erlang import offered_load
from evplanner.model.settings import LEVELS, LevelName, Settings
from evplanner.model.study import Study


@dataclass(frozen=True, eq=False)
class Allowance:
    """For each site: the places and power left for new chargers, and its cost."""

    places: Floats
    kw: Floats
    site_cost: Floats
    installed: Ints
    most: Ints
    """The chargers that are there, and the most to buy. Both have a column a level."""

    def installed_capacity(self, settings: Settings) -> Floats:
        """What each site carries with no charger bought."""
        return capacities(settings, *self.installed.T)


def allowance(study: Study) -> Allowance:
    """Apply the defaults for blanks, and take off what existing stations already use."""
    sites = study.sites
    settings = study.settings
    existing = sites.having("existing")
    installed = np.column_stack((sites.installed_level2, sites.installed_level3)) * existing[:, None]
    frozen = existing & (np.isnan(sites.places) | np.isnan(sites.power_kw))
    places = np.nan_to_num(sites.places, nan=settings.default_places) - installed.sum(axis=1)
    kw = np.nan_to_num(sites.power_kw, nan=settings.default_power_kw)
    kw = kw - installed @ [settings.level2.kw, settings.level3.kw]
    most = np.fmin(np.column_stack((sites.max_level2, sites.max_level3)), settings.max_per_level)
    return Allowance(
        places=np.where(frozen, 0.0, np.maximum(places, 0.0)),
        kw=np.where(frozen, 0.0, np.maximum(kw, 0.0)),
        site_cost=np.where(existing, 0.0, np.nan_to_num(sites.site_cost, nan=settings.site_cost)),
        installed=installed,
        most=(most * [settings.allows(level) for level in LEVELS]).astype(np.int64),
    )


def carried(settings: Settings, level: LevelName, chargers: int) -> float:
    """The vehicles a day that a station's chargers of one level carry, installed ones included.

    Under a busy limit that grows faster than their number, since more chargers share out the peak.
    """
    if not settings.allows(level):
        return 0.0
    in_use = min(chargers, offered_load(chargers, settings.busy_limit) / (24 * settings.peak_share))
    return float(in_use * getattr(settings, level).vehicles_per_day)


def capacities(settings: Settings, level2: Ints, level3: Ints) -> Floats:
    """What stations with these chargers carry, installed ones included, before it is rounded down."""

    def of_level(level: LevelName, chargers: Ints) -> Floats:
        counts, which = np.unique(chargers, return_inverse=True)
        return np.array([carried(settings, level, count) for count in counts.tolist()])[which].reshape(chargers.shape)

    return of_level("level2", level2) + of_level("level3", level3)
