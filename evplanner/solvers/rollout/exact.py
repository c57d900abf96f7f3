"""Solving a whole roll-out as one model, to proof."""

from evplanner.model.arrays import Floats
from evplanner.solvers.auto.small import LEAN
from evplanner.solvers.mip import Watch, solve_mip
from evplanner.solvers.rollout.formulation import RolloutModel
from evplanner.solvers.rollout.run import RolloutRun


class Exact:
    """The model of a whole run."""

    def __init__(self, run: RolloutRun) -> None:
        self._run, self._model = run, RolloutModel(run.problems, run.chargers)

    def solve(self, seconds: float) -> None:
        """Look for a roll-out better than the run's, and for proof that there is none."""
        run, limit = self._run, min(seconds, self._run.remaining)
        watch = Watch(limit, run.should_stop, self._propose, run.raise_bound, highs_options=LEAN, cutoff=run.objective)
        outcome = solve_mip(self._model.linear(), run, watch)
        if outcome.x is not None:
            self._propose(outcome.x)
        run.raise_bound(outcome.bound)

    def break_ties(self, seconds: float) -> None:
        """Minimise each further criterion in turn, with those before it held at their best."""
        run, at = self._run, 1
        until = run.seconds + min(seconds, run.remaining)
        while run.layouts is not None and not run.interrupted() and at < len(value := run.value(run.layouts)):
            share = (until - run.seconds) / (len(value) - at)
            watch = Watch(share, run.interrupted, self._propose, highs_options=LEAN, cutoff=value[at])
            if value[at] > 0 and (x := solve_mip(self._model.linear(value[:at]), run, watch).x) is not None:
                self._propose(x)
            at += 1

    def _propose(self, x: Floats) -> None:
        self._run.propose(self._model.layouts(x))
