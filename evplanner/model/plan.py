"""Plans: which stations open, with which chargers, and who charges where."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from evplanner.model.arrays import Floats, Ints
from evplanner.model.goals import GOALS, GoalName


class Station(NamedTuple):
    """An open station, and the chargers to buy for it."""

    id: str
    level2: int
    level3: int

    @property
    def mix(self) -> tuple[int, int]:
        """Its Level 2 and Level 3 chargers to buy."""
        return self.level2, self.level3


class Assignment(NamedTuple):
    """Vehicles a day that go from a demand point to a station."""

    demand: str
    site: str
    vehicles: int


@dataclass(frozen=True, eq=False)
class Plan:
    """A plan as anyone may write it down. It may break any rule."""

    stations: tuple[Station, ...]
    assignments: tuple[Assignment, ...]

    def __repr__(self) -> str:
        return f"<Plan: {len(self.stations):,} stations, {len(self.assignments):,} assignments>"

    @property
    def chargers(self) -> tuple[int, int]:
        """How many Level 2 and Level 3 chargers to buy in all."""
        return sum(station.level2 for station in self.stations), sum(station.level3 for station in self.stations)


@dataclass(frozen=True, eq=False)
class CheckedPlan(Plan):
    """A plan that the checker has passed, with what it measured. Only the checker makes one.

    The `station_` arrays run beside `stations`, and the `trip_` arrays beside `assignments`.
    `station_site`, `trip_demand` and `trip_site` are rows of the study's tables.
    With uses, loads and capacities are visits a day, rounded; `by_use` has each one's exact figures.
    """

    objective: float
    cost: float
    station_site: Ints
    station_load: Ints
    station_capacity: Ints
    station_cost: Floats
    trip_demand: Ints
    trip_site: Ints
    trip_vehicles: Ints
    trip_km: Floats
    unserved: Ints
    """Vehicles left unserved at each demand point."""
    goal: GoalName = "travel"
    total_weight: float = 0.0
    """The weight of all vehicles: under the goal `coverage`, the objective of serving nobody."""
    upgrades: tuple[str, ...] = ()
    """The ids of the substations whose upgrade is bought. `cost` includes them, and `station_cost` does not."""
    substation_kw: Floats = field(default_factory=lambda: np.empty(0))
    """What the new chargers draw at each of the study's substations."""
    parts: "tuple[CheckedPlan, ...]" = ()
    trip_counts_as: Floats | float = 1.0
    """What one vehicle on each trip comes to in the study's unit."""

    @property
    def trip_counts(self) -> Floats:
        """The vehicles on each trip, in the study's unit. With uses these can be added up, and `trip_vehicles` not."""
        return np.multiply(self.trip_vehicles, self.trip_counts_as)

    @property
    def by_use(self) -> "tuple[CheckedPlan, ...]":
        """Beside `Study.uses`: the same layout with the trips of one use, as a plan of that use's own study."""
        return self.parts or (self,)

    def __repr__(self) -> str:
        two, three = self.chargers
        noun = "visits" if self.parts else "vehicles"
        return (
            f"<Plan: {len(self.stations):,} stations, {two:,} Level 2 and {three:,} Level 3 chargers to buy, "
            f"cost {self.cost:,.0f}, {self.trip_counts.sum():,.0f} {noun} a day served, "
            f"average trip {self.average_km:.2f} km>"
        )

    @property
    def average_km(self) -> float:
        """The average trip of the vehicles that are served."""
        return float(self.trip_km @ self.trip_counts) / (float(self.trip_counts.sum()) or 1.0)

    def gap(self, bound: float | None) -> float | None:
        """How far the plan may be from the best possible: as a share of its objective or, under the goal
        `coverage`, of the most that could be served."""
        if bound is None:
            return None
        return GOALS[self.goal].gap(self.objective, bound, self.total_weight)
