"""How many people live near a station, whether or not they have a vehicle to charge.

With uses it is the figure that councils quote: the households with no charger of their own that have a public one
within a five-minute walk.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from evplanner.analysis.figure import Figure
from evplanner.files.tabular import numbers
from evplanner.model import usage
from evplanner.model.arrays import Bools, Floats, Ints
from evplanner.model.compiled.allowance import allowance
from evplanner.model.compiled.pairs import compile_pairs
from evplanner.model.places import Demand
from evplanner.model.plan import CheckedPlan
from evplanner.model.roads.walking import walk_minutes
from evplanner.model.study import Study
from evplanner.model.typical_uses import HOUSEHOLDS_COLUMN, WALK_KM
from evplanner.model.wording import number

_NOUNS = {"population": "People", "households": "Households"}
_NIGHT_HOURS = 8
"""A use whose cars stay this long is taken for that of the residents."""


@dataclass(frozen=True)
class Nearby:
    """The shares of the people, or of the households, that have a station in reach, with room or not."""

    noun: str
    total: float
    reach: str
    """`5 minutes' walk`, or `2 km`."""
    before: float
    after: float

    def figures(self) -> list[Figure]:
        """All of the above, labelled."""
        return [
            Figure(f"{self.noun} in the study", self.total, "count"),
            Figure(f"{self.noun} within {self.reach} today", self.before, "share", "people_today"),
            Figure(f"{self.noun} within {self.reach}", self.after, "share", "people"),
        ]


@dataclass(frozen=True, eq=False)
class _Residents:
    """Who is counted at some rows of the demand. `study` has those rows, and the reach and the levels that count."""

    noun: str
    counts: Floats
    rows: Ints
    study: Study
    reach: str
    note: str = ""


def counted_as(study: Study) -> str:
    """Who is counted, such as `People`. Nothing where the demand counts nobody, or there is no reach to live within."""
    residents = _residents(study)
    return residents.noun if residents else ""


def nearby_note(study: Study) -> str:
    """What the figure of a study with uses rests on."""
    residents = _residents(study)
    return residents.note if residents else ""


def nearby(study: Study, plan: CheckedPlan, points: Bools | None = None) -> Nearby | None:
    """Today's stations beside the plan's, for all demand points or for some. None if nobody is counted there."""
    residents = _residents(study)
    if residents is None:
        return None
    counts = residents.counts if points is None else residents.counts * points[residents.rows]
    if not counts.any():
        return None
    before, after = (1 - float(counts[~near].sum() / counts.sum()) for near in _reached(study, plan))
    return Nearby(residents.noun, float(counts.sum()), residents.reach, before, after)


@lru_cache(maxsize=8)
def _reached(study: Study, plan: CheckedPlan) -> tuple[Bools, Bools]:
    """Which of the residents' rows have a station in reach: today, and with the plan."""
    residents = _residents(study)
    assert residents is not None
    own = residents.study
    today = allowance(own).installed_capacity(own.settings.changed({"busy_limit": 1})) > 0
    planned = today.copy()
    working = usage.bought(plan).any(axis=1) if study.has_uses else plan.station_capacity > 0
    planned[plan.station_site[working]] = True
    pairs = compile_pairs(own, planned)
    return np.bincount(pairs.demand[today[pairs.site]], minlength=len(own.demand)) > 0, pairs.counts > 0


@lru_cache(maxsize=8)
def _residents(study: Study) -> _Residents | None:
    if study.has_uses:
        return _without_a_charger(study)
    settings = study.settings
    for column, noun in _NOUNS.items():
        counts = _counts(study.demand.stated, column)
        if counts.any() and math.isfinite(settings.radius_km):
            on_foot = settings.distance == "walking" and settings.radius_on == "travel"
            minutes = number(round(walk_minutes(settings.radius_km), 1))
            reach = f"{minutes} minutes' walk" if on_foot else f"{number(settings.radius_km)} km"
            return _Residents(noun, counts, np.arange(len(counts)), _living_at(study, counts), reach)
    return None


def _without_a_charger(study: Study) -> _Residents | None:
    """The first use whose rows count such households or, failing that, the cars of the first that stays the night."""
    counting = [use for use in study.uses if _counts(use.study.demand.stated, HOUSEHOLDS_COLUMN).any()]
    stays = {name: own.stay_hours or 0 for name, own in study.settings.by_use}
    staying = [use for use in study.uses if stays[use.name] >= _NIGHT_HOURS and use.study.demand.stated.vehicles.any()]
    if not counting and not staying:
        return None
    use = (counting or staying)[0]
    own = use.study
    notes = ["A public charger of either level counts as near a home within a five-minute walk, with room or not."]
    if counting:
        noun = "Households (no home charger)"
        counts = _counts(own.demand.stated, HOUSEHOLDS_COLUMN)
    else:
        noun = f"{own.unit.noun.capitalize()}s of '{use.name}'"
        counts = own.demand.stated.vehicles.astype(float)
        notes.append(
            f"The demand has no column {HOUSEHOLDS_COLUMN}, so the {own.unit.noun}s of the use '{use.name}' stand in "
            "for the households with no charger of their own."
        )
    changes = {"radius_km": WALK_KM, "radius_on": "travel", "levels": "both"}
    if own.roads is not None and own.geographic and own.settings.distance != "table":
        changes["distance"] = "walking"
    else:
        notes.append(f"That walk is {1000 * WALK_KM:.0f} m, measured as the use's trips are and not along paths.")
    walking = _living_at(own.with_settings(changes), counts)
    return _Residents(noun, counts, use.rows, walking, "5 minutes' walk", " ".join(notes))


def _living_at(study: Study, counts: Floats) -> Study:
    """Pairs are made only for points with vehicles, and people live at the others too."""
    everywhere = replace(study.demand.stated, vehicles=(counts > 0).astype(np.int64))
    return replace(study, demand=everywhere, settings=study.settings.changed({"growth": 1}))


@lru_cache(maxsize=16)
def _counts(demand: Demand, column: str) -> Floats:
    counts = np.array([numbers.parse(cell, ".") if cell else 0.0 for cell in demand.column(column)])
    return np.where(np.isfinite(counts) & (counts > 0), counts, 0.0)
