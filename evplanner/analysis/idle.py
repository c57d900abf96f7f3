"""Why a plan does nothing for the town, though it keeps every rule."""

import numpy as np

from evplanner.analysis.substations import kilowatts, substations_named
from evplanner.model.arrays import Bools, Floats
from evplanner.model.compiled.allowance import allowance
from evplanner.model.compiled.pairs import compile_pairs
from evplanner.model.compiled.power import compile_power
from evplanner.model.plan import CheckedPlan
from evplanner.model.setting_words import describe
from evplanner.model.settings import LEVELS
from evplanner.model.station_rules import drawn_kw
from evplanner.model.study import Study, Use
from evplanner.model.tolerances import SLACK, money_tolerance
from evplanner.model.wording import listed, money, number


def is_idle(study: Study, plan: CheckedPlan) -> bool:
    """Whether a plan serves nobody, or leaves vehicles out because it can build nothing. This needs no distances."""
    if not plan.unserved.any():
        return False
    return not plan.assignments or (not any(plan.chargers) and bool(misfit(study) or starved(study)))


def why_idle(study: Study, plan: CheckedPlan) -> str:
    """That a plan serves nobody or can build nothing, with the cause if counting shows it. Empty for any other plan."""
    if not is_idle(study, plan):
        return ""
    if not plan.assignments:
        return f"The plan serves nobody. {misfit(study) or barrier(study)}".strip()
    return f"The plan builds nothing. {misfit(study) or starved(study)}"


def misfit(study: Study) -> str:
    """Why no charger fits at any site. Empty if one does, or if the study has no site to build on."""
    sites = ~study.sites.having("excluded")
    if not study.sites.having("candidate", "required").any() or _fitting(study).any():
        return ""
    settings = study.settings
    room = allowance(study)
    causes = []
    chargers = {level: getattr(settings, level).kw for level in LEVELS if settings.allows(level)}
    most_kw = room.kw[sites].max()
    if most_kw + SLACK < min(chargers.values()):
        needs = listed([f"{describe(level).label} needs {number(kw)} kW" for level, kw in chargers.items()])
        causes.append(f"{needs}, and the most power that a site has to spare is {number(most_kw)} kW")
    if room.places[sites].max() + SLACK < 1:
        causes.append("no site has a place to spare")
    if not room.most[sites].any():
        causes.append("the limit on chargers allows none")
    cause = "; ".join(causes) or "each lacks the power, the place or the allowance for one"
    return f"No charger fits at any site: {cause}."


def misfit_for(study: Study, use: Use) -> str:
    """Why no charger that serves one of a study's uses can be bought, though others can. Empty if one can."""
    own = use.study.settings
    if misfit(study):
        return ""
    if not any(own.allows(level) and study.settings.allows(level) for level in LEVELS):
        words = describe("levels").words
        return f"It takes {words[own.levels]}, and the study plans {words[study.settings.levels]}."
    return misfit(use.study).replace("No charger", "No charger for it", 1)


def starved(study: Study) -> str:
    """Why no charger can be fed at any site where one fits. Empty if one can, or if none fits."""
    fitting = _fitting(study)
    if not fitting.any() or np.isfinite(_upgrade_prices(study)[fitting]).any():
        return ""
    grid = study.substations
    rows = np.unique(study.substation_of_site[fitting.any(axis=1)])
    most = kilowatts(float((grid.headroom_kw + grid.upgrade_kw)[rows].max()))
    least = kilowatts(float(_charger_draws(study)[fitting.any(axis=0)].min()))
    return f"A charger draws {least}, and {substations_named(study, rows)} can give at most {most}."


def barrier(study: Study) -> str:
    """Why no plan can serve anybody, though chargers fit. Empty unless the grid, the money or the reach shows it."""
    if cause := starved(study):
        return cause
    settings = study.settings
    existing = study.sites.having("existing")
    fitting = _fitting(study)
    if not len(compile_pairs(study, existing | fitting.any(axis=1))):
        return "No usable site is in reach of any demand."
    upgrades = _upgrade_prices(study)
    fitting &= np.isfinite(upgrades)
    if len(study.substations) and not len(compile_pairs(study, existing | fitting.any(axis=1))):
        rows = np.unique(study.substation_of_site[_fitting(study).any(axis=1) & ~fitting.any(axis=1)])
        return f"No site in reach of any demand can be fed: too little headroom at {substations_named(study, rows)}."
    prices = allowance(study).site_cost[:, None] + [settings.level2.cost, settings.level3.cost] + upgrades
    cheapest = float(prices[fitting].min(initial=np.inf))
    if not existing.any() and fitting.any() and cheapest > settings.budget + money_tolerance(cheapest):
        budget = money(settings.budget, settings.currency)
        upgrade = " with its substation's upgrade" if upgrades[fitting & (prices == cheapest)].all() else ""
        return f"The cheapest station costs {money(cheapest, settings.currency)}{upgrade}, and the budget is {budget}."
    return ""


def _charger_draws(study: Study) -> Floats:
    return np.array([drawn_kw(study.settings, mix) for mix in ((1, 0), (0, 1))])


def _upgrade_prices(study: Study) -> Floats:
    """What it costs to feed one charger, `inf` where that cannot be had: a row a site, a column a level."""
    power = compile_power(study)
    return np.column_stack([power.price(np.full(len(study.sites), kw), power.of_site) for kw in _charger_draws(study)])


def _fitting(study: Study) -> Bools:
    """Whether one more charger fits: a row a site, a column a level."""
    room = allowance(study)
    has_power = room.kw[:, None] + SLACK >= [study.settings.level2.kw, study.settings.level3.kw]
    has_place = (room.places + SLACK >= 1) & ~study.sites.having("excluded")
    fitting: Bools = has_power & has_place[:, None] & (room.most > 0)
    return fitting
