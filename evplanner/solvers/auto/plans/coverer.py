"""Plans for coverage where capacity and money are ample: cycles of annealing on reach alone."""

import math

import numpy as np

from evplanner.model.arrays import Bools, spans
from evplanner.model.compiled.problem import Problem
from evplanner.solvers.auto.kernels.cover import Cover, shift
from evplanner.solvers.auto.plans.improver import Improver
from evplanner.solvers.auto.shared import SharedState
from evplanner.solvers.auto.small import is_roomy

_STAGES, _TRIES = 30, 8
"""The temperatures of a cycle, and the places tried for a station each time that it is lifted."""
_HEAT, _HEAT_SPREAD = 0.025, 0.3
"""The first temperature, as a share of the weight that a station covers."""
_FIRST_SWEEPS, _GROWTH, _MOST_SWEEPS = 10, 3.0, 3000
"""At each temperature. Stations settle into a pattern together, so long cycles do best."""


def suits_coverer(problem: Problem) -> bool:
    """Whether reach is all that is likely to matter."""
    return problem.goal == "coverage" and not problem.must_serve and bool(problem.picks) and is_roomy(problem)


class Coverer:
    """One thread's search. `improver` gives its stations their chargers and vehicles."""

    def __init__(self, shared: SharedState, improver: Improver) -> None:
        self.shared, self._improver, problem = shared, improver, shared.problem
        self._points = problem.pairs.demand[np.lexsort((problem.trip_km, problem.pairs.site))]
        self._sweeps, self._pace = float(_FIRST_SWEEPS), 1e-9

    def cycle(self) -> bool:
        """Anneal once, from the best stations."""
        shared, rng, best = self.shared, self._improver.rng, self.shared.best
        if best is None:
            return self._improver.cycle()
        cover, began = self.cover_of(best.solution.open), shared.run.seconds
        each = (cover.weight.sum() - cover.left[0]) / best.solution.open.sum()
        # A cycle that the time limit cuts short is wasted, so the last ones are made to fit.
        sweeps = math.ceil(min(self._sweeps, 0.8 * shared.run.remaining / self._pace + 1))
        for temperature in each * _HEAT * rng.lognormal(0, _HEAT_SPREAD) * np.linspace(1, 0, _STAGES):
            shift(shared.instance, cover, sweeps, _TRIES, temperature, int(rng.integers(2**31)))
        self._sweeps, self._pace = (
            min(_GROWTH * self._sweeps, _MOST_SWEEPS),
            (shared.run.seconds - began) / sweeps + 1e-9,
        )
        opened = shared.problem.forced.copy()
        opened[cover.best] = True
        if cover.left[1] < shared.best_value:
            self._improver.open_at(opened)
        return True

    def cover_of(self, opened: Bools) -> Cover:
        """The state in which these sites are open."""
        instance, sites = self.shared.instance, np.flatnonzero(opened)
        weight, stations = instance.penalty * instance.vehicles, np.flatnonzero(opened & instance.free)
        in_reach = self._points[spans(instance.slot[sites], np.diff(instance.slot)[sites])]
        reached = np.bincount(in_reach, minlength=len(weight)).astype(np.int32)
        left = np.full(2, weight[reached == 0].sum())
        return Cover(
            instance.slot, self._points, weight, reached, opened.astype(np.int32), stations, stations.copy(), left
        )
