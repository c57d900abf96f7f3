"""One phase, solved by `auto`: alone, or between what stands before it and what is to stand after it."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from evplanner.model.arrays import Floats
from evplanner.model.compiled.obstacles import plainly_infeasible
from evplanner.model.compiled.problem import Lift, Problem, Solution
from evplanner.model.compiled.ties import outranks
from evplanner.solvers import auto
from evplanner.solvers.auto.restating import restated
from evplanner.solvers.parameters import Parameters
from evplanner.solvers.rollout.run import RolloutRun
from evplanner.solvers.subruns import Probe, Subrun

_CLOSE_GAP = 0.02
_ROOT_PASSES = 600


class Answer(NamedTuple):
    """The best solution found, and whether no better one exists. With none, that proves that there is none."""

    solution: Solution | None
    proven: bool
    is_close: bool = False
    """Whether it is proven within `_CLOSE_GAP` of the best."""


class _PhaseRun(Subrun):
    """Keeps its solutions to itself, since the checker can judge them only as part of a roll-out."""

    def _keep(self, solution: Solution, rank: tuple[float, ...]) -> bool:
        with self._lock:
            if not self.problem.admits(solution) or not outranks(rank, self._rank):
                return False
            self.best = solution
            self.objective = rank[0]
            self._rank = rank
            if self.problem.goal.breaks_ties:
                self.start = self.problem.plan(solution)  # The searches that break ties begin from it.
        return True


def solve_phase(
    run: RolloutRun,
    phase: int,
    seconds: float,
    *,
    before: Solution | None = None,
    after: Solution | None = None,
    start: Solution | None = None,
    gap: float = 0.0,
) -> Answer:
    """`start` is a solution of this phase to begin from. Without neighbours, the bound counts for the run's."""
    if run.interrupted():
        return Answer(None, False)
    whole = run.problems[phase]
    problem, lift = _between(whole, before, after)
    own = _PhaseRun(run, problem, None, seconds, shows_tree=False)
    own.gap = gap
    if start is not None:
        own.start = whole.plan(start)
    if plainly_infeasible(problem):
        own.raise_bound(math.inf)
    else:
        auto.solve(problem, own, Parameters())
    if before is None and after is None:
        run.bound_phase(phase, own.bound)
    return Answer(
        None if own.best is None else lift(own.best), own.closes(own.bound), own.closes(own.bound, _CLOSE_GAP)
    )


def phase_multipliers(run: RolloutRun, phase: int) -> tuple[Floats, float]:
    """The assignment and budget multipliers at the root of one phase alone. Its bound counts for the run's."""
    from evplanner.solvers.auto.bound.root import Root
    from evplanner.solvers.auto.shared import SharedState

    problem = run.problems[phase]
    probe = Probe(run, problem, None, math.inf, math.inf)
    root = Root(SharedState(restated(probe)))
    root.climb(_ROOT_PASSES)
    run.bound_phase(phase, probe.bound)
    return root.multipliers[: problem.n_points], root.bounder.budget_multiplier


def _between(whole: Problem, before: Solution | None, after: Solution | None) -> tuple[Problem, Lift]:
    """The phase with only the undominated mixes among those that keep all of `before` and nothing beyond `after`."""
    mixes = whole.mixes
    forced = whole.forced if before is None else before.open
    usable = whole.usable & ~whole.conflicts.blocked_by(forced)
    keep = np.ones(len(mixes), dtype=bool)
    if before is not None:
        keep &= ~before.open[mixes.site] | (mixes.chargers >= mixes.chargers[before.layout[mixes.site]]).all(axis=1)
    if after is not None:
        usable &= after.open
        keep &= after.open[mixes.site] & (mixes.chargers <= mixes.chargers[after.layout[mixes.site]]).all(axis=1)
    keep[keep] = mixes.where(keep).undominated()
    problem = replace(whole, usable=usable, forced=forced, conflicts=whole.conflicts.among(usable))
    problem, lift_mixes = problem.with_mixes(keep)
    if (usable == whole.usable).all():
        return problem, lift_mixes
    problem, lift_pairs = problem.with_pairs(np.flatnonzero(usable[whole.pairs.site]))
    return problem, lambda solution: lift_mixes(lift_pairs(solution))
