"""A plan's stations: their numbers, their districts, and what each does for each use."""

from typing import NamedTuple

from evplanner.analysis.indicators import group_columns
from evplanner.model import station_rules
from evplanner.model.geometry import straight_km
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


def station_numbers(plan: CheckedPlan) -> dict[int, int]:
    """The number by which a hand-over knows the station at each row of the sites. Give a roll-out's last plan."""
    return {site: number for number, site in enumerate(plan.station_site.tolist(), 1)}


def district_column(study: Study) -> str:
    """The column of the demand that names districts: the study's own or else another of groups. Blank if none does."""
    if study.districts.names:
        return study.settings.district_column
    return next(iter(group_columns(study)), "")


def station_district(study: Study, site: int) -> str:
    """The district that the sites' table gives, or else that of the nearest demand point."""
    column = district_column(study)
    if own := study.sites.cell(column or "district", site):
        return own
    km = straight_km(study.demand.xy, study.sites.xy[site], study.geographic)
    return study.demand.cell(column, int(km.argmin()))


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
