"""Energy and power in a year of running. Each figure comes with the assumptions behind it."""

import numpy as np

from evplanner.analysis.figure import Figure
from evplanner.model import usage
from evplanner.model.arrays import Floats
from evplanner.model.compiled.allowance import capacities
from evplanner.model.plan import CheckedPlan
from evplanner.model.settings import LEVELS, Settings
from evplanner.model.study import Study
from evplanner.model.typical_uses import AFIR_KW
from evplanner.model.wording import listed, number

_DAYS = 365


def electric_cars(study: Study) -> int:
    """The electric cars behind the demand after growth; 0 if that is not known."""
    return round(study.about.electric_cars * study.settings.growth)


def running_figures(study: Study, plan: CheckedPlan) -> list[Figure]:
    """Energy and power, and the power for each car if the cars are known."""
    settings = study.settings
    cars = electric_cars(study)
    kw = np.array([getattr(settings, level).kw for level in LEVELS])
    added = usage.bought(plan) @ kw
    had = usage.installed(study, plan) @ kw
    # With uses each has its own energy a session, which the assumptions list.
    figures = [] if study.has_uses else [Figure("Energy a session (assumed)", settings.session_kwh, "kWh")]
    figures += [
        energy_figure(study, plan),
        Figure("New grid power, all stations", float(added.sum()), "kW"),
        Figure("New grid power, largest station", float(added.max(initial=0)), "kW"),
    ]
    if cars:
        figures += [
            Figure("Electric cars (assumed)", cars, "count"),
            Figure(f"Public power for each (AFIR asks {AFIR_KW} kW)", float((added + had).sum()) / cars, "kW"),
        ]
    return figures


def energy_figure(study: Study, plan: CheckedPlan) -> Figure:
    """The energy of all visits in a year."""
    kwh = sum(_yearly_kwh(use.study, own).sum() for use, own in zip(study.uses, plan.by_use, strict=True))
    return Figure("Energy a year", _rough(kwh / 1000), "MWh", "energy")


def _yearly_kwh(study: Study, plan: CheckedPlan) -> Floats:
    """What each station gives to the one use that `study` holds."""
    kw = usage.serving(study, plan) @ [getattr(study.settings, level).kw for level in LEVELS]
    visits = plan.station_load * study.unit.visits_per_day
    # However much a session is said to take, a charger gives no more than its power for as long as it is in use.
    kwh: Floats = _DAYS * np.minimum(visits * study.settings.session_kwh, 24 * usage.time_in_use(study, plan) * kw)
    return kwh


def _bought_share(study: Study, plan: CheckedPlan) -> Floats:
    """The part of each station's capacity that the plan pays for. What stands today earns for its present owner."""
    had = usage.installed(study, plan)
    before, after = (capacities(study.settings, *chargers.T) for chargers in (had, had + usage.bought(plan)))
    return 1 - before / np.maximum(after, 1e-12)


def balance_figures(study: Study, plan: CheckedPlan) -> list[Figure]:
    """The rows that `indicators()` has promised once a margin is set. People are shown the business case instead."""
    settings = study.settings
    if not settings.margin_per_kwh:
        return []
    parts = zip(study.uses, plan.by_use, strict=True)
    kwh = sum(float(_yearly_kwh(use.study, own) @ _bought_share(use.study, own)) for use, own in parts)
    two, three = plan.chargers
    margin = _rough(kwh * settings.margin_per_kwh)
    upkeep = _rough(settings.upkeep_share * (two * settings.level2.cost + three * settings.level3.cost))
    return [
        Figure("Margin a kWh (assumed)", settings.margin_per_kwh, "money a kWh"),
        Figure("Upkeep, of the chargers' price (assumed)", settings.upkeep_share, "share"),
        Figure("Margin a year", margin, "money"),
        Figure("Upkeep a year", upkeep, "money"),
        Figure("Balance a year", margin - upkeep, "money"),
        Figure("Payback, without interest", plan.cost / (margin - upkeep) if margin > upkeep else None, "years"),
    ]


def _rough(value: float) -> float:
    """Three digits, which is more than the assumptions can bear."""
    return float(f"{value:.3g}")


def running_assumptions(study: Study) -> list[str]:
    """What the running figures count, and what they leave out."""
    kwh = study.settings.session_kwh
    guess = ", a guess that is enough for about 110 km" if kwh == Settings().session_kwh else ""
    takes = f"Each vehicle served takes {number(kwh)} kWh{guess}"
    if study.has_uses:
        each = [f"{number(use.study.settings.session_kwh)} kWh for '{use.name}'" for use in study.uses]
        takes = f"A visit takes {listed(each)}"
    sentences = [
        f"{takes}, on {_DAYS} like days. Grid power is that of all new chargers at once, with no load management.",
        "The plan's cost is that of building it. Nothing is added for tax, land or running it.",
    ]
    if study.about.electric_cars:
        sentences.append(
            f"The EU's AFIR (Regulation 2023/1804) asks {AFIR_KW} kW of public charging for each battery car of a "
            "country, not of a city. The plan's figure counts existing chargers too, at the power of their level."
        )
    return sentences
