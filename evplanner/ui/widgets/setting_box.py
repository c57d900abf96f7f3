"""What the box of a numeric setting takes, as the setting's field says."""

from typing import Any, get_args

from evplanner.model.setting_words import describe
from evplanner.model.settings import MONEY, SHARE, Settings
from evplanner.ui.widgets.typed_numbers import Quantity


def setting_scale(name: str) -> int:
    """What the box shows for a value of 1. A share is typed in percent."""
    return 100 if describe(name).unit == SHARE else 1


def setting_quantity(name: str, currency: str) -> Quantity:
    """By the setting's dotted name. Its range is left to the settings, which check it."""
    *groups, own = name.split(".")
    model: Any = Settings.model_fields[groups[0]].annotation if groups else Settings
    kind = model.model_fields[own].annotation
    unit = describe(name).unit
    if unit == SHARE:
        return Quantity(most=100, unit="%")
    whole = int in (kind, *get_args(kind))
    money = unit == MONEY
    # A price a kWh may well have three decimals, which in other money are thousands.
    return Quantity(whole=whole, money=money and name != "margin_per_kwh", unit=currency if money else unit)
