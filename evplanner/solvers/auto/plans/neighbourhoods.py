"""Better plans from solving a few neighbouring stations anew.

A large plan is wrong in many small places. A search of the whole must get them all right at once to
do better, whereas here each is kept as soon as it is found. See F. Stefanello, O. de Araujo and
F. Mueller, "Matheuristics for the capacitated p-median problem" (2015).
"""

import math
import time
from abc import ABC, abstractmethod

import numpy as np

from evplanner.model.arrays import Bools, Floats, Ints
from evplanner.model.compiled.problem import Problem, Solution
from evplanner.solvers.auto.bound.root import Root
from evplanner.solvers.auto.plans.improver import Improver
from evplanner.solvers.auto.shared import SharedState
from evplanner.solvers.formulation import assignment_model
from evplanner.solvers.mip import LEAN, Watch, solve_mip
from evplanner.solvers.neighbourhood import Freed, Neighbourhood, free_vehicles
from evplanner.solvers.subruns import Probe


class Neighbourhoods(ABC):
    """One thread's search. It goes where it has been least."""

    fewest_stations: int
    """With fewer in the whole plan, annealing leaves it nothing to find."""
    sites_each: int
    """The closed sites that take part, for each station."""
    pairs_each: int

    def __init__(self, shared: SharedState, rng: np.random.Generator) -> None:
        self.shared = shared
        self.rng = rng
        self.params = shared.params.neighbourhoods
        self._visits = np.zeros(shared.problem.n_sites)

    @abstractmethod
    def size(self) -> int:
        """The stations of the next neighbourhood."""

    @abstractmethod
    def solve(self, problem: Problem, to_beat: float) -> Solution | None:
        """A better solution of a neighbourhood, if one is found."""

    def improve(self) -> bool:
        """Solve one neighbourhood, and say whether others are worth solving."""
        shared = self.shared
        problem = shared.problem
        best = shared.best
        if best is None or shared.primal is None:
            time.sleep(0.002)
            return True
        stations = np.flatnonzero(best.open[: len(problem.study.sites)])
        if len(stations) < self.fewest_stations:
            return False
        inside = self._choose_stations(stations)
        freed = free_vehicles(problem, best, inside)
        inside[self._choose_closed_sites(best, inside, freed, shared.openness(shared.primal.x))] = True
        part = Neighbourhood(problem, best, inside, freed, self.pairs_each)
        to_beat = part.problem.objective(part.present) * (1 - 1e-6)
        new = self.solve(part.problem, to_beat) if to_beat > 0 and len(part.problem.pairs) else None
        # The other thread may have changed the plan meanwhile. If that was elsewhere, both changes fit together.
        if new is not None and shared.best is not None and (merged := part.merged(new, shared.best)):
            shared.post(merged)
        return True

    def _choose_stations(self, stations: Ints) -> Bools:
        xy = self.shared.problem.site_xy
        centre = stations[np.argmin(self._visits[stations] + self.rng.random(len(stations)))]
        away = np.linalg.norm(xy - xy[centre], axis=1)
        ragged = away[stations] * self.rng.lognormal(0, self.params.raggedness, len(stations))
        chosen = stations[np.argsort(ragged)[: self.size()]]
        self._visits[away <= np.median(away[chosen])] += 1
        return np.isin(np.arange(len(xy)), chosen)

    def _choose_closed_sites(self, best: Solution, inside: Bools, freed: Freed, openness: Floats) -> Ints:
        """Of those that a freed point passes on the way to its station, or that come next, the most appealing."""
        problem = self.shared.problem
        pairs = problem.pairs
        present = best.pair[freed.trips]
        last = pairs.start[:-1].copy()
        last[pairs.demand_of(present)] = present
        rows, point = freed.nearest_pairs(pairs)
        closed = np.unique(pairs.site[rows[rows < last[point] + 4]])
        closed = closed[(problem.free & ~best.open & ~problem.conflicts.blocked_by(best.open & ~inside))[closed]]
        appeal = (openness[closed] + self.params.least_appeal) * self.rng.random(len(closed))
        return closed[np.argsort(-appeal)[: self.sites_each * int(inside.sum())]].astype(np.int64)


class ExactNeighbourhoods(Neighbourhoods):
    """Small ones, on HiGHS. They find what takes several changes at once, as a tight budget does."""

    fewest_stations = 10
    sites_each = 3
    pairs_each = 8
    _size = 6.0

    def size(self) -> int:
        return round(self._size)

    def solve(self, problem: Problem, to_beat: float) -> Solution | None:
        shared = self.shared
        params = self.params
        run = shared.run
        model = assignment_model(problem)
        began = run.seconds
        watch = Watch(
            min(params.most_seconds, run.remaining), lambda: shared.halted, highs_options=LEAN, cutoff=to_beat
        )
        x = solve_mip(model.linear, run, watch).x
        step = params.size_step if run.seconds - began < params.usual_seconds else 1 / params.size_step
        self._size = min(max(self._size * step, params.least_size), shared.problem.n_sites)
        if x is None:
            return None
        new = model.columns.solution(x)
        return new if problem.objective(new) < to_beat else None


class DivedNeighbourhoods(Neighbourhoods):
    """Larger ones, by a Lagrangian bound of their own and a dive from it."""

    fewest_stations = 24
    sites_each = 6
    pairs_each = 30

    def size(self) -> int:
        return round(math.exp(self.rng.uniform(*np.log(self.params.dived_sizes))))

    def solve(self, problem: Problem, to_beat: float) -> Solution | None:
        params = self.params
        probe = Probe(self.shared.run, problem, None, math.inf, to_beat)
        own = SharedState(probe, self.shared.params)
        root = Root(own)
        root.climb(params.root_passes)
        if not own.halted:
            primal = root.dive(self.rng, params.dive_passes, params.fixed_at_once)
            Improver(own, self.rng).complete(primal, params.effort * self.rng.lognormal(0, 0.6))
        return probe.best
