"""What the box of a numeric setting takes, as the setting's field says."""

from typing import Any, get_args

from evplanner.model.setting_words import describe
from evplanner.model.settings import MONEY, Settings
from evplanner.ui.widgets.typed_numbers import Quantity


def setting_quantity(name: str, currency: str) -> Quantity:
    """By the setting's dotted name. Its range is left to the settings, which check it."""
    *groups, own = name.split(".")
    model: Any = Settings.model_fields[groups[0]].annotation if groups else Settings
    kind, unit = model.model_fields[own].annotation, describe(name).unit
    whole, money = int in (kind, *get_args(kind)), unit == MONEY
    return Quantity(whole=whole, money=money, unit=currency if money else unit)
