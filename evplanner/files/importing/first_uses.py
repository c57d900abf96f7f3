"""The settings with which an import with uses has a sensible first plan."""

from contextlib import suppress

import numpy as np

from evplanner.files.importing.findings import Findings
from evplanner.files.importing.options import Assumptions
from evplanner.model.errors import Advice, InputError
from evplanner.model.geometry import embed
from evplanner.model.places import Demand
from evplanner.model.prices.budget import FirstBudget, first_budget
from evplanner.model.prices.lists import price_list, priced
from evplanner.model.prices.placeholders import price_note
from evplanner.model.progress import Progress
from evplanner.model.settings import Settings
from evplanner.model.study import Study
from evplanner.model.typical_uses import AFIR_KW, FAST, FIRST_SHARE, LEVEL2, typical_settings
from evplanner.model.wording import listed, money, percent

_MOST_OF_A_LEVEL = 12
_FAST_REACHES_KM = (3, 4, 5, 6, 8, 10, 15)
_VISITS_OF_A_STATION = 20
"""What two fast chargers carry at the typical peak."""
_DETOUR = 1.3
_MOST_SAMPLED = 2000


def priced_for_uses(assumptions: Assumptions, findings: Findings) -> Settings:
    """Typical prices, under the town's own sign only once a rate has turned them into its money."""
    rate = assumptions.dollar_rate
    currency = assumptions.currency
    if rate is None and currency not in ("", "$"):
        doubt = f"Prices are in US dollars, so they are shown in $ until you say what a dollar is in {currency}."
        findings.warnings.append(Advice(doubt, "--assume dollar_rate=RATE"))
    if rate is None or (rate == 1 and not currency):
        currency = "$"
    settings = priced(Settings(currency=currency, dollar_rate=rate or 1), "typical")
    kw = LEVEL2["level2.kw"]
    cost = price_list("typical", settings).charger("level2", kw)
    return settings.changed({"level2.kw": kw, "level2.cost": cost, "max_per_level": _MOST_OF_A_LEVEL})


def with_typical_uses(study: Study, findings: Findings) -> Study:
    """The study with the settings of each typical use that its demand has."""
    parts = study.demand.by_use
    uses = {name: own for name, own in typical_settings(study.roads is not None).items() if name in parts}
    if FAST.name in uses and (km := _fast_reach(parts[FAST.name][1])) > uses[FAST.name]["radius_km"]:
        uses[FAST.name]["radius_km"] = km
        findings.assumptions.append(
            f"The import widened the reach of fast charging to {km} km, as less would leave stations too few drivers."
        )
    return study.with_settings({"uses": uses, "goal": "coverage"})


def _fast_reach(demand: Demand) -> int:
    """The least at which most drivers have enough others in reach to fill a small station."""
    from scipy.spatial import KDTree

    drivers = embed(np.repeat(demand.xy, np.minimum(demand.vehicles, _VISITS_OF_A_STATION), axis=0), True)
    sample = drivers[:: len(drivers) // _MOST_SAMPLED + 1]
    km = KDTree(drivers).query(sample, [min(_VISITS_OF_A_STATION, len(drivers))])[0]
    needed = _DETOUR * np.quantile(km, FIRST_SHARE)
    return next((reach for reach in _FAST_REACHES_KM if reach >= needed), _FAST_REACHES_KM[-1])


def with_first_budget(study: Study, findings: Findings, progress: Progress) -> Study:
    """The study with the money for most of each use, and sentences on what that buys."""
    study.route(progress)
    # A study with too many pairs in reach keeps the usual budget. Solving it will say how to make it smaller.
    with suppress(InputError):
        budget = first_budget(study, FIRST_SHARE, spare=0.0, progress=progress)
        study = study.with_settings({"budget": budget.amount})
        findings.assumptions.append(
            f"The import suggested a first budget of {money(budget.amount, study.settings.currency)}: the cost of a "
            f"quick plan for {percent(FIRST_SHARE)} of what the sites can serve of each use, rounded up."
        )
        findings.first_plan = _what_it_buys(study, budget, findings.electric_cars)
    findings.notes.append(price_note(study))
    return study


def _what_it_buys(study: Study, budget: FirstBudget, cars: int) -> str:
    settings = study.settings
    shares = [
        f"{served / max(use.study.demand.vehicles.sum(), 1):.0%} of {use.name}"
        for use, served in zip(study.uses, budget.by_use, strict=True)
    ]
    slow, fast = budget.chargers
    sentence = (
        f"A first budget of {money(budget.amount, settings.currency)} buys about {slow:,} Level 2 and {fast:,} "
        f"Level 3 chargers, which serve {listed(shares)} demand."
    )
    slow += int(study.sites.installed_level2.sum())
    fast += int(study.sites.installed_level3.sum())
    if not cars or not slow + fast:
        return sentence
    kw = slow * settings.level2.kw + fast * settings.level3.kw
    return (
        f"{sentence} With those that stand, that is one charger for every {cars / (slow + fast):,.1f} electric cars, "
        f"and {kw / cars:.1f} kW a car. The EU's AFIR asks for {AFIR_KW} kW."
    )
