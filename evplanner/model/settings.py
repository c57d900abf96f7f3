"""The settings of a study, as `settings.toml` and `--set` name them. Each field carries its label, unit and help."""

import math
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field, field_validator

from evplanner.model.goals import GOALS, MONEY, GoalName
from evplanner.model.limits import LARGEST_NUMBER
from evplanner.model.options import Options

FORMAT = 1

Amount = Annotated[float, Field(ge=0, le=LARGEST_NUMBER)]
Positive = Annotated[float, Field(gt=0, le=LARGEST_NUMBER)]
Limit = Annotated[float, Field(ge=0)]
Share = Annotated[float, Field(ge=0, le=1)]
LevelName = Literal["level2", "level3"]
LEVELS: tuple[LevelName, ...] = ("level2", "level3")
SHARE = "share"
"""The unit of a fraction that people read as a percentage."""


def _setting(default: Any, label: str, tip: str, unit: str = "", words: dict[Any, str] | None = None) -> Any:
    """A field that says what it is. `words` are those for its choices, or for values with a meaning of their own."""
    described: dict[str, Any] = {"unit": unit, "words": words or {}}
    return Field(default, title=label, description=tip, json_schema_extra=described)


class Level(Options):
    """One kind of charger."""

    kw: Positive = _setting(..., "power", "The power of one charger. It counts against a site's power.", "kW")
    cost: Amount = _setting(..., "cost", "The price of one charger.", MONEY)
    vehicles_per_day: Positive = _setting(..., "vehicles a day", "What one charger serves in a day of constant use.")


class Settings(Options):
    """Everything about a study that is not a table. `inf` lifts a limit."""

    kind: ClassVar[str] = "setting"

    format: int = FORMAT
    stations: int | Literal["any"] = _setting(
        "any", "New stations", "Exactly this many new stations open. With Any, the budget decides."
    )
    budget: Limit = _setting(60000.0, "Budget", "The most that new sites and all chargers may cost.", MONEY)
    radius_km: Limit = _setting(5.0, "Radius", "No vehicle is sent further than this.", "km")
    radius_on: Literal["travel", "straight"] = _setting(
        "travel",
        "The radius limits",
        "What is compared with the radius.",
        words={"travel": "The trip", "straight": "The straight line"},
    )
    spacing_km: Amount = _setting(
        0.0, "Spacing", "No two stations are this close or closer. 0 turns it off.", "km", {0: "no rule"}
    )
    site_cost: Amount = _setting(100.0, "Site cost", "To open a site that has no cost of its own.", MONEY)
    max_per_level: Annotated[int, Field(ge=0, le=1_000_000)] = _setting(
        5, "Most of each level at a station", "Chargers to buy, for each level."
    )
    level2: Level = _setting(Level(kw=22, cost=2000, vehicles_per_day=12), "Level 2", "A slow charger.")
    level3: Level = _setting(Level(kw=100, cost=6000, vehicles_per_day=48), "Level 3", "A fast charger.")
    distance: Literal["straight", "manhattan", "table", "roads", "walking"] = _setting(
        "straight",
        "Trips are measured",
        "How far a vehicle travels to a site.",
        words={
            "straight": "Straight line",
            "manhattan": "Along a grid",
            "table": "From the table",
            "roads": "By road",
            "walking": "On foot",
        },
    )
    detour: Annotated[float, Field(gt=0, le=100)] = _setting(
        1.0, "Detour factor", "A trip is this many times the straight line."
    )
    split: bool = _setting(True, "A point may use several stations", "Off: its vehicles all stay together.")
    unserved_km: Limit = _setting(
        math.inf, "An unserved vehicle counts as", "Higher serves more vehicles.", "km", {math.inf: "not allowed"}
    )
    default_places: Annotated[int, Field(ge=0, le=LARGEST_NUMBER)] = _setting(
        4, "Assumed places", "For new sites whose places are blank."
    )
    default_power_kw: Amount = _setting(150.0, "Assumed power", "For new sites whose power is blank.", "kW")
    currency: Annotated[str, Field(max_length=8)] = _setting("€", "Currency sign", "Nothing is converted.")
    growth: Annotated[float, Field(ge=0, le=1000)] = _setting(
        1.0, "Growth of demand", "Multiplies the vehicles. 2 doubles them.", "times", {1: "none"}
    )
    levels: Literal["both", "level2", "level3"] = _setting(
        "both",
        "Chargers to plan",
        "With both, any charger serves any vehicle. With one level, only that is bought and only that serves.",
        words={"both": "Both levels", "level2": "Level 2 only", "level3": "Level 3 only"},
    )
    busy_limit: Annotated[Share, Field(gt=0)] = _setting(
        1.0,
        "Busy limit",
        "The largest share of drivers who may find every charger taken in the peak hour.",
        SHARE,
        {1: "no rule"},
    )
    peak_share: Annotated[Share, Field(gt=0)] = _setting(
        0.09, "Arrivals in the peak hour", "The share of a day's arrivals that come in its busiest hour.", SHARE
    )
    goal: GoalName = _setting(
        "travel", "Goal", "What makes one plan better than another.", words={k: g.question for k, g in GOALS.items()}
    )
    serve_share: Share = _setting(1.0, "Share to serve", "The least share of all vehicles to serve.", SHARE)
    district_share: Share = _setting(
        0.0, "Floor for each district", "The least share to serve in every district.", SHARE, {0: "no floor"}
    )
    district_column: str = _setting("district", "District column", "The column of the demand that names districts.")
    session_kwh: Annotated[float, Field(gt=0, le=10_000)] = _setting(
        20.0, "Energy a session", "What a vehicle takes in one visit. 20 kWh drive a car about 110 km.", "kWh"
    )
    margin_per_kwh: Amount = _setting(
        0.0, "Margin a kWh", "What drivers pay for a kWh, less tax and the electricity's cost.", MONEY, {0: "not set"}
    )
    upkeep_share: Share = _setting(
        0.0, "Upkeep a year", "Maintenance, fees and rent, as a share of the chargers' price.", SHARE, {0: "not set"}
    )

    @property
    def routed(self) -> bool:
        """Whether trips follow the study's roads, by car or on foot."""
        return self.distance in ("roads", "walking")

    @property
    def serves_all(self) -> bool:
        """Whether every vehicle has to be served, so that a floor adds nothing."""
        goal = GOALS[self.goal]
        if goal.prices_unserved:
            return math.isinf(self.unserved_km)
        return goal.has_target and self.serve_share == 1

    def uses(self, level: LevelName) -> bool:
        """Whether chargers of this level may be bought, and serve vehicles."""
        return self.levels in ("both", level)

    @field_validator("format")
    @classmethod
    def _known_format(cls, version: int) -> int:
        if version != FORMAT:
            raise ValueError(f"this release reads format {FORMAT}; a newer study needs a newer evplanner")
        return version

    @field_validator("stations", mode="before")
    @classmethod
    def _count_or_any(cls, value: Any) -> int | str:
        if str(value).lower() == "any":
            return "any"
        try:
            count = float(value)
        except (TypeError, ValueError, OverflowError):
            count = -1.0
        if not 0 <= count <= LARGEST_NUMBER or not count.is_integer():
            raise ValueError('it must be a whole number, 0 or more, or "any"')
        return int(count)

    @field_validator("unserved_km")
    @classmethod
    def _penalty_in_range(cls, km: float) -> float:
        if LARGEST_NUMBER < km < math.inf:
            raise ValueError(f"it must be at most {LARGEST_NUMBER:.0e}, or inf")
        return km


ADDED_LATER = tuple(Settings.model_fields)[tuple(Settings.model_fields).index("growth") :]
"""The settings that the first release lacks. At their defaults they change nothing."""
RUNNING = ("session_kwh", "margin_per_kwh", "upkeep_share")
"""The settings behind the running figures. No plan depends on them."""
