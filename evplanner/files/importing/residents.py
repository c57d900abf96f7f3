"""From the people of some points to their electric cars, and the share of those that cannot charge at home."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from evplanner.files.importing.columns.meanings import COUNTS
from evplanner.files.importing.districts import FIGURES, OwnDistricts
from evplanner.files.importing.findings import Findings
from evplanner.files.importing.options import Assumptions
from evplanner.model.arrays import Floats, Ints, rounded
from evplanner.model.places import Demand
from evplanner.model.typical_uses import NO_CHARGER_SHARE

NO_CHARGER_BY_HOME = np.array([NO_CHARGER_SHARE[kind] for kind in ("houses", "mixed", "flats")])
"""For a house, a terrace and flats."""
_NEARLY_ALL = 0.9


@dataclass(frozen=True, eq=False)
class Residents:
    """Demand points that have no vehicles yet, with what is counted at each: one of `COUNTS`."""

    points: Demand
    counted: str
    counts: Floats
    by_home: Floats | None = None
    """The share at each point that cannot charge at home, by the kinds of its homes."""
    districts: OwnDistricts | None = None
    district: Ints | None = None
    """That of each point."""
    held: Floats | None = None
    """The share of each district that the points hold, where the study's area cuts through some."""

    def in_districts(self, districts: OwnDistricts | None) -> "Residents":
        """The same, named after the planner's districts, whose figures then count."""
        if districts is None:
            return self
        district = districts.at(self.points.xy) if self.district is None else self.district
        return replace(self, points=districts.naming(self.points, district), districts=districts, district=district)

    @property
    def total(self) -> str:
        """`42,000 people`."""
        return f"{self.counts.sum():,.0f} {FIGURES.get(self.counted, self.counted)}"


class Fleet(NamedTuple):
    """The electric cars of each point, the share of them with no charger at home, and what both rest on."""

    electric: Floats
    no_charger: Floats
    premises: list[str]


def fleet_of(residents: Residents, assumptions: Assumptions) -> Fleet:
    """Each step takes a district's own figure where there is one, and else the assumption."""
    a = assumptions
    steps = (
        ("population", a.household_size, f"{a.household_size:g} people a household"),
        ("cars", a.cars_per_head, f"{a.cars_per_head:g} cars a head"),
        ("electric_cars", a.electric_share, f"{a.electric_share * 100:g}% of cars electric"),
    )
    counts = residents.counts
    premises = []
    for meaning, factor, premise in steps[len(COUNTS) - 1 - COUNTS.index(residents.counted) :]:
        counts = counts * factor
        if residents.districts is not None and residents.district is not None:
            stated = residents.districts.figures[meaning] * _held(residents)
            counts = residents.districts.scaled(residents.district, counts, stated)
        premises.append(_premise(residents, meaning, premise))
    shares, premise = _no_charger(residents, counts, a.public_share)
    return Fleet(counts, shares, [*premises, _premise(residents, "no_parking", premise)])


def _held(residents: Residents) -> Floats | float:
    """A table with half of a district's people has half of its cars."""
    if residents.held is not None:
        return residents.held
    if residents.districts is None or residents.district is None or residents.counted != "population":
        return 1.0
    stated = residents.districts.figures["population"]
    present = residents.districts.totals(residents.district, residents.counts)
    return np.divide(present, stated, out=np.ones(len(stated)), where=present < _NEARLY_ALL * stated)


def _premise(residents: Residents, meaning: str, assumed: str) -> str:
    if residents.districts is None or residents.district is None:
        return assumed
    stated = ~np.isnan(np.append(residents.districts.figures[meaning], np.nan)[residents.district])
    own = f"the districts' own {FIGURES[meaning]}"
    if stated.all():
        return own
    return f"{own} or else {assumed}" if stated.any() else assumed


def _no_charger(residents: Residents, electric: Floats, stated: float | None) -> tuple[Floats, str]:
    shares = np.full(len(electric), stated or NO_CHARGER_SHARE["mixed"])
    premise = f"{shares[0] * 100:g}% of electric cars charging in public"
    if residents.by_home is not None and stated:
        shares = _with_mean(residents.by_home, electric, stated)
    elif residents.by_home is not None:
        shares = residents.by_home.copy()
        premise = "that the kind of home decides who can charge there"
    if residents.districts is not None:
        for at, own in enumerate(residents.districts.figures["no_parking"].tolist()):
            if own >= 0:
                inside = residents.district == at
                shares[inside] = _with_mean(shares[inside], electric[inside], own)
    return shares, premise


def _with_mean(shares: Floats, weights: Floats, wanted: float) -> Floats:
    """The shares, in the same order and still between 0 and 1, moved so that their weighted mean is as wanted."""
    mean = float(shares @ weights / weights.sum()) if weights.any() else 0.0
    if not 0 < mean < 1:
        return np.full(len(shares), wanted)
    if wanted <= mean:
        return shares * wanted / mean
    return 1 - (1 - shares) * (1 - wanted) / (1 - mean)


def one_demand(residents: Residents, assumptions: Assumptions, findings: Findings) -> Demand:
    """The points with the whole vehicles that charge in public each day. The findings say how they came about."""
    if residents.counted == "vehicles":
        vehicles = rounded(residents.counts)
        if (residents.counts != vehicles).any():
            findings.notes.append("Vehicles a day were rounded to whole ones, keeping their total.")
    else:
        fleet = fleet_of(replace(residents, by_home=None), assumptions)
        vehicles = rounded(fleet.electric * fleet.no_charger * assumptions.sessions_per_week / 7)
        findings.electric_cars = round(fleet.electric.sum())
        findings.assumptions.append(
            f"{residents.total} become {vehicles.sum():,} vehicles a day, assuming {'; '.join(fleet.premises)}, "
            f"{assumptions.sessions_per_week:g} times a week."
        )
    if not vehicles.any():
        findings.warnings.append("The demand comes to no vehicles a day at all. Check the column and the assumptions.")
    return replace(residents.points, vehicles=vehicles)
