"""How many people live within the radius of a station, whether or not they have a vehicle to charge."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from evplanner.files.tabular import numbers
from evplanner.model.arrays import Bools, Floats
from evplanner.model.compiled.allowance import allowance
from evplanner.model.compiled.pairs import compile_pairs
from evplanner.model.plan import CheckedPlan
from evplanner.model.roads.walking import walk_minutes
from evplanner.model.study import Demand, Study
from evplanner.model.wording import number

_NOUNS = {"population": "People", "households": "Households"}


@dataclass(frozen=True)
class Nearby:
    """The shares of the people, or of the households, that have a station within the radius, with room or not."""

    noun: str
    total: float
    reach: str
    """`5 minutes' walk`, or `2 km`."""
    before: float
    after: float


def counted_as(study: Study) -> str:
    """`People` or `Households`. Nothing where the demand counts neither, or there is no radius to live within."""
    counted = _counted(study.demand.stated)
    return counted[0] if counted and math.isfinite(study.settings.radius_km) else ""


@lru_cache(maxsize=8)
def nearby(study: Study, plan: CheckedPlan) -> Nearby | None:
    """Today's stations beside the plan's."""
    settings = study.settings
    counted = _counted(study.demand.stated)
    if counted is None or not counted_as(study):
        return None
    noun, people = counted
    today = allowance(study).installed_capacity(settings.changed({"busy_limit": 1})) > 0
    planned = today.copy()
    planned[plan.station_site[plan.station_capacity > 0]] = True
    # Pairs are made only for points with vehicles, and people live at the others too.
    everywhere = replace(study.demand.stated, vehicles=(people > 0).astype(np.int64))
    pairs = compile_pairs(replace(study, demand=everywhere, settings=settings.changed({"growth": 1})), planned)

    def share(stations: Bools) -> float:
        return 1 - float(np.delete(people, pairs.demand[stations[pairs.site]]).sum() / people.sum())

    on_foot = settings.distance == "walking" and settings.radius_on == "travel"
    minutes = number(round(walk_minutes(settings.radius_km), 1))
    reach = f"{minutes} minutes' walk" if on_foot else f"{number(settings.radius_km)} km"
    return Nearby(noun, float(people.sum()), reach, share(today), share(planned))


@lru_cache(maxsize=8)
def _counted(demand: Demand) -> tuple[str, Floats] | None:
    columns = {header.casefold(): cells for header, cells in demand.extra.items()}
    for column, noun in _NOUNS.items():
        counts = np.array([numbers.parse(cell, ".") for cell in columns.get(column, ())])
        counts = np.where(np.isfinite(counts) & (counts > 0), counts, 0.0)
        if counts.any():
            return noun, counts
    return None
