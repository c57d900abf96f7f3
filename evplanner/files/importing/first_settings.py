"""Settings with which a fresh import has a sensible plan."""

import math
from dataclasses import replace

import numpy as np

from evplanner.model.compiled.mixes import compile_mixes
from evplanner.model.geometry import embed
from evplanner.model.study import Study
from evplanner.model.wording import counted, money

DETOUR = 1.3
_SPARE_CAPACITY = 1.3
"""Room above the demand, so that most vehicles can use the station nearest to them."""
_FEWEST_STATIONS = 3


def with_first_settings(study: Study) -> tuple[Study, str]:
    """The study with enough stations and money for its demand, and a sentence that says so.

    A plan always exists: the budget pays for the stations, and vehicles may go unserved at a price.
    """
    sites, mixes = study.sites, compile_mixes(study)
    usable, largest, least = np.diff(mixes.start) > 0, mixes.start[1:] - 1, mixes.start[:-1]
    free, required = (np.flatnonzero(usable & sites.having(status)) for status in ("candidate", "required"))
    present = mixes.capacity[least[usable & sites.having("existing")]].sum() + mixes.capacity[largest[required]].sum()
    vehicles, count, budget = int(study.demand.vehicles.sum()), 0, float(mixes.cost[largest[required]].sum())
    if len(free):
        capacity = max(float(np.median(mixes.capacity[largest[free]])), 1.0)
        # Existing stations stand where they stand, so some new ones are worth having even if there is room enough.
        needed = max(_SPARE_CAPACITY * vehicles - present, vehicles / 3) / capacity
        count = min(max(math.ceil(needed), _FEWEST_STATIONS - len(required), 0), len(free))
        budget += float(np.sort(mixes.cost[largest[free]])[len(free) // 2 :][:count].mean()) * count if count else 0.0
    step = 10 ** max(len(str(int(budget))) - 2, 0)
    radius = _radius(study, np.flatnonzero(usable & ~sites.having("excluded")).tolist())
    settings = study.settings.changed(
        {
            "stations": count + len(required),
            "budget": math.ceil(budget / step) * step,
            "radius_km": radius,
            "unserved_km": 3 * radius,
        }
    )
    sentence = (
        f"First settings, sized to {vehicles:,} vehicles a day: {counted(count + len(required), 'new station')}, "
        f"a budget of {money(settings.budget, settings.currency)}, a radius of {radius} km, and an unserved vehicle "
        f"counting as {3 * radius} km. Prices are the defaults; put in your own."
    )
    return replace(study, settings=settings), sentence


def _radius(study: Study, sites: list[int]) -> int:
    """The default radius, or more where that would leave many points with hardly a site in reach."""
    from scipy.spatial import KDTree

    default = math.ceil(study.settings.radius_km)
    if study.distances is not None:
        nearest = np.full(len(study.demand), np.inf)
        np.minimum.at(nearest, study.distances.demand, study.distances.km)
    elif sites:
        tree = KDTree(embed(study.sites.xy[sites], study.geographic))
        nearest = DETOUR * tree.query(embed(study.demand.xy, study.geographic))[0]
    else:
        return default
    nearest = nearest[np.isfinite(nearest) & (study.demand.vehicles > 0)]
    return max(default, math.ceil(2 * np.quantile(nearest, 0.95, method="lower"))) if len(nearest) else default
