"""The two ready price lists, and the price that goes with a power."""

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from evplanner.model.errors import InputError, unknown
from evplanner.model.settings import LEVELS, Level, LevelName, Settings

PricesName = Literal["thesis", "typical"]

_ICCT_AC: dict[float, int] = {7.4: 1_867, 11: 4_374, 22: 7_380}
_ICCT_DC: dict[float, int] = {50: 44_663, 150: 94_500, 350: 231_655}
"""The ICCT's 2025 defaults for Europe, by kW: hardware, installation and planning, in US dollars."""
_CURVES = {"level2": _ICCT_AC | _ICCT_DC, "level3": _ICCT_DC}
TYPICAL_BUSY_LIMIT = 0.2


@dataclass(frozen=True)
class PriceList:
    """Prices, with the stays, the peak-hour rule and the size of a site that go with them."""

    label: str
    basis: str
    """Where the chargers' prices come from. It completes "The price of a charger is ..."."""
    settings: Settings

    @property
    def changes(self) -> dict[str, Any]:
        """The settings that the list decides, by their dotted names."""
        values = self.settings.flat()
        return {name: values[name] for name in _DECIDED}

    def charger(self, level: LevelName, kw: float) -> float:
        """The list's price for a charger of any power."""
        return matching_price(level, getattr(self.settings, level), kw)


def matching_price(level: LevelName, known: Level, kw: float) -> float:
    """The price of a `known` charger at another power. It moves as the ICCT's prices do."""
    if kw == known.kw or known.cost == 0:
        return known.cost
    price = known.cost * _icct(level, kw) / _icct(level, known.kw)
    return round(price, 1 - math.floor(math.log10(price)))


def _icct(level: LevelName, kw: float) -> float:
    """Straight lines between the published prices, and the nearest price a kW beyond them."""
    powers, prices = zip(*_CURVES[level].items(), strict=True)
    nearest = min(max(kw, powers[0]), powers[-1])
    return float(np.interp(nearest, powers, prices)) * kw / nearest


_DECIDED = (
    *(f"{level}.{name}" for level in LEVELS for name in ("kw", "cost", "vehicles_per_day")),
    *("site_cost", "busy_limit", "peak_share"),
    *("default_places", "default_power_kw", "max_per_level"),
)
PRICE_LISTS: dict[PricesName, PriceList] = {
    "thesis": PriceList(
        "Thesis",
        "that of Nousi's thesis, which is about a quarter of what is paid for Level 2 and a twelfth for Level 3",
        Settings(),
    ),
    "typical": PriceList(
        "Typical",
        "from the ICCT's 2025 defaults for Europe: hardware, installation and planning, without the grid "
        "connection. They are in US dollars, taken here one for one",
        Settings(
            level2=Level(kw=22, cost=7_400, vehicles_per_day=4),
            level3=Level(kw=100, cost=70_000, vehicles_per_day=48),
            site_cost=10_000,
            busy_limit=TYPICAL_BUSY_LIMIT,
            default_places=6,
            default_power_kw=250,
            max_per_level=6,
        ),
    ),
}


def price_list(name: PricesName, settings: Settings) -> PriceList:
    """A list in the money of a study. Only the typical prices are dollars."""
    prices = PRICE_LISTS[name]
    rate = settings.dollar_rate
    if name != "typical" or rate == 1:
        return prices
    costs = {key: round(value * rate, 2) for key, value in prices.changes.items() if key.endswith("cost")}
    basis = prices.basis.replace("one for one", f"at {rate:g} to the dollar")
    return PriceList(prices.label, basis, prices.settings.changed(costs))


def prices_named(name: str) -> PricesName:
    """The name of a price list, as a user gave it."""
    for known in PRICE_LISTS:
        if name.strip().lower() == known:
            return known
    raise InputError(unknown("choice of prices", name, PRICE_LISTS))


def priced(settings: Settings, name: PricesName) -> Settings:
    """The settings at a list's prices. The budget stays as it is."""
    return settings.changed(price_list(name, settings).changes)
