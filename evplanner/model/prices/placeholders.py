"""Which of a study's prices nobody has set. A price counts as unset while it is that of a ready list."""

import math
import re

import numpy as np

from evplanner.model.feeders import cable_cost
from evplanner.model.prices.lists import PRICE_LISTS, PricesName, price_list
from evplanner.model.settings import LEVELS, Settings
from evplanner.model.study import Study
from evplanner.model.wording import listed, money

_NOUNS = {"level2.cost": "a Level 2 charger", "level3.cost": "a Level 3 charger", "site_cost": "a site"}


def list_of(settings: Settings, name: str) -> PricesName | None:
    """The list from which the value of a price setting comes, if any."""
    for key in PRICE_LISTS:
        prices = price_list(key, settings)
        values = [prices.changes[name]]
        values += [prices.charger(level, getattr(settings, level).kw) for level in LEVELS if name == f"{level}.cost"]
        if settings.flat()[name] in values:
            return key
    return None


def list_in_use(settings: Settings) -> PricesName | None:
    """The list from which the prices of both chargers come, if there is one."""
    two, three = (list_of(settings, f"{level}.cost") for level in LEVELS)
    return two if two == three else None


def placeholders(study: Study) -> dict[str, PricesName]:
    """The price settings that count in this study and are unset, each with its list."""
    settings = study.settings
    sites = study.sites
    names = [f"{level}.cost" for level in LEVELS if settings.allows(level)]
    names += ["site_cost"] * bool((np.isnan(sites.site_cost) & sites.having("candidate", "required")).any())
    return {name: source for name in names if (source := list_of(settings, name))}


def guessed_for_its_kind(study: Study, site: int) -> list[str]:
    """The columns in which a site still has the import's guess. Only the import's sentence tells what that was."""
    sites = study.sites
    kind = re.escape(sites.cell("kind", site).casefold())
    told = re.compile(rf"[:;] {kind}, [^\d;]*([\d,]+), ([\d.]+) kW, up to (\d+) places")
    found = told.search(" ".join(study.about.assumptions))
    if found is None or sites.status[site] == "existing":
        return []
    cost, power_kw, places = (float(figure.replace(",", "")) for figure in found.groups())
    is_unchanged = {
        "site_cost": math.isclose(sites.site_cost[site] - cable_cost(study, site), cost),
        "power_kw": sites.power_kw[site] == power_kw,
        "places": sites.places[site] <= places,
    }
    return [column for column, holds in is_unchanged.items() if holds]


def has_guessed_costs(study: Study, sites: list[int]) -> bool:
    """Whether any of these sites still costs what the import guessed."""
    return any("site_cost" in guessed_for_its_kind(study, site) for site in sites)


def price_mark(study: Study) -> str:
    """The words to stand beside a cost: `placeholder prices`, or none where the user has set them all."""
    return "placeholder prices" if placeholders(study) else ""


def marked(text: str, study: Study) -> str:
    """A cost or its label, followed by the mark in brackets where one is due."""
    return f"{text} ({mark})" if (mark := price_mark(study)) else text


def price_note(study: Study) -> str:
    """Which prices are placeholders and where they come from, in sentences. Empty if none is."""
    unset = placeholders(study)
    values = study.settings.flat()
    if not unset:
        return ""
    prices = [f"{money(values[name], study.settings.currency)} for {_NOUNS[name]}" for name in unset]
    sentences = [f"Costs rest on placeholder prices, not on quotes: {listed(prices)}."]
    for source in dict.fromkeys(source for name, source in unset.items() if name != "site_cost"):
        sentences.append(f"The price of a charger is {price_list(source, study.settings).basis}.")
    if "site_cost" in unset:
        sentences.append("The price of a site is a guess, as a grid connection's varies street by street.")
    return " ".join(sentences)
