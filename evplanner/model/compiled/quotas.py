"""The shares that must be served: of a whole use, and of each of its districts."""

from collections.abc import Iterator
from dataclasses import dataclass

from evplanner.model.arrays import Ints
from evplanner.model.study import Study, Use, share_of


@dataclass(frozen=True, eq=False)
class Quota:
    """Demand points of one use, of whose vehicles only so many may go unserved."""

    setting: str
    share: float
    use: int
    district: str
    """Blank for the whole use."""
    points: Ints
    most_unserved: int


def compile_quotas(study: Study) -> Iterator[Quota]:
    """Those that ask for at least one vehicle. A use that must be served in full needs none."""
    for at, use in enumerate(study.uses):
        if must_be_served(use):
            continue
        own = use.study
        wanted = [("least_share", use.least_share, "", use.rows)]
        if study.goal.has_target and own.settings.serve_share >= use.least_share:
            wanted = [("serve_share", own.settings.serve_share, "", use.rows)]
        for number, name in enumerate(own.districts.names if own.settings.district_share else ()):
            rows = use.rows[own.districts.of_point == number]
            wanted.append(("district_share", own.settings.district_share, name, rows))
        for setting, share, district, points in wanted:
            vehicles = int(study.demand.vehicles[points].sum())
            if asked := share_of(share, vehicles):
                yield Quota(setting, share, at, district, points, vehicles - asked)


def must_be_served(use: Use) -> bool:
    """Whether none of a use's vehicles may go unserved."""
    own = use.study
    vehicles = int(own.demand.vehicles.sum())
    share = max(use.least_share, own.settings.serve_share * own.goal.has_target)
    return own.settings.serves_all or share_of(share, vehicles) == vehicles > 0
