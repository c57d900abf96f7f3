"""What one station of a plan does for each use."""

from typing import NamedTuple

from evplanner.model import station_rules
from evplanner.model.plan import CheckedPlan
from evplanner.model.study import Study
from evplanner.model.units import Unit


class Service(NamedTuple):
    """The vehicles of one use that a station serves, and that it could."""

    use: str
    unit: Unit
    load: int
    capacity: int
    busy_chance: float

    @property
    def text(self) -> str:
        """`overnight: 18 of 21 cars`."""
        amounts = f"{self.load:,} of {self.unit.counted(self.capacity)}"
        return f"{self.use}: {amounts}" if self.use else amounts


def services(study: Study, plan: CheckedPlan, at: int) -> list[Service]:
    """For the station at this place in the plan, the uses that its chargers can serve."""
    room = station_rules.room_at(study, int(plan.station_site[at]))
    found = []
    for use, own in zip(study.uses, plan.by_use, strict=True):
        load = int(own.station_load[at])
        capacity = int(own.station_capacity[at])
        if capacity or not use.name:
            busy = station_rules.busy_chance(use.study.settings, room, plan.stations[at].mix, load)
            found.append(Service(use.name, use.unit, load, capacity, busy))
    return found
