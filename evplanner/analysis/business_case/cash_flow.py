"""An investment's money by year, and the measures by which it is judged.

Chargers are paid for in their year and sell from the next. Year 0 is that of the first phase, and is not discounted.
The workbook's formulas, in report/cash_flow.py, say the same and are tested against this.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from evplanner.analysis.business_case.terms import Terms
from evplanner.model.arrays import Floats, Ints

TRIAL_RATES = (0.0, 0.02, 0.04, 0.06, 0.08, 0.1, 0.15, 0.2, 0.3, 0.5, 1.0, 2.0, 10.0)
"""The rate of return is looked for between these."""
CENT = 0.005
"""A sum that is short by less than this is not short."""


class Builds(NamedTuple):
    """What each phase adds. The last axis is the phase."""

    site_cost: Floats
    upgrade_cost: Floats
    charger_cost: Floats
    kw: Floats
    kwh: Floats
    """A year's sales once they have built up. A station's may fall, as others open."""


@dataclass(frozen=True, eq=False)
class CashFlow:
    """The money of whoever builds and runs the chargers, from year 0 to the end of the term. Costs are negative."""

    terms: Terms
    kwh: Floats
    sales: Floats
    to_council: Floats
    energy: Floats
    standing: Floats
    upkeep: Floats
    building: Floats
    upgrades: Floats
    grant: Floats
    replacement: Floats
    value_left: Floats

    @classmethod
    def of(cls, terms: Terms, start: Ints, builds: Builds) -> "CashFlow":
        """The flow of some phases, each built in its year of `start`."""
        year = np.arange(terms.term_years + 1)[:, None]
        age = year - start
        life = terms.charger_life_years
        is_last = year == terms.term_years
        is_built = (age == 0) & ~is_last
        is_running = age > 0
        is_worn_out = is_running & (age % life == 0) & ~is_last
        life_left = (is_running & is_last) * (-age % life) / life
        kwh = np.clip(age / terms.ramp_years, 0, 1) @ builds.kwh
        building = is_built @ (builds.site_cost + builds.charger_cost)
        upgrades = is_built @ builds.upgrade_cost
        return cls(
            terms=terms,
            kwh=kwh,
            sales=terms.tariff * kwh,
            to_council=-terms.council_share * terms.tariff * kwh,
            energy=-terms.energy_price * kwh,
            standing=-terms.standing_charge * (is_running @ builds.kw),
            upkeep=-terms.yearly_upkeep * (is_running @ builds.charger_cost),
            building=-building,
            upgrades=-upgrades,
            grant=terms.grant_share * (building + upgrades),
            replacement=-(is_worn_out @ builds.charger_cost),
            value_left=life_left @ builds.charger_cost,
        )

    @property
    def running(self) -> Floats:
        """Sales less the costs of making them."""
        return self.sales + self.to_council + self.energy + self.standing + self.upkeep

    @property
    def investment(self) -> Floats:
        """What is built and replaced, less the grant."""
        return self.building + self.upgrades + self.grant + self.replacement

    @property
    def net(self) -> Floats:
        """All of a year's money, and in the last year the value that is left in the chargers."""
        return self.running + self.investment + self.value_left

    @property
    def cash_so_far(self) -> Floats:
        """The running total. The value that is left in the chargers is not cash."""
        return np.cumsum(self.running + self.investment)

    @property
    def npv(self) -> float:
        """The net present value."""
        return present_value(self.terms.discount_rate, self.net)

    @property
    def subsidy(self) -> float:
        """The sum that, paid in year 0 on top of the grant, brings the net present value up to 0."""
        return max(0.0, -self.npv)

    @property
    def council_income(self) -> float:
        """The present value of the council's share of sales."""
        return abs(present_value(self.terms.discount_rate, self.to_council))

    @property
    def payback(self) -> int | None:
        """The years until the cash so far is positive for good; None if that is not within the term."""
        short = np.flatnonzero(self.cash_so_far < -CENT)
        years = int(short.max(initial=-1)) + 1
        return years if years <= self.terms.term_years else None

    @property
    def rate_of_return(self) -> float | None:
        """The discount rate below which the flow pays and above which it does not; None if there is no such rate."""
        from scipy.optimize import brentq

        pays = [present_value(rate, self.net) > 0 for rate in TRIAL_RATES]
        paying = sum(pays)
        if paying in (0, len(pays)) or not all(pays[:paying]):
            return None
        return float(brentq(present_value, TRIAL_RATES[paying - 1], TRIAL_RATES[paying], args=(self.net,)))

    @property
    def columns(self) -> dict[str, Floats]:
        """The table by year, under headers that a person can read."""
        return {header: getattr(self, name) + 0.0 for name, header in HEADERS.items()}


HEADERS = {
    "kwh": "Energy sold (kWh)",
    "sales": "Sales",
    "to_council": "Council's share",
    "energy": "Energy bought",
    "standing": "Standing charge",
    "upkeep": "Upkeep",
    "building": "Sites and chargers",
    "upgrades": "Substation upgrades",
    "grant": "Grant",
    "replacement": "Chargers replaced",
    "value_left": "Value left in chargers",
    "net": "Net flow",
    "cash_so_far": "Cash so far",
}


def present_value(rate: float, flow: Floats) -> float:
    """What some money by year is worth in year 0."""
    return float(flow @ (1 + rate) ** -np.arange(len(flow), dtype=float))
