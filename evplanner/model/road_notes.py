"""What a planner should know of how a study's points meet its roads."""

import numpy as np

from evplanner.model.arrays import Bools
from evplanner.model.study import Places, Study
from evplanner.model.wording import counted, named

FAR_KM = 0.3


def road_notes(study: Study) -> list[str]:
    """One sentence for each kind of point that is far from a road or cut off. None without road distances."""
    if study.settings.distance != "roads" or study.roads is None:
        return []
    routed = study.roads.routed(study.demand.xy, study.sites.xy, 0.0)
    notes, count = [], len(study.demand)
    for noun, places, rows, paired in (
        ("demand point", study.demand, slice(None, count), routed.table.demand),
        ("site", study.sites, slice(count, None), routed.table.site),
    ):
        km, cut_off = routed.to_road_km[rows], routed.cut_off[rows]
        far = (km > FAR_KM) & ~cut_off
        alone = (np.bincount(paired, minlength=len(places)) == 0) & np.isinf(routed.within_km)
        faults = (
            (far, f"more than {FAR_KM * 1000:.0f} m from a road, at most {km[far].max(initial=0):.1f} km", "the road"),
            (cut_off, "by a road that is cut off from the network", "the network"),
        )
        notes += [
            f"{_count(which, noun)} {where}; the way to {goal} counts as a straight line: {_named(places, which)}."
            for which, where, goal in faults
            if which.any()
        ]
        if alone.any():
            notes.append(f"{_count(alone, noun)} cut off, with no route for any trip: {_named(places, alone)}.")
    return notes


def _count(which: Bools, noun: str) -> str:
    return f"{counted(int(which.sum()), noun)} {'is' if which.sum() == 1 else 'are'}"


def _named(places: Places, which: Bools) -> str:
    return named(places, np.flatnonzero(which), most=5)
