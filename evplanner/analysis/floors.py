"""Each district against the floor."""

from typing import NamedTuple

from evplanner.model.plan import CheckedPlan
from evplanner.model.study import Study, share_of


class District(NamedTuple):
    """The vehicles a day that a district has, that a plan serves, and that the floor asks for."""

    name: str
    vehicles: int
    served: int
    asked: int

    @property
    def share(self) -> float:
        """The share served."""
        return self.served / self.vehicles


def against_floor(study: Study, plan: CheckedPlan) -> list[District]:
    """The districts that have vehicles, the worst served first. None without a floor."""
    floor = study.settings.district_share
    if floor == 0:
        return []
    districts = study.districts
    has, left = (districts.totals(values).tolist() for values in (study.demand.vehicles, plan.unserved))
    rows = zip(districts.names, has, left, strict=True)
    found = [District(name, count, count - out, share_of(floor, count)) for name, count, out in rows if count]
    return sorted(found, key=lambda district: district.share)
