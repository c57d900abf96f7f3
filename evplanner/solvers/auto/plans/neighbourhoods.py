"""Better plans from solving a few neighbouring stations anew.

A large plan is wrong in many small places. A search of the whole must get them all right at once to
do better, whereas here each is kept as soon as it is found. See F. Stefanello, O. de Araujo and
F. Mueller, "Matheuristics for the capacitated p-median problem" (2015).
"""

import math
import time
from abc import ABC, abstractmethod

import numpy as np

from evplanner.model.arrays import Ints
from evplanner.model.compiled.problem import Problem, Solution
from evplanner.solvers.auto.bound.root import Root
from evplanner.solvers.auto.plans.improver import Improver
from evplanner.solvers.auto.plans.subproblem import Subproblem
from evplanner.solvers.auto.shared import SharedState
from evplanner.solvers.auto.small import LEAN
from evplanner.solvers.formulation import assignment_model
from evplanner.solvers.mip import Watch, solve_mip
from evplanner.solvers.subruns import Probe

_RAGGEDNESS = 0.15
"""Distances from the centre vary at random by this share, so that no two neighbourhoods have one border."""
_LEAST_APPEAL = 0.01
"""Closed sites take part by how far the averaged primal solution opens them. This gives the others a chance."""
_USUAL_SECONDS, _MOST_SECONDS, _SIZE_STEP, _LEAST_SIZE = 0.15, 0.5, 1.08, 3.0
"""An exact neighbourhood grows while HiGHS settles it within the first time, and is given up after the second."""
_DIVED_SIZES = 8, 48
"""Small ones are quick and large ones reach further, so the size is drawn, evenly in its logarithm."""
_ROOT_PASSES, _DIVE_PASSES, _FIXED_AT_ONCE, _EFFORT = 200, 30, 0.04, 0.8
"""Many brief tries gain more than a few thorough ones. Only the dive goes in small steps."""


class Neighbourhoods(ABC):
    """One thread's search. It goes where it has been least."""

    fewest_stations: int
    """With fewer in the whole plan, annealing leaves it nothing to find."""
    sites_each: int
    pairs_each: int

    def __init__(self, shared: SharedState, rng: np.random.Generator) -> None:
        self.shared, self.rng = shared, rng
        self._visits = np.zeros(shared.problem.n_sites)

    @abstractmethod
    def size(self) -> int:
        """The stations of the next neighbourhood."""

    @abstractmethod
    def solve(self, problem: Problem, to_beat: float) -> Solution | None:
        """A better solution of a neighbourhood, if one is found."""

    def improve(self) -> bool:
        """Solve one neighbourhood, and say whether others are worth solving."""
        shared, problem, best, primal = self.shared, self.shared.problem, self.shared.best, self.shared.primal
        if best is None or primal is None:
            time.sleep(0.002)
            return True
        stations = np.flatnonzero(best.solution.open[: len(problem.study.sites)])
        if len(stations) < self.fewest_stations:
            return False
        centre = stations[np.argmin(self._visits[stations] + self.rng.random(len(stations)))]
        away = np.linalg.norm(problem.site_xy - problem.site_xy[centre], axis=1)
        chosen = stations[np.argsort(away[stations] * self.rng.lognormal(0, _RAGGEDNESS, len(stations)))[: self.size()]]
        self._visits[away <= np.median(away[chosen])] += 1
        inside = np.isin(np.arange(problem.n_sites), chosen)
        appeal = (shared.openness(primal.x) + _LEAST_APPEAL) * self.rng.random(problem.n_sites)
        part = Subproblem(problem, best.solution, inside, appeal, self.sites_each, self.pairs_each)
        to_beat = part.problem.objective(part.present) * (1 - 1e-6)
        new = self.solve(part.problem, to_beat) if to_beat > 0 and len(part.problem.pairs) else None
        # The other thread may have changed the plan meanwhile. If that was elsewhere, both changes fit together.
        if new is not None and shared.best is not None and (merged := part.merged(new, shared.best.solution)):
            shared.post(self._layout(merged), merged, problem.objective(merged))
        return True

    def _layout(self, solution: Solution) -> Ints:
        """Each station's cheapest mix among those of the instance."""
        instance, loads = self.shared.instance, self.shared.problem.loads(solution)
        too_small = instance.mix_capacity < loads[self.shared.mix_site]
        mix = instance.mix_start[:-1] + np.bincount(self.shared.mix_site[too_small], minlength=len(loads))
        return np.where(solution.open, mix, -1)


class ExactNeighbourhoods(Neighbourhoods):
    """Small ones, on HiGHS. They find what takes several changes at once, as a tight budget does."""

    fewest_stations, sites_each, pairs_each = 10, 3, 8
    _size = 6.0

    def size(self) -> int:
        return round(self._size)

    def solve(self, problem: Problem, to_beat: float) -> Solution | None:
        shared, run, model, began = self.shared, self.shared.run, assignment_model(problem), self.shared.run.seconds
        watch = Watch(min(_MOST_SECONDS, run.remaining), lambda: shared.halted, highs_options=LEAN, cutoff=to_beat)
        x = solve_mip(model.linear, run, watch).x
        step = _SIZE_STEP if run.seconds - began < _USUAL_SECONDS else 1 / _SIZE_STEP
        self._size = min(max(self._size * step, _LEAST_SIZE), shared.problem.n_sites)
        return None if x is None or problem.objective(new := model.solution(x)) >= to_beat else new


class DivedNeighbourhoods(Neighbourhoods):
    """Larger ones, by a Lagrangian bound of their own and a dive from it."""

    fewest_stations, sites_each, pairs_each = 3 * _DIVED_SIZES[0], 6, 30

    def size(self) -> int:
        return round(math.exp(self.rng.uniform(*np.log(_DIVED_SIZES))))

    def solve(self, problem: Problem, to_beat: float) -> Solution | None:
        probe = Probe(self.shared.run, problem, None, math.inf, to_beat)
        own = SharedState(probe)
        root, improver = Root(own), Improver(own, self.rng)
        root.climb(_ROOT_PASSES)
        if not own.halted:
            improver.complete(root.dive(self.rng, _DIVE_PASSES, _FIXED_AT_ONCE), _EFFORT * self.rng.lognormal(0, 0.6))
        return probe.best
