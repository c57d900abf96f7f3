"""Plans for coverage where capacity and money are ample: cycles of annealing on reach alone."""

import math

import numpy as np

from evplanner.model.arrays import Bools, spans
from evplanner.model.compiled.problem import Problem
from evplanner.solvers.auto.kernels.cover import Cover, shift
from evplanner.solvers.auto.plans.improver import Improver
from evplanner.solvers.auto.shared import SharedState
from evplanner.solvers.auto.small import is_roomy


def suits_coverer(problem: Problem) -> bool:
    """Whether reach is all that is likely to matter."""
    return problem.goal.counts_served and not problem.required.any() and bool(problem.picks) and is_roomy(problem)


class Coverer:
    """One thread's search. `improver` gives its stations their chargers and vehicles."""

    def __init__(self, shared: SharedState, improver: Improver) -> None:
        pairs = shared.problem.pairs
        self.shared = shared
        self._improver = improver
        self._params = shared.params.cover
        self._points = pairs.demand[np.lexsort((shared.problem.trip_km, pairs.site))]
        self._site_start = shared.instance.slot[:: shared.instance.uses].copy()
        self._sweeps = self._params.first_sweeps
        self._pace = 1e-9

    def cycle(self) -> bool:
        """Anneal once, from the best stations."""
        shared = self.shared
        params = self._params
        rng = self._improver.rng
        best = shared.best
        if best is None:
            return self._improver.cycle()
        began = shared.run.seconds
        cover = self.cover_of(best.open)
        each = (cover.weight.sum() - cover.left[0]) / best.open.sum()
        # A cycle that the time limit cuts short is wasted, so the last ones are made to fit.
        sweeps = math.ceil(min(self._sweeps, 0.8 * shared.run.remaining / self._pace + 1))
        for temperature in each * params.heat * rng.lognormal(0, params.heat_spread) * np.linspace(1, 0, params.stages):
            shift(shared.instance, cover, sweeps, temperature, int(rng.integers(2**31)))
        self._sweeps = min(params.growth * self._sweeps, params.most_sweeps)
        self._pace = (shared.run.seconds - began) / sweeps + 1e-9
        opened = shared.problem.forced.copy()
        opened[cover.best] = True
        if cover.left[1] < shared.best_value:
            self._improver.open_at(opened)
        return True

    def cover_of(self, opened: Bools) -> Cover:
        """The state in which these sites are open."""
        instance = self.shared.instance
        start = self._site_start
        weight = instance.penalty * instance.vehicles
        stations = np.flatnonzero(opened & instance.free)
        in_reach = self._points[spans(start[:-1][opened], np.diff(start)[opened])]
        reached = np.bincount(in_reach, minlength=len(weight)).astype(np.int32)
        left = np.full(2, weight[reached == 0].sum())
        is_open = opened.astype(np.int32)
        return Cover(self._params.moves, start, self._points, weight, reached, is_open, stations, stations.copy(), left)
