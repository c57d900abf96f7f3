"""Why a plan leaves some of a use unserved: no site in reach, no station built in reach, or no room there."""

from dataclasses import dataclass

import numpy as np

from evplanner.model.arrays import Ints
from evplanner.model.compiled.allowance import allowance, capacities
from evplanner.model.compiled.mixes import compile_mixes
from evplanner.model.compiled.obstacles import reach_words, whereabouts
from evplanner.model.compiled.pairs import compile_pairs
from evplanner.model.plan import CheckedPlan
from evplanner.model.study import Study, Use


@dataclass(frozen=True, eq=False)
class Shortfall:
    """The unserved vehicles at each of a use's own points, by cause."""

    use: Use
    no_site: Ints
    """No site in reach could serve them, whatever the money."""
    no_station: Ints
    """One could, and the plan has no charger for them there."""
    no_room: Ints
    """They have a station in reach, which is full or counts as too far."""

    @property
    def sentences(self) -> list[str]:
        """One for each cause that occurs."""
        own = self.use.study
        reach = reach_words(own.settings)
        near = f"{reach} of" if reach != "in reach" else "in reach of"
        charger = {"level2": "Level 2 charger", "level3": "Level 3 charger"}.get(own.settings.levels, "charger")
        full = "is full or counts as too far" if own.goal.prices_unserved else "is full"
        causes = (
            (self.no_site, "No site that can serve them is {near} {who}{where}."),
            (self.no_station, "The plan has no {charger} {near} {who}{where}, though a site is there."),
            (self.no_room, "Every station in reach {full} for {who}{where}."),
        )
        words = {"near": near, "charger": charger, "full": full}
        return [
            self.use.prefixed(text.format(who=own.unit.counted(left.sum()), where=whereabouts(own, left), **words))
            for left, text in causes
            if left.any()
        ]


def shortfalls(study: Study, plan: CheckedPlan) -> list[Shortfall]:
    """One for each use of which the plan leaves some unserved."""
    if not plan.unserved.any():
        return []
    mixes = compile_mixes(study)
    room = allowance(study)
    standing = np.zeros_like(room.installed)
    standing[plan.station_site] = np.reshape([station.mix for station in plan.stations], (-1, 2))
    standing += room.installed
    found = []
    for at, (use, own) in enumerate(zip(study.uses, plan.by_use, strict=True)):
        if not own.unserved.any():
            continue
        able = np.bincount(mixes.site, mixes.capacity[:, at], len(study.sites)) > 0
        pairs = compile_pairs(use.study, able & ~study.sites.having("excluded"))
        built = capacities(use.study.settings, *standing.T) > 0
        has_site = pairs.counts > 0
        has_station = np.bincount(pairs.demand[built[pairs.site]], minlength=len(has_site)) > 0
        left = own.unserved
        found.append(Shortfall(use, left * ~has_site, left * (has_site & ~has_station), left * has_station))
    return found


def why_unserved(study: Study, plan: CheckedPlan) -> list[str]:
    """The causes of all uses, a sentence each."""
    return [sentence for shortfall in shortfalls(study, plan) for sentence in shortfall.sentences]
