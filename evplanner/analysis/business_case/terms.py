"""The inputs of a business case: the planner's own figures, and placeholders for the rest."""

from dataclasses import dataclass

from evplanner.model.settings import FINANCE, Settings

PLACEHOLDERS = {
    "tariff": 0.4,
    "energy_price": 0.22,
    "standing_charge": 40.0,
    "upkeep_share": 0.05,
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
    upkeep_share: float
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
        """Those in force. Without a tariff, a margin that is set stands for the tariff less the energy price."""
        values = {name: getattr(settings, name) for name in FINANCE}
        values["upkeep_share"] = settings.upkeep_share or None
        unset = [name for name in PLACEHOLDERS if values[name] is None]
        for name in unset:
            values[name] = PLACEHOLDERS[name]
            if name in _DOLLARS:
                values[name] = float(f"{values[name] * settings.dollar_rate:.2g}")
        if settings.tariff is None and settings.margin_per_kwh:
            values["tariff"] = round(values["energy_price"] + settings.margin_per_kwh, 9)
            unset.remove("tariff")
        return cls(**values, placeholders=tuple(unset))
