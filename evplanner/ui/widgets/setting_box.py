"""What the box of a setting takes, as the setting's field says, and for which uses it counts."""

from typing import Any, get_args

from evplanner.model.setting_words import describe
from evplanner.model.settings import MONEY, SHARE, Level, Settings, UseSettings
from evplanner.model.study import Study, Use
from evplanner.model.wording import listed
from evplanner.ui.widgets.text import plain
from evplanner.ui.widgets.typed_numbers import Quantity

_PER_KWH = ("margin_per_kwh", "tariff", "energy_price")


def setting_scale(name: str) -> int:
    """What the box shows for a value of 1. A share is typed in percent."""
    return 100 if describe(name).unit == SHARE else 1


def setting_quantity(name: str, currency: str) -> Quantity:
    """By the setting's dotted name. Its range is left to the settings, which check it."""
    *groups, own = name.split(".")
    model: Any = Settings
    if groups:
        model = UseSettings if groups[0] == "uses" else Level
    kind = model.model_fields[own].annotation
    unit = describe(name).unit
    if unit == SHARE:
        return Quantity(most=100, unit="%")
    whole = int in (kind, *get_args(kind)) or unit == "years"
    money = unit == MONEY
    # A price a kWh may well have three decimals, which in other money are thousands.
    return Quantity(whole=whole, money=money and name not in _PER_KWH, unit=currency if money else unit)


def takes_effect(settings: Settings, name: str) -> bool:
    """Whether a setting does anything. One of the study does not if every use has its own."""
    return not settings.by_use or bool(_followers(settings, name))


def for_whom(settings: Settings, name: str) -> str:
    """The end of a label, as Markdown, for a setting of the study that only some uses follow."""
    followers = _followers(settings, name)
    if len(followers) == len(settings.by_use):
        return ""
    return f", for {plain(listed(followers))}"


def _followers(settings: Settings, name: str) -> list[str]:
    if name == "levels":
        # The study's levels are what may be bought, whichever of them serve a use.
        return [use for use, _ in settings.by_use]
    overridden_by = "stay_hours" if name.endswith(".vehicles_per_day") else name
    return [use for use, own in settings.by_use if overridden_by not in own.flat()]


def deciding_name(study: Study, use: Use, name: str) -> str:
    """The dotted name of the setting that holds for a use: its own if it has one, and else the study's."""
    return use.key(name) if use.key(name) in study.settings.flat() else name
