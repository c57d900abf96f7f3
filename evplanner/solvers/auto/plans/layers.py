"""Better plans from solving the uses of one level anew.

A fast station costs as much as several slow ones, and serves an area many times as large. So no one temperature
or neighbourhood suits both, and an annealing of the whole leaves the few fast ones where they first stood.
"""

import itertools
import math
from dataclasses import replace

import numpy as np

from evplanner.model.arrays import Ints
from evplanner.model.compiled.problem import Problem, Solution
from evplanner.solvers.auto.bound.layers import use_groups
from evplanner.solvers.auto.bound.root import Root
from evplanner.solvers.auto.plans.improver import Improver
from evplanner.solvers.auto.plans.layouts import rounded_layout
from evplanner.solvers.auto.shared import SharedState
from evplanner.solvers.layer_problem import LayerProblem
from evplanner.solvers.subruns import Probe


class Layers:
    """One thread's search. It takes the levels in turn."""

    def __init__(self, shared: SharedState, improver: Improver) -> None:
        self._shared = shared
        self._improver = improver
        self._params = shared.params.layers
        groups = use_groups(shared.problem)
        self._groups = itertools.cycle(groups[::-1])
        self._suits = len(groups) > 1 and shared.problem.stations is None

    def improve(self) -> bool:
        """Solve one layer, and say whether others are worth solving."""
        shared = self._shared
        if not self._suits:
            return False
        if shared.best is None or shared.primal is None:
            return self._improver.cycle()
        part = LayerProblem(shared.problem, shared.best, next(self._groups))
        problem = self._with_other_budget(part)
        new = self._solve(problem, part.present)
        if new is None:
            return True
        whole = part.lifted(new)
        if shared.problem.admits(whole):
            shared.post(whole)
        price = shared.primal.budget_multiplier
        gain = problem.objective(part.present) - problem.objective(new)
        if problem is not part.problem and gain > price * (problem.cost(new) - problem.cost(part.present)):
            # The other level pays for it, or gets what it saves.
            self._improver.anneal_from(whole.layout, self._params.heat / 2, self._params.effort)
        return True

    def _with_other_budget(self, part: LayerProblem) -> Problem:
        """Where a few dear stations share a budget with many cheap ones, try them with more of it, or less."""
        problem = part.problem
        rng = self._improver.rng
        stations = int((part.present.open & problem.free).sum())
        if problem.goal.minimises_cost or math.isinf(problem.budget) or stations > self._params.few_stations:
            return problem
        station_cost = problem.budget / stations if stations else float(np.median(problem.least_cost[problem.usable]))
        budget = problem.budget + station_cost * rng.uniform(-1, 1)
        return replace(problem, budget=max(budget, 0.0))

    def _solve(self, problem: Problem, present: Solution) -> Solution | None:
        shared = self._shared
        params = self._params
        rng = self._improver.rng
        if not problem.free.any():
            return None
        probe = Probe(shared.run, problem, None, math.inf, math.inf)
        probe.stop = lambda: shared.halted
        own = SharedState(probe, shared.params)
        root = Root(own)
        root.climb(params.root_passes)
        own.root_done.set()
        if own.halted or own.primal is None:
            return None
        layout: Ints | None = present.layout
        if rng.random() < params.afresh:
            layout = rounded_layout(own, own.primal.x, rng, 0.2)
        if layout is not None:
            Improver(own, rng).anneal_from(layout, params.heat * rng.lognormal(0, 0.7), params.effort)
        return own.best
