"""What a planner should know of how a study's points meet its roads."""

from typing import NamedTuple

import numpy as np

from evplanner.model.arrays import Floats, Ints
from evplanner.model.geometry import embed
from evplanner.model.places import Places
from evplanner.model.study import Study
from evplanner.model.wording import counted, listed, named

FAR_KM = 0.3
_ALONE = "cut off, with no route for any trip"
_FINE_CELLS_A_RADIUS = 2.5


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
        outcome = f"The way to the road network, up to {_length(self.km.max())}, counts as a straight line."
        if self.fault == _ALONE:
            outcome = "The map may lack a bridge or a car ferry, or the area may be clipped too closely."
        return f"{counted(len(self.rows), self.noun)} {self.fault}: {named(self.places, self.rows)}. {outcome}"


def _length(km: float) -> str:
    return f"{km:,.1f} km" if km >= 1 else f"{km * 1000:.0f} m"


def off_road(study: Study) -> list[OffRoad]:
    """The points that are far from a road or cut off from the network. None without road distances."""
    routed = study.route()
    if routed is None:
        return []
    groups = []
    for noun, places, joins, others, paired in (
        ("demand point", study.demand, routed.origins, routed.destinations, routed.table.demand),
        ("site", study.sites, routed.destinations, routed.origins, routed.table.site),
    ):
        km = joins.km
        cut_off = joins.cut_off
        apart = np.isinf(routed.within_km) | ~np.isin(joins.part, others.part)
        alone = (np.bincount(paired, minlength=len(places)) == 0) & apart
        faults = {
            _ALONE: alone,
            "beside a road that is cut off from the network": cut_off & ~alone,
            f"more than {FAR_KM * 1000:.0f} m from a road": (km > FAR_KM) & ~cut_off & ~alone,
        }
        groups += [OffRoad(noun, places, fault, np.flatnonzero(which), km[which]) for fault, which in faults.items()]
    return [group for group in groups if len(group.rows)]


def road_notes(study: Study) -> list[str]:
    """What a run should say of the distances that it rests on."""
    # Shops may lie far apart however fine the data is, so its fineness is judged on the points of all the uses.
    notes = (use.prefixed(note) for use in study.uses for note in _notes(use.study, study.demand.xy))
    return list(dict.fromkeys(notes))


def _notes(study: Study, points: Floats) -> list[str]:
    notes = [_far_points(study)]
    if study.settings.distance == "walking" and study.roads is not None:
        if study.roads.footways is None:
            notes.append(
                "This study was stored without footpaths, so walks follow its streets, in both directions and not "
                "along motorways. Import it again to walk on paths too."
            )
        notes.append(_coarse_demand(points, study.settings.radius_km))
    return [note for note in notes if note]


def _coarse_demand(xy: Floats, radius: float) -> str:
    """A point is in reach or not as a whole, which flatters a plan where points stand for areas as wide as a walk."""
    from scipy.spatial import KDTree

    points = embed(np.unique(xy, axis=0), True)
    if len(points) < 20:
        return ""
    apart = float(np.median(KDTree(points).query(points, k=3)[0][:, 2]))
    if apart * _FINE_CELLS_A_RADIUS <= radius:
        return ""
    return (
        f"Demand points lie about {apart * 1000:,.0f} m apart, which is coarse for a walk of {radius * 1000:,.0f} m: "
        "each is wholly in reach or wholly out of it, so the share served is probably overstated. "
        f"Import finer demand, such as cells of {max(radius * 250, 50):,.0f} m."
    )


def _far_points(study: Study) -> str:
    """All of `off_road` in one line, or nothing."""
    groups = off_road(study)
    if not groups:
        return ""
    nouns = dict.fromkeys(group.noun for group in groups)
    counts = [counted(sum(len(group.rows) for group in groups if group.noun == noun), noun) for noun in nouns]
    line = f"Far from the roads, or cut off: {listed(counts)}."
    if worst := max(
        (group for group in groups if group.fault != _ALONE), key=lambda group: group.km.max(), default=None
    ):
        furthest = named(worst.places, worst.rows[[worst.km.argmax()]])
        line += f" The furthest, {furthest}, joins them by a straight {_length(worst.km.max())}."
    if alone := [named(group.places, group.rows) for group in groups if group.fault == _ALONE]:
        line += f" No route leads to or from {'; '.join(alone)}."
    return line
