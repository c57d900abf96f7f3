"""Finding each station's reserves, or why it has none."""

import math
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import islice

from evplanner.analysis.reserves.found import MOST_RESERVES, Reserve, Reserves, StationReserves, is_below
from evplanner.model.checker import check
from evplanner.model.compiled.problem import Problem, Solution, compile_phases
from evplanner.model.compiled.ties import without_waste
from evplanner.model.errors import InputError
from evplanner.model.geometry import straight_km
from evplanner.model.plan import CheckedPlan
from evplanner.model.progress import Progress, silent
from evplanner.model.study import Study
from evplanner.solvers.substitution import Substitution, SubstitutionParams, frozen, is_searched_whole, with_no_shares


def find_reserves(
    study: Study,
    plan: CheckedPlan,
    only: Sequence[str] | None = None,
    progress: Progress = silent,
    params: SubstitutionParams | None = None,
) -> Reserves:
    """The reserves of each new station of a plan, or of `only` some."""
    study.route(progress)
    progress("Finding reserves", 0.0)
    (whole,) = compile_phases([study])
    problem, _, solution = frozen(whole, plan)
    search = _Search(study, problem, solution, params or SubstitutionParams())
    rows = [row for row in plan.station_site.tolist() if study.sites.status[row] != "existing"]
    rows = [row for row in rows if only is None or study.sites.ids[row] in only]
    found = []
    pool = ThreadPoolExecutor(2)
    try:
        for own in pool.map(search.of_station, rows):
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


@dataclass(frozen=True, eq=False)
class _Search:
    study: Study
    problem: Problem
    solution: Solution
    params: SubstitutionParams

    def of_station(self, row: int) -> StationReserves:
        station = self.study.sites.ids[row]
        if self.study.sites.status[row] == "required":
            return StationReserves(station, why_none="The site is required.")
        loss = Substitution(self.problem, self.solution, row, self.params)
        dropped = loss.dropped()
        to_beat = math.inf if dropped is None else self.problem.objective(dropped)
        reserves = tuple(islice(self._reserves(row, loss, to_beat), MOST_RESERVES))
        why_none = "" if reserves else self._why_none(row, loss, can_drop=dropped is not None)
        is_complete = loss.is_proven and is_searched_whole(self.problem, self.params)
        return StationReserves(station, reserves, why_none, is_complete)

    def _reserves(self, row: int, loss: Substitution, to_beat: float) -> Iterator[Reserve]:
        for site, solution in loss.substitutes():
            if not is_below(self.problem.objective(solution), to_beat):
                return
            plan = check(self.study, self.problem.plan(solution), cheapest=False).plan
            if plan is not None:
                level2, level3 = self.problem.mixes.chargers[solution.layout[site]].tolist()
                yield Reserve(self.study.sites.ids[site], level2, level3, self._km(row, site), plan.objective)

    def _why_none(self, row: int, loss: Substitution, can_drop: bool) -> str:
        if not loss.is_proven:
            return "No reserve was found in the time, but none is ruled out."
        return "No site tried does better than building nothing." if can_drop else self._nearest_miss(row)

    def _nearest_miss(self, row: int) -> str:
        """The site that serves the most in the station's place, and the first rule that it then breaks."""
        loss = Substitution(with_no_shares(self.problem), self.solution, row, self.params)
        for site, solution in islice(loss.substitutes(), 1):
            violations = check(self.study, self.problem.plan(solution), cheapest=False).violations
            miss = f"The nearest miss is {self.study.sites.label(site)}, {self._km(row, site):.2f} km away."
            return " ".join(("No site tried keeps the rules.", miss, *violations[:1]))
        if not loss.is_proven:
            return "No site tried keeps the rules."
        return "No unused site that was tried fits the budget, the spacing and the grid."

    def _km(self, row: int, site: int) -> float:
        xy = self.study.sites.xy
        return float(straight_km(xy[row], xy[site], self.study.geographic))
