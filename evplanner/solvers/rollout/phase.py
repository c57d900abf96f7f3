"""One phase, solved by `auto`: alone, or between what stands before it and what is to stand after it."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from evplanner.model.compiled.obstacles import plainly_infeasible
from evplanner.model.compiled.problem import Problem, Solution
from evplanner.model.compiled.ties import outranks, rank, topped_up
from evplanner.solvers import auto
from evplanner.solvers.parameters import Parameters
from evplanner.solvers.rollout.run import Layout, RolloutRun
from evplanner.solvers.subruns import Lift, Subrun


class Answer(NamedTuple):
    """The best layout found, and whether no better one exists. With no layout, that proves that there is none."""

    layout: Layout | None
    proven: bool


class _PhaseRun(Subrun):
    """Keeps its solutions to itself, since the checker can judge them only as part of a roll-out."""

    def offer(self, solution: Solution, tentative: bool = False) -> bool:
        problem = self.problem
        if problem.objective(solution) > self.objective * (1 + 1e-12) or not problem.admits(solution):
            return False
        solution = solution if problem.goal == "travel" else topped_up(problem, solution)
        merit = rank(problem, solution)
        with self._lock:
            if not outranks(merit, self._rank):
                return False
            self.best, self.objective, self._rank = solution, merit[0], merit
            if problem.goal != "travel":
                self.start = problem.plan(solution)  # The probes of these goals begin from it.
        return True


def solve_phase(
    run: RolloutRun,
    phase: int,
    seconds: float,
    *,
    before: Layout | None = None,
    after: Layout | None = None,
    start: tuple[int, Layout] | None = None,
    gap: float = 0.0,
) -> Answer:
    """`start` is a phase with its layout, to begin from. Without neighbours, the bound counts for the run's."""
    if run.interrupted():
        return Answer(None, False)
    problem, lift = _between(run, run.problems[phase], before, after)
    own = _PhaseRun(run, problem, None, seconds, shows_tree=False)
    own.gap = gap
    if start is not None:
        own.start = run.problems[start[0]].plan(start[1].solution)
    if plainly_infeasible(problem):
        own.raise_bound(math.inf)
    else:
        auto.solve(problem, own, Parameters())
    if before is None and after is None:
        run.bound_phase(phase, own.bound)
    if own.best is None:
        return Answer(None, own.closes(own.bound))
    sites, mix = problem.equipped(own.best)
    opened, chargers = np.zeros(problem.n_sites, dtype=bool), np.zeros((problem.n_sites, 2), dtype=np.int64)
    opened[sites], chargers[sites] = True, np.column_stack((problem.mixes.level2[mix], problem.mixes.level3[mix]))
    return Answer(Layout(replace(lift(own.best), open=opened), chargers), own.closes(own.bound))


def _between(run: RolloutRun, whole: Problem, before: Layout | None, after: Layout | None) -> tuple[Problem, Lift]:
    if before is None and after is None:
        return whole, lambda solution: solution
    forced = whole.forced if before is None else before.solution.open
    usable = whole.usable & ~whole.conflicts.blocked_by(forced) & (True if after is None else after.solution.open)
    least, most = (None if layout is None else layout.chargers for layout in (before, after))
    mixes = run.chargers.between(least, most, int(whole.vehicles.sum()))
    problem = replace(whole, usable=usable, forced=forced, mixes=mixes, conflicts=whole.conflicts.among(usable))
    return problem.keeping(np.flatnonzero(usable[whole.pairs.site]))
