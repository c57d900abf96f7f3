"""Each district against the floor."""

from typing import NamedTuple

from evplanner.model.plan import CheckedPlan
from evplanner.model.study import Study, share_of
from evplanner.model.units import VEHICLES, Unit


class District(NamedTuple):
    """The vehicles of one use that a district has, that a plan serves, and that the use's floor asks for."""

    name: str
    vehicles: int
    served: int
    asked: int
    floor: float = 0.0
    use: str = ""
    unit: Unit = VEHICLES

    @property
    def share(self) -> float:
        """The share served."""
        return self.served / self.vehicles

    @property
    def label(self) -> str:
        """Its name, with that of the use if it has one."""
        return f"{self.name} ({self.use})" if self.use else self.name


def against_floor(study: Study, plan: CheckedPlan) -> list[District]:
    """For each use with a floor, the districts that have some of its vehicles. The worst served come first."""
    found = []
    for use, own in zip(study.uses, plan.by_use, strict=True):
        floor = use.study.settings.district_share
        if floor == 0:
            continue
        districts = use.study.districts
        has = districts.totals(use.study.demand.vehicles).tolist()
        for name, count, left in zip(districts.names, has, districts.totals(own.unserved).tolist(), strict=True):
            if count:
                found.append(District(name, count, count - left, share_of(floor, count), floor, use.name, use.unit))
    return sorted(found, key=lambda district: district.share)
