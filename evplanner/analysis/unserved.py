"""Why a plan leaves some of a use unserved: no site in reach, no station built in reach, or no room there."""

from dataclasses import dataclass, replace

import numpy as np

from evplanner.analysis.idle import misfit_for
from evplanner.analysis.substations import substations_named
from evplanner.model.arrays import Ints
from evplanner.model.compiled.allowance import allowance, capacities
from evplanner.model.compiled.mixes import compile_mixes
from evplanner.model.compiled.obstacles import no_site_for, reach_words, whereabouts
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
    unfit: str = ""
    """Why none of its chargers can be had at any site."""

    @property
    def unservable(self) -> str:
        """The sentence on those whom no plan can serve; empty if there are none."""
        if not self.no_site.any():
            return ""
        return self.use.prefixed(f"{no_site_for(self.use.study, self.no_site)} {self.unfit}".strip())

    @property
    def sentences(self) -> list[str]:
        """One for each cause that occurs."""
        own = self.use.study
        charger = {"level2": "Level 2 charger", "level3": "Level 3 charger"}.get(own.settings.levels, "charger")
        full = "is full or counts as too far" if own.goal.prices_unserved else "is full"
        causes = []
        if self.no_station.any():
            causes.append(f"The plan has no {charger} {reach_words(own.settings)} of {self._who(self.no_station)}.")
        if self.no_room.any():
            causes.append(f"Every station in reach {full} for {self._who(self.no_room)}.")
        return [*filter(None, [self.unservable]), *map(self.use.prefixed, causes)]

    def _who(self, vehicles: Ints) -> str:
        return self.use.unit.counted(vehicles.sum()) + whereabouts(self.use.study, vehicles)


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
        causes = left * ~has_site, left * (has_site & ~has_station), left * has_station
        found.append(Shortfall(use, *causes, misfit_for(study, use) or _unfed(use, causes[0])))
    return found


def _unfed(use: Use, no_site: Ints) -> str:
    """The substations without whose limits some of these vehicles would have a site."""
    study = use.study
    if not no_site.any() or not study.substations.known.any():
        return ""
    mixes = compile_mixes(replace(study, substations=study.substations.unlimited()))
    able = np.bincount(mixes.site, mixes.capacity[:, 0], len(study.sites)) > 0
    pairs = compile_pairs(study, able & ~study.sites.having("excluded"))
    rows = np.setdiff1d(study.substation_of_site[pairs.site[no_site[pairs.demand] > 0]], [-1])
    return f"Sites in reach lack the headroom, at {substations_named(study, rows)}." if len(rows) else ""


def why_unserved(study: Study, plan: CheckedPlan) -> list[str]:
    """The causes of all uses, a sentence each."""
    return [sentence for shortfall in shortfalls(study, plan) for sentence in shortfall.sentences]
