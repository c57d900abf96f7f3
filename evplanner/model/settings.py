"""The settings of a study, as `settings.toml` and `--set` name them."""

from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field, field_validator

from evplanner.model.limits import LARGEST_NUMBER
from evplanner.model.options import Options

FORMAT = 1

Amount = Annotated[float, Field(ge=0, le=LARGEST_NUMBER)]
Positive = Annotated[float, Field(gt=0, le=LARGEST_NUMBER)]
Limit = Annotated[float, Field(ge=0)]


class Level(Options):
    """One kind of charger."""

    kw: Positive
    cost: Amount
    vehicles_per_day: Positive


class Settings(Options):
    """Everything about a study that is not a table. `inf` lifts a limit."""

    kind: ClassVar[str] = "setting"

    format: int = FORMAT
    stations: int | Literal["any"] = "any"
    budget: Limit = 60000.0
    radius_km: Limit = 5.0
    radius_on: Literal["travel", "straight"] = "travel"
    spacing_km: Amount = 0.0
    site_cost: Amount = 100.0
    max_per_level: Annotated[int, Field(ge=0, le=1_000_000)] = 5
    level2: Level = Level(kw=22, cost=2000, vehicles_per_day=12)
    level3: Level = Level(kw=100, cost=6000, vehicles_per_day=48)
    distance: Literal["straight", "manhattan", "table", "roads"] = "straight"
    detour: Annotated[float, Field(gt=0, le=100)] = 1.0
    split: bool = True
    unserved_km: Limit = float("inf")
    default_places: Annotated[int, Field(ge=0, le=LARGEST_NUMBER)] = 4
    default_power_kw: Amount = 150.0
    currency: Annotated[str, Field(max_length=8)] = "€"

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
        if LARGEST_NUMBER < km < float("inf"):
            raise ValueError(f"it must be at most {LARGEST_NUMBER:.0e}, or inf")
        return km
