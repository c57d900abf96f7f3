"""What a planner can tell an import."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, ClassVar

from pydantic import Field, field_validator

from evplanner.model.options import Options
from evplanner.model.prices.lists import PricesName
from evplanner.model.settings import Amount, Levels

PLANE = "plane"
"""In place of a coordinate system: x and y are kilometres on a plane."""
LEAST_KERBSIDE_M = 50
WALKABLE_CELL_M = 150
"""Larger cells overstate whom a five-minute walk reaches."""
_WALKABLE_KERBSIDE_M = 200
HEADROOM_UNITS = ("kW", "kVA", "MW", "MVA")

Share = Annotated[float, Field(gt=0, le=1)]


class SiteKind(Options):
    """What a kind of site allows, in a study with uses."""

    cost: Amount
    """To open it, in US dollars."""
    power_kw: Amount
    places: Annotated[int, Field(ge=0, le=100)]
    """The most charging bays."""
    levels: Levels


SITE_KINDS = {
    key: key.replace("_", " ") for key in ("kerbside", "small_car_park", "car_park", "garage", "fuel_station")
}
"""The name of each among the assumptions, and in the column `kind`."""


class Assumptions(Options):
    """How people become vehicles that charge in public, and which chargers count."""

    kind: ClassVar[str] = "assumption"

    cars_per_head: Annotated[float, Field(gt=0, le=5)] = 0.5
    electric_share: Share = 0.1
    public_share: Share | None = None
    """Of electric cars, those with no charger at home. Unless it is given, uses go by the kind of home."""
    sessions_per_week: Annotated[float, Field(gt=0, le=50)] = 2.0
    household_size: Annotated[float, Field(gt=0, le=20)] = 2.3
    level2_max_kw: Annotated[float, Field(gt=0, le=1000)] = 22.0
    cell_m: Annotated[float, Field(ge=50, le=10_000)] = 300.0
    kerbside_m: Annotated[float, Field(ge=0, le=10_000)] = 0.0
    """The spacing of candidate sites to be made along the streets; 0 for none."""
    bay_share: Share = 0.25
    """Of a car park's spaces, those that may become charging bays."""
    kerbside: SiteKind = SiteKind(cost=6_000, power_kw=70, places=6, levels="level2")
    small_car_park: SiteKind = SiteKind(cost=8_000, power_kw=100, places=8, levels="level2")
    car_park: SiteKind = SiteKind(cost=15_000, power_kw=400, places=12, levels="both")
    garage: SiteKind = SiteKind(cost=10_000, power_kw=150, places=12, levels="level2")
    fuel_station: SiteKind = SiteKind(cost=15_000, power_kw=400, places=4, levels="level3")
    dollar_rate: Annotated[float, Field(ge=1e-3, le=1e6)] | None = None
    """What a US dollar is in the town's money. Until it is given, prices stay in dollars."""
    currency: Annotated[str, Field(max_length=8)] = ""
    substation_km: Annotated[float, Field(ge=0, le=1000)] = 0.0
    """How far the nearest substation may be from a site that it is taken to feed; 0 to go by its voltage."""
    cable_per_m: Annotated[float, Field(ge=0, le=1e6)] = 0.0
    """The price of a metre of cable from a site to its substation."""

    @classmethod
    def usual(cls, uses: bool) -> "Assumptions":
        """Those to start from. A walk to a charger needs small cells, and sites along the streets."""
        return cls(cell_m=WALKABLE_CELL_M, kerbside_m=_WALKABLE_KERBSIDE_M) if uses else cls()

    @field_validator("kerbside_m")
    @classmethod
    def _none_or_a_spacing(cls, metres: float) -> float:
        if 0 < metres < LEAST_KERBSIDE_M:
            raise ValueError(f"it must be 0 for none, or at least {LEAST_KERBSIDE_M} metres")
        return metres


@dataclass(frozen=True)
class TableOptions:
    """Corrections to the way that one table is read. What is blank is detected."""

    columns: Mapping[str, str] = field(default_factory=dict)
    """The header for a meaning such as `lat`, or nothing to use no column. An id may be `A+B`."""
    crs: str = ""
    swap: bool = False
    encoding: str = ""
    decimal: str = ""
    sheet: str = ""
    values: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """For a meaning such as `status`, what some of its column's values mean."""


@dataclass(frozen=True)
class ImportOptions:
    """What holds for the whole import."""

    name: str = "Imported study"
    assumptions: Assumptions = field(default_factory=Assumptions)
    population: float | None = None
    """The number of people to which an estimate from the map is scaled."""
    include_private: bool = False
    include_closed: bool = False
    distance_unit: str = ""
    speed_kmh: float | None = field(default=None, kw_only=True)
    """What turns a table of travel times into distances."""
    shared_area: bool = field(default=False, kw_only=True)
    """Whether to leave out the rows that lie beyond the map or the other tables."""
    prices: PricesName = field(default="thesis", kw_only=True)
    uses: bool = field(default=False, kw_only=True)
    """Whether to make the three typical uses. They bring typical prices, and kinds of site."""
    headroom_unit: str = field(default="", kw_only=True)
