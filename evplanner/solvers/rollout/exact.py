"""All phases as one mixed-integer model: a plan's model for each, and rows by which nothing is removed."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from evplanner.model.arrays import Floats, Ints
from evplanner.model.compiled.problem import Problem, Solution
from evplanner.model.goals import Criterion
from evplanner.solvers.formulation import PlanColumns
from evplanner.solvers.linear import LinearModel, ModelBuilder
from evplanner.solvers.mip import LEAN, Watch, solve_mip
from evplanner.solvers.rollout.run import RolloutRun


class RolloutModel:
    """The first `shared` sites are the same in every phase, with the same mixes."""

    def __init__(self, problems: Sequence[Problem], shared: int, criteria: Sequence[Criterion]) -> None:
        builder = ModelBuilder()
        self._plans = [PlanColumns(builder, problem) for problem in problems]
        for before, after in pairwise(self._plans):
            _remove_nothing(builder, before, after, shared)
        self._terms = [self._summed(criterion) for criterion in criteria]
        self._held = builder.rows(len(criteria) - 1)
        for row, terms in zip(self._held, self._terms, strict=False):
            builder.put(row, *terms)
        self._linear = builder.build()

    def _summed(self, criterion: Criterion) -> tuple[Ints, Floats]:
        columns, values = zip(*(plan.terms(criterion) for plan in self._plans), strict=True)
        return np.concatenate(columns), np.concatenate(values)

    def linear(self, held: Sequence[float] = ()) -> LinearModel:
        """The model of the objective or, with the first criteria `held` at these values, of the next one."""
        upper = self._linear.row_upper.copy()
        upper[self._held[: len(held)]] = np.multiply(held, 1 + 1e-9)
        return replace(self._linear, row_upper=upper).minimising(*self._terms[len(held)])

    def solutions(self, x: Floats) -> list[Solution]:
        """Read a point whose columns are whole."""
        return [plan.solution(x) for plan in self._plans]


def _remove_nothing(builder: ModelBuilder, before: PlanColumns, after: PlanColumns, shared: int) -> None:
    """An open site stays open, and one with at least n chargers of a level keeps at least n."""
    builder.at_most(before.z[:shared], after.z[:shared])
    mixes = before.problem.mixes
    own = mixes.site < shared
    for level in range(2):
        for count in range(1, mixes.chargers[own, level].max(initial=0) + 1):
            steps = before.steps_of(mixes.chargers[:, level] >= count)
            changing = np.flatnonzero(own & (steps != 0))
            sites, row = np.unique(mixes.site[changing], return_inverse=True)
            rows = builder.rows(len(sites), upper=0.0)[row]
            builder.put(rows, before.step[changing], steps[changing])
            builder.put(rows, after.step[changing], -steps[changing])


class Exact:
    """Solves a whole run's model, to proof if there is time."""

    def __init__(self, run: RolloutRun) -> None:
        self._run = run
        self._model = RolloutModel(run.problems, run.problem.n_sites, run.criteria)

    def solve(self, seconds: float) -> None:
        """Look for a roll-out better than the run's, and for proof that there is none."""
        run = self._run
        limit = min(seconds, run.remaining)
        watch = Watch(limit, run.should_stop, self._propose, run.raise_bound, highs_options=LEAN, cutoff=run.objective)
        outcome = solve_mip(self._model.linear(), run, watch)
        if outcome.x is not None:
            self._propose(outcome.x)
        run.raise_bound(outcome.bound)

    def break_ties(self, seconds: float) -> None:
        """Minimise each further criterion in turn, with those before it held at their best."""
        run = self._run
        until = run.seconds + min(seconds, run.remaining)
        for at in range(1, len(run.criteria)):
            if run.solutions is None or run.interrupted():
                return
            rank = run.rank(run.solutions)
            share = (until - run.seconds) / (len(rank) - at)
            watch = Watch(share, run.interrupted, self._propose, highs_options=LEAN, cutoff=rank[at])
            if rank[at] > 0 and (x := solve_mip(self._model.linear(rank[:at]), run, watch).x) is not None:
                self._propose(x)

    def _propose(self, x: Floats) -> None:
        self._run.propose(self._model.solutions(x))
