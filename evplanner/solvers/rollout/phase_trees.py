"""A bound that knows both that nothing is removed and that stations are whole.

Each phase gets the tree or the pieces of `auto`, with the transfers that tie it to the others. Their gains then add
to the joint bound. This module loads the kernels.
"""

import math
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from evplanner.model.arrays import Floats
from evplanner.model.compiled.problem import Problem
from evplanner.solvers.auto.bound.piece import Piece
from evplanner.solvers.auto.bound.pieces import Pieces
from evplanner.solvers.auto.bound.regions import ward_regions
from evplanner.solvers.auto.bound.root import Root
from evplanner.solvers.auto.restating import with_dummies
from evplanner.solvers.auto.shared import SharedState
from evplanner.solvers.rollout.bound import JointBound
from evplanner.solvers.rollout.run import RolloutRun
from evplanner.solvers.rollout.transfers import transfers
from evplanner.solvers.run import Run
from evplanner.solvers.subruns import Probe

_ROOT_PASSES = 200


class _PhaseRun(Probe):
    """With transfers, an objective may be any number. Its time limit is its parent's, which may be extended."""

    def __init__(self, parent: Run, problem: Problem, to_beat: float) -> None:
        super().__init__(parent, problem, None, math.inf, to_beat)
        self.time_limit = math.inf

    @property
    def objective_step(self) -> float:
        return 0.0

    def raise_bound(self, bound: float) -> None:
        """The phase's tree and pieces keep their bounds themselves."""

    def sufficient_bound(self, objective: float, gap: float) -> float:
        return objective


class _Phase:
    """Its part of the best roll-out is the one to beat."""

    def __init__(self, run: RolloutRun, phase: int, paid: Floats, multipliers: Floats) -> None:
        assert run.solutions is not None
        problem = run.problems[phase]
        present = run.solutions[phase]
        to_beat = problem.objective(present) + float(paid[present.mixes].sum())
        shared = SharedState(with_dummies(_PhaseRun(run, problem, to_beat)))
        shared.transfers[: len(paid)] = paid
        root = Root(shared)
        root.climb(_ROOT_PASSES, multipliers)
        shared.instance.halt[0] = 0  # A root that Stop has cut short still serves, if the search goes on.
        regions = ward_regions(shared.problem.site_xy, shared.problem.usable)
        self._pieces = Pieces(root, regions)
        self._has_pieces = present.open.sum() >= shared.params.portfolio.few_stations or problem.n_uses > 1
        bounder = root.new_bounder(regions.leaves)
        gap = to_beat - bounder.evaluate(bounder.whole_domain(), root.multipliers)
        params = replace(shared.params.pieces, tree=shared.params.tree)
        self._tree = Piece(bounder, regions, params, root.multipliers, max(gap, 0.0))
        self._shared = shared

    @property
    def bound(self) -> float:
        return max(self._tree.bound, self._pieces.bound)

    def grow(self) -> bool:
        """Work for a moment, and say whether there is more to do."""
        if self._has_pieces:
            self._has_pieces = self._pieces.grow()
            return True
        run = self._shared.run
        until = run.seconds + self._shared.params.portfolio.turn_seconds
        while self._tree.can_grow and run.seconds < until:
            self._tree.visit()
        return self._tree.can_grow


class PhaseTrees:
    """The phases that can still gain take turns, on two threads."""

    def __init__(self, run: RolloutRun, joint: JointBound) -> None:
        self._run = run
        mixes = run.problem.mixes
        tables, self._constant = transfers(joint.values, run.problem.forced)
        usable = run.problem.usable[mixes.site]
        self._phases = []
        for phase, multipliers in enumerate(joint.assignment_multipliers):
            paid = np.zeros(len(mixes))
            paid[usable] = tables[phase, *mixes.chargers[usable].T, mixes.site[usable]]
            self._phases.append(_Phase(run, phase, paid, multipliers))
        self._waiting = deque(self._phases)
        self._bounds = {phase: phase.bound for phase in self._phases}
        """As each stood after its last turn, since a tree has no valid bound in the middle of a visit."""

    def grow(self, until: float) -> None:
        """Raise the run's bound, until its clock shows `until`."""
        with ThreadPoolExecutor(2) as pool:
            list(pool.map(self._take_turns, (until, until)))

    def _take_turns(self, until: float) -> None:
        run = self._run
        while run.seconds < until and not run.should_stop():
            try:
                phase = self._waiting.popleft()
            except IndexError:
                return
            has_more = phase.grow()
            self._bounds[phase] = phase.bound
            if has_more:
                self._waiting.append(phase)
            run.raise_bound((self._constant + sum(self._bounds.values())) * (1 - 1e-9))
