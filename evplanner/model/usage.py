"""The chargers of a plan's stations, and how much of the day they are taken."""

import numpy as np

from evplanner.model.arrays import Floats, Ints
from evplanner.model.plan import CheckedPlan
from evplanner.model.settings import LEVELS
from evplanner.model.study import Study


def bought(plan: CheckedPlan) -> Ints:
    """The chargers to buy: a row a station, a column a level."""
    return np.array([station[1:] for station in plan.stations], dtype=np.int64).reshape(-1, 2)


def installed(study: Study, plan: CheckedPlan) -> Ints:
    """The chargers that are there today, laid out as `bought`."""
    sites = study.sites
    both = np.column_stack((sites.installed_level2, sites.installed_level3)) * sites.having("existing")[:, None]
    return both[plan.station_site]


def rated_kw(study: Study, plan: CheckedPlan) -> Floats:
    """The power of each station's chargers, bought or installed."""
    chargers = bought(plan) + installed(study, plan)
    kw: Floats = chargers @ np.array([study.settings.level2.kw, study.settings.level3.kw], dtype=float)
    return kw.round(6)


def serving(study: Study, plan: CheckedPlan) -> Ints:
    """The chargers, bought or installed, of the levels that serve vehicles."""
    levels = [any(use.study.settings.allows(level) for use in study.uses) for level in LEVELS]
    return (bought(plan) + installed(study, plan)) * np.array(levels)


def time_in_use(study: Study, plan: CheckedPlan) -> Floats:
    """For each station, the share of the 24 hours for which a charger is taken, if a use takes all of its own alike."""
    taken = np.zeros((len(plan.stations), len(LEVELS)))
    for use, own in zip(study.uses, plan.by_use, strict=True):
        chargers = serving(use.study, own)
        rates = np.array([getattr(use.study.settings, level).vehicles_per_day for level in LEVELS])
        taken += chargers * (own.station_load / np.maximum(chargers @ rates, 1e-12))[:, None]
    chargers = serving(study, plan)
    share: Floats = np.minimum(taken, chargers).sum(axis=1) / np.maximum(chargers.sum(axis=1), 1)
    return share
