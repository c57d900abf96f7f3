"""Finding each station's reserves, or why it has none."""

import math
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from evplanner.analysis.reserves.found import MOST_RESERVES, Reserve, Reserves, StationReserves, is_below
from evplanner.model.checker import check
from evplanner.model.compiled.problem import CLOSED, Problem, Solution, compile_phases
from evplanner.model.compiled.ties import without_waste
from evplanner.model.errors import InputError
from evplanner.model.geometry import straight_km
from evplanner.model.plan import CheckedPlan
from evplanner.model.progress import Progress, silent
from evplanner.model.result import Checked
from evplanner.model.rollout.plans import periods
from evplanner.model.study import Study
from evplanner.solvers.substitution import Substitution, SubstitutionParams, frozen, is_searched_whole, with_no_shares


def find_reserves(
    study: Study,
    plan: Checked,
    only: Sequence[str] | None = None,
    progress: Progress = silent,
    params: SubstitutionParams | None = None,
) -> Reserves:
    """The reserves of each new station of a plan or a roll-out, or of `only` some."""
    phases = periods(study, plan)
    for phase in phases:
        phase.study.route(progress)
    progress("Finding reserves", 0.0)
    searches = []
    for phase, whole in zip(phases, compile_phases([phase.study for phase in phases]), strict=True):
        problem, _, solution = frozen(whole, phase.plan)
        searches.append(_Search(phase.year, phase.study, problem, solution, params or SubstitutionParams()))
    rows = [row for row in phases[-1].plan.station_site.tolist() if study.sites.status[row] != "existing"]
    rows = [row for row in rows if only is None or study.sites.ids[row] in only]
    found = []
    pool = ThreadPoolExecutor(2)
    try:
        for own in pool.map(partial(_of_station, searches), rows):
            found.append(own)
            progress("Finding reserves", len(found) / len(rows))
    finally:
        pool.shutdown(cancel_futures=True)
    return Reserves(study, plan, tuple(found))


def with_reserve(study: Study, plan: CheckedPlan, station: str, site: str) -> CheckedPlan:
    """The plan with a reserve in a station's place. Every station then has the cheapest mix for its new load."""
    (whole,) = compile_phases([study])
    problem, lift, solution = frozen(whole, plan)
    loss = Substitution(problem, solution, study.sites.index[station], SubstitutionParams())
    for row, swapped in islice(loss.substitutes(short_trips=True), MOST_RESERVES):
        if study.sites.ids[row] == site:
            verdict = check(study.with_status(station, "excluded"), whole.plan(without_waste(whole, lift(swapped))))
            if verdict.plan is not None:
                return verdict.plan
    raise InputError(f"Site '{site}' is not a reserve of station '{station}'.")


class _Swap(NamedTuple):
    """A layout's objective with a site and its chargers in a station's place, or with nothing there."""

    objective: float
    site: int = -1
    mix: tuple[int, int] = (0, 0)


def _of_station(searches: Sequence["_Search"], row: int) -> StationReserves:
    """A reserve is chosen for the last layout, and then followed back through the years in which the station stands."""
    last = searches[-1]
    sites = last.study.sites
    if sites.status[row] == "required":
        return StationReserves(sites.ids[row], why_none="The site is required.")
    life = [search for search in searches if search.solution.open[row]]
    before = sum(search.problem.objective(search.solution) for search in searches if search not in life)
    losses = [search.loss(row) for search in life]
    without = [search.without(loss) for search, loss in zip(life, losses, strict=True)]
    reserves = []
    miss = ""
    for swap in last.swaps(losses[-1], without[-1].objective):
        swaps = _followed_back(life, row, swap, without)
        objective = sum(one.objective for one in swaps)
        if broken := [search.year for search, one in zip(life, swaps, strict=True) if math.isinf(one.objective)]:
            nearest = f"{sites.label(swap.site)}, {last.km(row, swap.site):.2f} km away"
            miss = miss or f"No site tried keeps the rules in every year. {nearest}, fails them in {broken[0]}."
        elif is_below(objective, sum(one.objective for one in without)):
            steps = [(search.year, *one.mix) for search, one in zip(life, swaps, strict=True) if any(one.mix)]
            phases = tuple((year, two, three) for year, two, three in steps if year is not None)
            km = last.km(row, swap.site)
            reserves.append(Reserve(sites.ids[swap.site], *swap.mix, km, before + objective, phases))
        if len(reserves) == MOST_RESERVES:
            break
    reserves.sort(key=lambda reserve: float(f"{reserve.objective:.9g}"))
    why_none = "" if reserves else miss or last.why_none(row, losses[-1], math.isfinite(without[-1].objective))
    is_complete = all(loss.is_proven for loss in losses) and is_searched_whole(last.problem, last.params)
    return StationReserves(sites.ids[row], tuple(reserves), why_none, is_complete)


def _followed_back(life: Sequence["_Search"], row: int, last: _Swap, without: Sequence[_Swap]) -> list[_Swap]:
    """Each year's layout. No year has a charger that the next lacks, and the site opens only once that helps."""
    swaps = [last]
    for search, nothing in zip(life[-2::-1], without[-2::-1], strict=True):
        later = swaps[0]
        best = nothing
        if any(later.mix):
            best = next(search.swaps(search.loss(row, within=later), nothing.objective), nothing)
        swaps.insert(0, best)
    return swaps


@dataclass(frozen=True, eq=False)
class _Search:
    """One layout, of a plan or of a roll-out's year."""

    year: int | None
    study: Study
    problem: Problem
    solution: Solution
    params: SubstitutionParams

    def loss(self, row: int, within: _Swap | None = None) -> Substitution:
        """The loss of a station. `within` allows only that site in its place, with no more than those chargers."""
        if within is None:
            return Substitution(self.problem, self.solution, row, self.params)
        mixes = self.problem.mixes
        fits = (mixes.site == within.site) & (mixes.chargers <= within.mix).all(axis=1)
        usable = self.solution.open.copy()
        usable[within.site] = fits.any()
        keep = fits | (mixes.site != within.site)
        problem, _ = replace(self.problem, usable=usable).with_mixes(keep)
        layout = np.where(self.solution.open, problem.mixes.start[:-1], CLOSED)
        return Substitution(problem, replace(self.solution, layout=layout), row, self.params)

    def without(self, loss: Substitution) -> _Swap:
        """Nothing in the station's place. The objective is infinite if that breaks a rule."""
        dropped = loss.dropped()
        if dropped is None:
            return _Swap(math.inf)
        # A year of a roll-out may be left so until the reserve opens. A plan's is only there to be beaten.
        if self.year is not None and not check(self.study, self.problem.plan(dropped), cheapest=False).ok:
            return _Swap(math.inf)
        return _Swap(self.problem.objective(dropped))

    def swaps(self, loss: Substitution, to_beat: float) -> Iterator[_Swap]:
        """Those that keep the rules and do better than `to_beat`, best first."""
        problem = loss.whole
        for site, solution in loss.substitutes():
            if not is_below(problem.objective(solution), to_beat):
                return
            plan = check(self.study, problem.plan(solution), cheapest=False).plan
            if plan is not None:
                level2, level3 = problem.mixes.chargers[solution.layout[site]].tolist()
                yield _Swap(plan.objective, site, (level2, level3))

    def why_none(self, row: int, loss: Substitution, can_drop: bool) -> str:
        """Why no site takes the station's place in this layout."""
        if not loss.is_proven:
            return "No reserve was found in the time, but none is ruled out."
        return "No site tried does better than building nothing." if can_drop else self._nearest_miss(row)

    def _nearest_miss(self, row: int) -> str:
        """The site that serves the most in the station's place, and the first rule that it then breaks."""
        loss = Substitution(with_no_shares(self.problem), self.solution, row, self.params)
        for site, solution in islice(loss.substitutes(), 1):
            violations = check(self.study, self.problem.plan(solution), cheapest=False).violations
            miss = f"The nearest miss is {self.study.sites.label(site)}, {self.km(row, site):.2f} km away."
            return " ".join(("No site tried keeps the rules.", miss, *violations[:1]))
        if not loss.is_proven:
            return "No site tried keeps the rules."
        return "No unused site that was tried fits the budget, the spacing and the grid."

    def km(self, row: int, site: int) -> float:
        """The straight line between two sites."""
        xy = self.study.sites.xy
        return float(straight_km(xy[row], xy[site], self.study.geographic))
