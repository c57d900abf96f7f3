"""Settings with which a fresh import has a sensible plan."""

import math
from contextlib import suppress

import numpy as np

from evplanner.files.importing.findings import Findings
from evplanner.files.importing.first_uses import with_first_budget
from evplanner.model.compiled.mixes import Mixes, compile_mixes
from evplanner.model.errors import Advice, InputError
from evplanner.model.geometry import embed
from evplanner.model.prices.budget import SPARE, UNSERVED_RADII, first_budget
from evplanner.model.prices.lists import PricesName
from evplanner.model.prices.placeholders import price_note
from evplanner.model.progress import Progress
from evplanner.model.study import Study
from evplanner.model.wording import counted, money

DETOUR = 1.3
_SPARE_CAPACITY = 1.3
"""Room above the demand, so that most vehicles can use the station nearest to them."""
_FEWEST_STATIONS = 3
_ELSEWHERE_KM = 65
"""A point that is further from every site is of another place, and does not stretch the radius."""


def with_first_settings(study: Study, prices: PricesName, findings: Findings, progress: Progress) -> Study:
    """The study with enough stations and money for its demand, and a note that says so.

    A plan always exists: the budget pays for the stations, and vehicles may go unserved at a price.
    """
    if study.has_uses:
        return with_first_budget(study, findings, progress)
    mixes = compile_mixes(study)
    vehicles = int(study.demand.vehicles.sum())
    radius = _radius(study, np.flatnonzero((np.diff(mixes.start) > 0) & ~study.sites.having("excluded")).tolist())
    study = study.with_settings({"radius_km": radius, "unserved_km": UNSERVED_RADII * radius})
    study.route(progress)
    count, budget = _count_and_budget(study, mixes)
    if prices == "typical":
        # A study with too many pairs in reach keeps the rough budget. Solving it will say how to make it smaller.
        with suppress(InputError):
            budget = first_budget(study).amount
            findings.assumptions.append(
                f"The import suggested a first budget of {money(budget, study.settings.currency)}: "
                f"the cost of a quick plan for all whom the sites can serve, plus {SPARE:.0%}, rounded up."
            )
    study = study.with_settings({"stations": "any" if prices == "typical" else count, "budget": budget})
    stations = "as many new stations as the money allows" if prices == "typical" else counted(count, "new station")
    findings.notes.append(
        f"First settings, sized to {vehicles:,} vehicles a day: {stations}, "
        f"a budget of {money(budget, study.settings.currency)}, a radius of {radius} km, and an unserved vehicle "
        f"counting as {UNSERVED_RADII * radius} km."
    )
    advice = "Prices are the thesis's, far below what is paid. Put in your own, or choose typical prices."
    findings.notes.append(price_note(study) if prices == "typical" else Advice(advice, "--prices typical"))
    return study


def _count_and_budget(study: Study, mixes: Mixes) -> tuple[int, float]:
    """How many stations of the usual largest size would carry the demand, and a round amount that pays for them."""
    sites = study.sites
    usable = np.diff(mixes.start) > 0
    largest = mixes.start[1:] - 1
    least = mixes.start[:-1]
    free, required = (np.flatnonzero(usable & sites.having(status)) for status in ("candidate", "required"))
    present = mixes.capacity[least[usable & sites.having("existing")]].sum() + mixes.capacity[largest[required]].sum()
    vehicles = int(study.demand.vehicles.sum())
    count = 0
    budget = float(mixes.cost[largest[required]].sum())
    if len(free):
        capacity = max(float(np.median(mixes.capacity[largest[free]])), 1.0)
        # Existing stations stand where they stand, so some new ones are worth having even if there is room enough.
        needed = max(_SPARE_CAPACITY * vehicles - present, vehicles / 3) / capacity
        count = min(max(math.ceil(needed), _FEWEST_STATIONS - len(required), 0), len(free))
        budget += float(np.sort(mixes.cost[largest[free]])[len(free) // 2 :][:count].mean()) * count if count else 0.0
    step = 10 ** max(len(str(int(budget))) - 2, 0)
    return count + len(required), math.ceil(budget / step) * step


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
        nearest[nearest > _ELSEWHERE_KM] = np.inf
    else:
        return default
    nearest = nearest[np.isfinite(nearest) & (study.demand.vehicles > 0)]
    return max(default, math.ceil(2 * np.quantile(nearest, 0.95, method="lower"))) if len(nearest) else default
