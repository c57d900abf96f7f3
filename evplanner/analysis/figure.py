"""One indicator, and how it reads."""

from dataclasses import dataclass

from evplanner.model.wording import money, number

_FORMATS = {"km": "{:,.2f} km", "count": "{:,.0f}", "vehicle-km": "{:,.1f} vehicle-km", "years": "{:,.1f} years"}


@dataclass(frozen=True)
class Figure:
    """One number with its name and unit. The value is None where there is nothing to measure."""

    label: str
    value: float | None
    unit: str
    """`share`, `money`, `count`, `money a kWh`, or else what is written behind the number."""
    key: str = ""
    """What code knows it by, if any code picks it out. A label may be reworded."""

    def text(self, currency: str = "") -> str:
        """The value as it is shown."""
        if self.value is None:
            return "–"
        if self.unit == "money":
            return money(self.value, currency)
        if self.unit == "money a kWh":
            return money(self.value, currency) if round(self.value, 2) == self.value else f"{currency}{self.value:g}"
        if self.unit == "unserved":
            return f"{number(round(self.value, 1))} unserved"
        if self.unit == "share":
            # A share short of everyone must not read as 100%.
            return f"{min(self.value, 0.999) if self.value < 1 else self.value:.1%}"
        if self.unit in _FORMATS:
            return _FORMATS[self.unit].format(self.value)
        return f"{number(round(self.value, 2))} {self.unit}"
