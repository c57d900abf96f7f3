"""Reading one number as a person types it: 2,5 or 150k or 1.2 M or 60 000."""

import math
import re
from dataclasses import dataclass

from evplanner.files.tabular import numbers
from evplanner.model.errors import InputError
from evplanner.model.wording import number

_MULTIPLES = {"k": 1e3, "K": 1e3, "M": 1e6}
_MONEY_MULTIPLES = _MULTIPLES | {"m": 1e6}
_QUOTED = 30


@dataclass(frozen=True)
class Quantity:
    """What a box takes. Its `unit` may be typed along with the number."""

    least: float = 0.0
    most: float = math.inf
    whole: bool = False
    money: bool = False
    unit: str = ""

    def read(self, typed: str) -> float:
        """The number that a text means. A text with no meaning, or with two, is refused."""
        text = numbers.bare(typed.strip(), re.escape(self.unit))
        quoted = f"'{typed.strip()[:_QUOTED]}'"
        # Except in money, a small m is more likely metres or minutes than millions.
        multiples = _MONEY_MULTIPLES if self.money else _MULTIPLES
        multiple = multiples.get(text[-1:], 1.0)
        if multiple > 1:
            text = text[:-1].strip()
        found = {numbers.parse(text, mark) * multiple for mark in ".,"}
        readings = sorted(float(f"{value:.15g}") for value in found if math.isfinite(value))
        if not readings:
            raise InputError(f"{quoted} is not a number.")
        if multiple == 1 and (self.whole or self.money):
            # Neither has three decimals, so 60.000 and 60,000 are sixty thousand.
            readings = [max(readings, key=abs)]
        fitting = [value for value in readings if self.least <= value <= self.most]
        if not fitting and readings[0] < self.least:
            raise InputError(f"It must be at least {number(self.least)}.")
        if not fitting:
            raise InputError(f"It must be at most {number(self.most)}.")
        if len(fitting) > 1:
            small, large = sorted(fitting, key=abs)
            raise InputError(f"{quoted} may mean two numbers. Type {typed_form(small)} or {typed_form(large)}.")
        if self.whole and not fitting[0].is_integer():
            raise InputError("It must be a whole number.")
        return int(fitting[0]) if self.whole else fitting[0]


COUNT = Quantity(whole=True)
AMOUNT = Quantity()
AXES = {
    "lat": Quantity(-90, 90, unit="°"),
    "lon": Quantity(-180, 180, unit="°"),
    "x": Quantity(-math.inf, unit="km"),
    "y": Quantity(-math.inf, unit="km"),
}


def typed_form(value: float | None) -> str:
    """A number as a text that can be read in one way only: 1.234 becomes 1.2340."""
    if value is None or math.isnan(value):
        return ""
    text = f"{value:.12g}"
    return f"{text}0" if numbers.is_ambiguous(text) else text


def grouped_form(value: float | None) -> str:
    """The same with spaces in a long whole number, such as 3 900 000. No country reads a space as a decimal mark."""
    text = typed_form(value)
    return f"{int(text):,}".replace(",", " ") if text.isdecimal() and len(text) > 4 else text
