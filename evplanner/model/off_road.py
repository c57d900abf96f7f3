"""What a planner should know of how a study's points meet its roads."""

from typing import NamedTuple

import numpy as np

from evplanner.model.arrays import Floats, Ints
from evplanner.model.study import Places, Study
from evplanner.model.wording import counted, listed, named

FAR_KM = 0.3


class OffRoad(NamedTuple):
    """Rows of one table that share a `fault`, each with its straight way to the connected network."""

    noun: str
    places: Places
    fault: str
    rows: Ints
    km: Floats

    @property
    def sentence(self) -> str:
        """The fault, what follows from it, and the first few rows."""
        return (
            f"{counted(len(self.rows), self.noun)} {self.fault}: {named(self.places, self.rows)}. "
            f"The way to the road network, up to {self.km.max():.1f} km, counts as a straight line."
        )


def off_road(study: Study) -> list[OffRoad]:
    """The points that are far from a road or cut off from the network. None without road distances."""
    if study.settings.distance != "roads" or study.roads is None:
        return []
    routed = study.roads.routed(study.demand.xy, study.sites.xy, 0.0)
    groups, count = [], len(study.demand)
    for noun, places, rows, paired in (
        ("demand point", study.demand, slice(None, count), routed.table.demand),
        ("site", study.sites, slice(count, None), routed.table.site),
    ):
        km, cut_off = routed.to_road_km[rows], routed.cut_off[rows]
        alone = (np.bincount(paired, minlength=len(places)) == 0) & np.isinf(routed.within_km)
        faults = {
            "cut off, with no route for any trip": alone,
            "beside a road that is cut off from the network": cut_off & ~alone,
            f"more than {FAR_KM * 1000:.0f} m from a road": (km > FAR_KM) & ~cut_off & ~alone,
        }
        groups += [OffRoad(noun, places, fault, np.flatnonzero(which), km[which]) for fault, which in faults.items()]
    return [group for group in groups if len(group.rows)]


def road_summary(study: Study) -> str:
    """All of `off_road` in one line, or nothing."""
    groups = off_road(study)
    if not groups:
        return ""
    nouns = dict.fromkeys(group.noun for group in groups)
    counts = [counted(sum(len(group.rows) for group in groups if group.noun == noun), noun) for noun in nouns]
    worst = max(groups, key=lambda group: group.km.max())
    return (
        f"Far from the roads, or cut off: {listed(counts)}. The furthest, "
        f"{named(worst.places, worst.rows[[worst.km.argmax()]])}, joins them by a straight {worst.km.max():.1f} km."
    )
