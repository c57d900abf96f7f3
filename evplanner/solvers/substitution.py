"""The best unused site to take a lost station's place, while all other stations keep their chargers.

An LP over a neighbourhood of the lost station bounds what each site could achieve. The sites are then solved
exactly, best bound first, so most are never solved.
"""

import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import highspy
import numpy as np

from evplanner.model.arrays import Bools, Ints
from evplanner.model.compiled.problem import CLOSED, Lift, Problem, Solution
from evplanner.model.goals import COVERAGE
from evplanner.model.plan import CheckedPlan
from evplanner.solvers.formulation import assignment_model
from evplanner.solvers.goals.derived import as_travel, within_km
from evplanner.solvers.mip import LEAN, Watch, load_highs, run_highs, solve_mip
from evplanner.solvers.neighbourhood import Neighbourhood, free_vehicles
from evplanner.solvers.run import Run


@dataclass(frozen=True)
class SubstitutionParams:
    """How much of a study is looked at."""

    whole_up_to: int = 60_000
    """With no more pairs times stations than this, every site is tried and every vehicle is assigned anew."""
    near_sites: int = 12
    """Otherwise only so many unused sites are tried,"""
    near_stations: int = 6
    """and only the vehicles of so many stations move,"""
    pairs_each: int = 24
    """each among its nearest stations."""
    most_seconds: float = 10.0
    """For one MILP. Only single sourcing comes near it."""


def frozen(problem: Problem, plan: CheckedPlan) -> tuple[Problem, Lift, Solution]:
    """The problem in which the plan's stations must stay as they are, and the plan as its solution.

    The problem must have its dominated mixes too, since the plan may use one.
    """
    mixes = problem.mixes
    bought = np.full((problem.n_sites, 2), CLOSED)
    bought[plan.station_site] = np.reshape([station.mix for station in plan.stations], (-1, 2))
    is_open = bought[:, 0] != CLOSED
    # Chargers beyond those that carry the whole demand have no mix, so a station keeps the largest within its own.
    within = np.flatnonzero((mixes.chargers <= bought[mixes.site]).all(axis=1))
    within = within[np.argsort(mixes.chargers[within].sum(axis=1), kind="stable")]
    own = np.full(problem.n_sites, CLOSED)
    own[mixes.site[within]] = within
    keep = mixes.undominated() & ~is_open[mixes.site]
    keep[own[is_open]] = True
    problem, lift = replace(problem, forced=is_open, stations=None).with_mixes(keep)

    pairs = problem.pairs
    rows = pairs.of_points(np.unique(plan.trip_demand))
    keys = pairs.demand_of(rows) * problem.n_sites + pairs.site[rows]
    order = np.argsort(keys)
    trips = rows[order[np.searchsorted(keys[order], plan.trip_demand * problem.n_sites + plan.trip_site)]]
    layout = np.where(is_open, problem.mixes.start[:-1], CLOSED)
    return problem, lift, Solution(layout, trips, plan.trip_vehicles)


def with_no_shares(problem: Problem) -> Problem:
    """The problem of serving as many as can be, which no rule on who must be served can make infeasible."""
    ones = np.ones(problem.n_points)
    pairs = replace(problem.pairs, km=np.zeros(len(problem.pairs)))
    return replace(problem, goal=COVERAGE, unit_weight=ones, unserved_km=ones, quotas=(), pairs=pairs)


def is_searched_whole(problem: Problem, params: SubstitutionParams) -> bool:
    """Whether the study is small enough to try every site."""
    return len(problem.pairs) * int(problem.forced.sum()) <= params.whole_up_to


class Substitution:
    """The loss of one station of a `frozen` problem."""

    def __init__(self, problem: Problem, old: Solution, lost: int, params: SubstitutionParams) -> None:
        self.is_proven = True
        """False once a MILP has ended without a proof."""
        self._params = params
        self._old = old
        stays = old.open & (np.arange(problem.n_sites) != lost)
        self.whole = replace(problem, forced=stays)
        unused = problem.usable & ~old.open & ~problem.conflicts.blocked_by(stays)
        inside = old.open | unused
        pairs_each = problem.n_sites
        if not is_searched_whole(problem, params):
            inside = self._nearest(unused, lost, params.near_sites) | self._nearest(stays, lost, params.near_stations)
            inside[lost] = True
            pairs_each = params.pairs_each
        freed = free_vehicles(self.whole, old, inside)
        self._part = Neighbourhood(self.whole, old, inside, freed, pairs_each)
        own = self._part.problem
        self._sites = np.flatnonzero(inside)
        usable = own.usable.copy()
        usable[np.searchsorted(self._sites, lost)] = False
        self._problem = replace(own, usable=usable)
        self._away = np.linalg.norm(own.site_xy - problem.site_xy[lost], axis=1)
        self._is_longest = problem.goal.criteria[0] == "longest"
        self._longest_outside = float(problem.trip_km[old.pair[~freed.trips]].max(initial=0.0))

    def dropped(self) -> Solution | None:
        """The best solution with nothing in the station's place."""
        found = self._best(self._problem.forced)
        return None if found is None else self._part.merged(found, self._old)

    def substitutes(self, short_trips: bool = False) -> Iterator[tuple[int, Solution]]:
        """The sites that keep the rules, each with its solution. The best comes first, and of equals the nearest.

        Most goals leave open who goes where. A plan that is to be shown needs `short_trips`.
        """
        problem = self._problem
        waiting = [(_rounded(bound), self._away[site], site) for site, bound in self._bounds()]
        heapq.heapify(waiting)
        solved: dict[int, Solution] = {}
        while waiting:
            _, away, site = heapq.heappop(waiting)
            if site in solved:
                best = self._with_short_trips(solved[site]) if short_trips else solved[site]
                if merged := self._part.merged(best, self._old):
                    yield int(self._sites[site]), self._trimmed(merged, self._sites[[site]])
            elif found := self._best(problem.forced | (np.arange(problem.n_sites) == site)):
                solved[site] = found
                objective = max(problem.objective(found), self._longest_outside * self._is_longest)
                heapq.heappush(waiting, (_rounded(objective), away, site))

    def _bounds(self) -> Iterator[tuple[int, float]]:
        """Each unused site with the LP's bound on its objective, but for those that the LP rules out."""
        problem = self._problem
        if not problem.free.any():
            return
        model = assignment_model(replace(problem, stations=int((problem.forced & problem.new).sum()) + 1))
        linear = model.linear.scaled()
        highs = load_highs(linear, relax=True)
        kinds = highspy.HighsModelStatus
        for site in np.flatnonzero(problem.free).tolist():
            highs.changeColBounds(int(model.columns.z[site]), 1.0, 1.0)
            status = run_highs(highs)
            if status == kinds.kOptimal and not self._is_longest:
                yield site, linear.bound_from(highs.getInfo().objective_function_value)
            elif status not in (kinds.kInfeasible, kinds.kUnboundedOrInfeasible):
                yield site, self._longest_outside * self._is_longest
            highs.changeColBounds(int(model.columns.z[site]), 0.0, 1.0)

    def _nearest(self, among: Bools, site: int, count: int) -> Bools:
        xy = self.whole.site_xy
        sites = np.flatnonzero(among)
        nearest = np.zeros(len(among), dtype=bool)
        nearest[sites[np.argsort(np.linalg.norm(xy[sites] - xy[site], axis=1))[:count]]] = True
        return nearest

    def _trimmed(self, solution: Solution, sites: Ints) -> Solution:
        """Most goals leave the mix open, so the site gets the cheapest that carries its load."""
        mixes = self.whole.mixes
        loads = self.whole.loads(solution.pair, solution.vehicles)[sites]
        layout = solution.layout.copy()
        layout[sites] = mixes.cheapest(sites, loads, mixes.draw[layout[sites]])
        return replace(solution, layout=layout)

    def _best(self, opened: Bools) -> Solution | None:
        problem = replace(self._problem, usable=opened, forced=opened)
        return self._shortest(problem) if self._is_longest else self._solve(problem)

    def _with_short_trips(self, found: Solution) -> Solution:
        """The same chargers and objective, with the least travel."""
        problem = replace(self._problem, usable=found.open, forced=found.open)
        if not problem.goal.breaks_ties:
            return found
        keep = ~found.open[problem.mixes.site]
        keep[found.mixes] = True
        longest = max(problem.measure(found, "longest"), self._longest_outside) if self._is_longest else math.inf
        fixed, lift_mixes = problem.with_mixes(keep)
        fixed, lift_pairs = within_km(fixed, longest)
        # As a question of coverage, it keeps the weights of the neighbourhood's own points.
        short = self._solve(as_travel(replace(fixed, goal=COVERAGE), serves_all=False))
        return found if short is None else lift_mixes(lift_pairs(short))

    def _shortest(self, problem: Problem) -> Solution | None:
        """The least longest trip, by bisection. It cannot be below that of the trips that stay."""
        best = self._solve(problem)
        radii = np.unique(np.maximum(problem.trip_km, self._longest_outside))
        low = 0
        while best is not None and low < (high := int(np.searchsorted(radii, problem.measure(best, "longest")))):
            middle = (low + high - 1) // 2
            narrower, lift = within_km(problem, radii[middle])
            if (found := self._solve(narrower)) is None:
                low = middle + 1
            else:
                best = lift(found)
        return best

    def _solve(self, problem: Problem) -> Solution | None:
        model = assignment_model(problem, problem.forced)
        run = Run(problem, self._params.most_seconds)
        outcome = solve_mip(model.linear, run, Watch(run.remaining, run.interrupted, highs_options=LEAN))
        if run.interrupted() or outcome.bound == -math.inf:
            self.is_proven = False
        return None if outcome.x is None else model.columns.solution(outcome.x)


def _rounded(objective: float) -> float:
    """Objectives that differ only by rounding are equal."""
    return float(f"{objective:.9g}")
