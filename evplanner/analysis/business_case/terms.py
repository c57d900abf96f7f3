"""The inputs of a business case: the planner's own figures, and placeholders for the rest."""

from dataclasses import dataclass

from evplanner.model.settings import FINANCE, Settings

PLACEHOLDERS = {
    "tariff": 0.4,
    "energy_price": 0.22,
    "standing_charge": 40.0,
    "yearly_upkeep": 0.05,
    "discount_rate": 0.06,
    "term_years": 15,
    "charger_life_years": 10,
    "ramp_years": 3,
}
"""Round guesses. Money is in US dollars, like the typical prices."""
_DOLLARS = ("tariff", "energy_price", "standing_charge")


@dataclass(frozen=True)
class Terms:
    """Each has the name of its setting."""

    tariff: float
    energy_price: float
    standing_charge: float
    yearly_upkeep: float
    grant_share: float
    council_share: float
    discount_rate: float
    term_years: int
    charger_life_years: int
    ramp_years: int
    placeholders: tuple[str, ...]
    """The names of those that nobody has set."""

    @classmethod
    def of(cls, settings: Settings) -> "Terms":
        """Those in force. The simple balance's margin and upkeep, if set, stand in for a missing tariff and upkeep."""
        values = {name: getattr(settings, name) for name in FINANCE}
        if settings.yearly_upkeep is None and settings.upkeep_share:
            values["yearly_upkeep"] = settings.upkeep_share
        unset = [name for name in PLACEHOLDERS if values[name] is None]
        for name in unset:
            values[name] = PLACEHOLDERS[name]
            if name in _DOLLARS:
                values[name] = float(f"{values[name] * settings.dollar_rate:.2g}")
        if settings.tariff is None and settings.margin_per_kwh:
            values["tariff"] = round(values["energy_price"] + settings.margin_per_kwh, 9)
            unset.remove("tariff")
        return cls(**values, placeholders=tuple(unset))
