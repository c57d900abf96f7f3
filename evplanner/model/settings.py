"""The settings of a study, as `settings.toml` and `--set` name them. Each field carries its label, unit and help."""

import math
import re
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, ConfigDict, Field, field_serializer, field_validator

from evplanner.model.errors import unknown
from evplanner.model.goals import GOALS, MONEY, GoalName
from evplanner.model.limits import LARGEST_NUMBER
from evplanner.model.options import OptionError, Options, flatten

FORMAT = 1
LONGEST_TERM = 40
MOST_GROWTH = 1000

Amount = Annotated[float, Field(ge=0, le=LARGEST_NUMBER)]
Positive = Annotated[float, Field(gt=0, le=LARGEST_NUMBER)]
Limit = Annotated[float, Field(ge=0)]
Share = Annotated[float, Field(ge=0, le=1)]
PositiveShare = Annotated[float, Field(gt=0, le=1)]
SessionKwh = Annotated[float, Field(gt=0, le=10_000)]
Years = Annotated[int, Field(ge=1, le=LONGEST_TERM)]
Levels = Literal["both", "level2", "level3"]
Distance = Literal["straight", "manhattan", "table", "roads", "walking"]
LevelName = Literal["level2", "level3"]
LEVELS: tuple[LevelName, ...] = ("level2", "level3")
SHARE = "share"
"""The unit of a fraction that people read as a percentage."""


def _hourly_weights(given: Any) -> tuple[float, ...]:
    """None at all stand for a typical day."""
    if isinstance(given, str):
        given = re.findall(r"[^\s,;\[\]()]+", given)
    try:
        weights = tuple(float(weight) for weight in given)
    except (TypeError, ValueError):
        raise ValueError("it must be a list of 24 numbers") from None
    if len(weights) not in (0, 24):
        raise ValueError(f"it must have 24 weights, one for each hour from midnight, and has {len(weights)}")
    if weights and not (all(0 <= weight <= LARGEST_NUMBER for weight in weights) and any(weights)):
        raise ValueError("its weights must be 0 or more, and not all 0")
    return weights


Arrivals = Annotated[tuple[float, ...], BeforeValidator(_hourly_weights)]
StaySpread = Annotated[float, Field(ge=0, le=10)]
Tries = Annotated[int, Field(ge=1, le=1000)]
WaitMinutes = Annotated[float, Field(ge=0)]


def _setting(default: Any, label: str, tip: str, unit: str = "", words: dict[Any, str] | None = None) -> Any:
    """A field that says what it is. `words` are those for its choices, or for values with a meaning of their own."""
    described: dict[str, Any] = {"unit": unit, "words": words or {}}
    return Field(default, title=label, description=tip, json_schema_extra=described)


class Level(Options):
    """One kind of charger."""

    kw: Positive = _setting(..., "power", "The power of one charger. It counts against a site's power.", "kW")
    cost: Amount = _setting(..., "cost", "The price of one charger.", MONEY)
    vehicles_per_day: Positive = _setting(..., "vehicles a day", "What one charger serves in a day of constant use.")
    simultaneity: Share = _setting(
        1.0, "share of power drawn", "What counts against a substation. It is 100% without load control.", SHARE
    )


class UseSettings(Options):
    """A kind of charging with needs of its own. What is None follows the study's setting of that name."""

    kind: ClassVar[str] = "setting"

    stay_hours: Annotated[float, Field(ge=1e-3, le=1e6)] | None = _setting(
        None, "Stay", "How long a visit takes a charger, at either level.", "hours"
    )
    visits_per_week: Annotated[float, Field(ge=1e-3, le=1e3)] = _setting(
        7.0, "Visits a week", "How often one of its vehicles comes."
    )
    importance: Amount = _setting(1.0, "Importance", "How much a visit counts beside those of the other uses.")
    least_share: Share = _setting(
        0.0, "Least share", "The share of its vehicles that must be served, under any goal.", SHARE, {0: "none"}
    )
    levels: Levels | None = None
    distance: Distance | None = None
    radius_km: Limit | None = None
    unserved_km: Limit | None = None
    busy_limit: PositiveShare | None = None
    peak_share: PositiveShare | None = None
    district_share: Share | None = None
    session_kwh: SessionKwh | None = None
    arrivals: Arrivals | None = None
    stay_spread: StaySpread | None = None
    tries: Tries | None = None
    wait_minutes: WaitMinutes | None = None

    def flat(self) -> dict[str, Any]:
        """The values that are the use's own."""
        return self.model_dump(exclude_none=True)


class Settings(Options):
    """Everything about a study that is not a table. `inf` lifts a limit."""

    model_config = ConfigDict(serialize_by_alias=True)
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
    distance: Distance = _setting(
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
    growth: Annotated[float, Field(ge=0, le=MOST_GROWTH)] = _setting(
        1.0, "Growth of demand", "Multiplies the vehicles. 2 doubles them.", "times", {1: "none"}
    )
    levels: Levels = _setting(
        "both",
        "Chargers to plan",
        "With both, any charger serves any vehicle. With one level, only that is bought and only that serves.",
        words={"both": "Both levels", "level2": "Level 2 only", "level3": "Level 3 only"},
    )
    busy_limit: PositiveShare = _setting(
        1.0,
        "Busy limit",
        "The largest share of drivers who may find every charger taken in the peak hour.",
        SHARE,
        {1: "no rule"},
    )
    peak_share: PositiveShare = _setting(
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
    session_kwh: SessionKwh = _setting(
        20.0, "Energy a session", "What a vehicle takes in one visit. 20 kWh drive a car about 110 km.", "kWh"
    )
    margin_per_kwh: Amount = _setting(
        0.0, "Margin a kWh", "What drivers pay for a kWh, less tax and the electricity's cost.", MONEY, {0: "not set"}
    )
    upkeep_share: Share = _setting(
        0.0, "Upkeep in the balance", "A year, as a share of the chargers' price.", SHARE, {0: "not set"}
    )
    arrivals: Arrivals = _setting(
        (), "Arrivals by hour", "A weight for each hour from midnight.", words={(): "a typical day"}
    )
    stay_spread: StaySpread = _setting(0.7, "Spread of stays", "The standard deviation of a stay, over its mean.")
    tries: Tries = _setting(3, "Stations tried", "How many stations a driver tries, nearest first.")
    wait_minutes: WaitMinutes = _setting(0.0, "Longest wait", "How long a driver waits for a charger.", "minutes")
    dollar_rate: Annotated[float, Field(ge=1e-3, le=1e6)] = _setting(
        1.0, "A US dollar is", "In the study's money. The typical prices, which are dollars, are read at this rate."
    )
    tariff: Amount | None = _setting(None, "Tariff a kWh", "What drivers pay for a kWh, without sales tax.", MONEY)
    energy_price: Amount | None = _setting(None, "Energy price a kWh", "What the operator pays for a kWh.", MONEY)
    standing_charge: Amount | None = _setting(
        None, "Standing charge a kW", "What the grid charges a year for each kW that the new chargers draw.", MONEY
    )
    yearly_upkeep: Share | None = _setting(
        None, "Upkeep a year", "Maintenance, fees and rent, as a share of the chargers' price.", SHARE
    )
    grant_share: Share = _setting(0.0, "Grant", "The share of the first cost that a grant pays.", SHARE)
    council_share: Share = _setting(
        0.0,
        "Council's share of sales",
        "What the operator pays the council. 0 if the council is the operator.",
        SHARE,
    )
    discount_rate: Share | None = _setting(None, "Discount rate", "A year, on top of inflation.", SHARE)
    term_years: Years | None = _setting(None, "Term", "The years of sales that count, from the first phase.", "years")
    charger_life_years: Years | None = _setting(None, "Life of a charger", "After this it is replaced.", "years")
    ramp_years: Years | None = _setting(
        None, "Ramp-up", "The year in which new chargers reach their full sales. 1 is at once.", "years"
    )
    accessible_one_in: Annotated[int, Field(ge=1, le=1000)] = _setting(
        10, "Accessible bays, one in", "For the tender schedule. Every station has at least one."
    )
    by_use: tuple[tuple[str, UseSettings], ...] = Field(default=(), alias="uses")
    """The name and the settings of each use. Files and dotted names call it `uses`."""

    def of_use(self, name: str) -> "Settings":
        """The settings of a study that has only this use. A charger's rate counts the use's vehicles, not visits."""
        own = dict(self.by_use)[name]
        changes = {key: value for key, value in own.flat().items() if key in Settings.model_fields}
        for level in LEVELS:
            visits = getattr(self, level).vehicles_per_day if own.stay_hours is None else 24 / own.stay_hours
            changes[f"{level}.vehicles_per_day"] = visits * 7 / own.visits_per_week
        return self.changed({**changes, "uses": None})

    def value(self, name: str) -> Any:
        """The value in force under a dotted name, also where a use follows the study."""
        values = self.flat()
        return values[name] if name in values else values.get(name.rpartition(".")[2])

    def changed(self, changes: "Mapping[str, Any] | Self") -> Self:
        """A copy with some values replaced. None drops a use's setting, a use, or with `uses` all of them."""
        if isinstance(changes, type(self)):
            return changes
        if not isinstance(changes, Mapping):
            return super().changed(changes)
        plain = {}
        uses = {name: own.flat() for name, own in self.by_use}
        for key, value in flatten(changes).items():
            if key.partition(".")[0] == "uses":
                _change_use(uses, key, value)
            elif key.startswith("use."):
                raise OptionError(f"unknown setting '{key}'. Did you mean 'uses{key[3:]}'?", key)
            else:
                plain[key] = value
        checked = tuple((name, _checked_use(name, values)) for name, values in uses.items())
        without = self.model_copy(update={"by_use": ()})
        return super(Settings, without).changed(plain).model_copy(update={"by_use": checked})

    @field_validator("by_use", mode="before")
    @classmethod
    def _as_pairs(cls, uses: Any) -> Any:
        return tuple(uses.items()) if isinstance(uses, Mapping) else uses

    @field_serializer("by_use")
    def _as_tables(self, uses: tuple[tuple[str, UseSettings], ...]) -> dict[str, Any]:
        return {name: own.flat() for name, own in uses}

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

    def allows(self, level: LevelName) -> bool:
        """Whether chargers of this level may be bought, and serve vehicles."""
        return self.levels in ("both", level)

    def uses(self, level: LevelName) -> bool:
        """The released name of `allows`."""
        return self.allows(level)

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


def _change_use(uses: dict[str, dict[str, Any]], key: str, value: Any) -> None:
    """Apply one change under `uses`, `uses.NAME` or `uses.NAME.SETTING`."""
    match key.split(".")[1:], value:
        case [], None:
            uses.clear()
        case [], Mapping():
            pass
        case [name], None:
            uses.pop(name, None)
        case [name], Mapping() if name.strip():
            uses.setdefault(name, {})
        case [name, setting], _ if name.strip() and not isinstance(value, Mapping):
            if setting not in UseSettings.model_fields:
                raise OptionError(f"In '{key}': {unknown('setting of a use', setting, UseSettings.model_fields)}", key)
            uses.setdefault(name, {})[setting] = value
        case _:
            raise OptionError(f"setting '{key}' must have the form uses.NAME.SETTING, with no dot in the name.", key)


def _checked_use(name: str, values: Mapping[str, Any]) -> UseSettings:
    try:
        own = UseSettings(**{setting: value for setting, value in values.items() if value is not None})
        Settings(unserved_km=own.unserved_km or 0)
    except OptionError as error:
        key = f"uses.{name}.{error.key}"
        raise OptionError(str(error).replace(f"'{error.key}'", f"'{key}'", 1), key) from None
    return own


ADDED_LATER = tuple(Settings.model_fields)[tuple(Settings.model_fields).index("growth") :]
"""The settings that the first release lacks. At their defaults they change nothing."""
FINANCE = (
    *("tariff", "energy_price", "standing_charge", "yearly_upkeep", "grant_share", "council_share"),
    *("discount_rate", "term_years", "charger_life_years", "ramp_years"),
)
"""The inputs of the business case. None stands for a placeholder."""
RUNNING = ("session_kwh", "margin_per_kwh", "upkeep_share", *FINANCE, "accessible_one_in")
"""The settings behind the running figures and the hand-over. No plan depends on them."""
DRIVERS = ("arrivals", "stay_spread", "tries", "wait_minutes")
"""The settings of drivers who choose. No plan depends on them either."""
