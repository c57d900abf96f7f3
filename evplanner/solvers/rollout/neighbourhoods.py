"""Better roll-outs from solving a few neighbouring sites anew, in all phases at once.

A solve of one phase is held by its neighbours. This finds what takes a change in several, such as leaving a place
free in an early year for the fast charger of a late one.
"""

import numpy as np

from evplanner.model.arrays import Bools
from evplanner.solvers.mip import LEAN, Watch, solve_mip
from evplanner.solvers.neighbourhood import Neighbourhood, free_vehicles
from evplanner.solvers.rollout.exact import RolloutModel
from evplanner.solvers.rollout.run import RolloutRun

_USUAL_SECONDS = 0.25
_MOST_SECONDS = 0.8
"""A neighbourhood grows while HiGHS settles it within the usual time, and is given up after the most."""
_PAIRS_EACH = 6


class Neighbourhoods:
    """The search goes where it has been least."""

    def __init__(self, run: RolloutRun) -> None:
        self._run = run
        self._size = 4.0
        self._visits = np.zeros(run.problem.n_sites)

    def improve(self, promising: Bools) -> None:
        """Solve one neighbourhood of the best roll-out. Closed sites take part above all if they are `promising`."""
        run = self._run
        old = run.solutions
        began = run.seconds
        if old is None or not old[-1].open.any():
            return
        inside = self._choose(old[-1].open, promising)
        parts = [
            Neighbourhood(problem, own, inside, free_vehicles(problem, own, inside), _PAIRS_EACH)
            for problem, own in zip(run.problems, old, strict=True)
        ]
        model = RolloutModel([part.problem for part in parts], int(inside.sum()), run.criteria[:1])
        to_beat = sum(part.problem.objective(part.present) for part in parts) * (1 - 1e-6)
        watch = Watch(min(_MOST_SECONDS, run.remaining), run.interrupted, highs_options=LEAN, cutoff=to_beat)
        x = solve_mip(model.linear(), run, watch).x if to_beat > 0 else None
        step = 1.1 if run.seconds - began < _USUAL_SECONDS else 1 / 1.1
        self._size = min(max(self._size * step, 2.0), run.problem.n_sites)
        if x is not None:
            merged = [solution for solution in map(Neighbourhood.merged, parts, model.solutions(x), old) if solution]
            if len(merged) == len(old):
                run.propose(merged)

    def _choose(self, opened: Bools, promising: Bools) -> Bools:
        """The stations nearest to a centre, and as many closed sites. One in ten that does not promise takes part."""
        problem = self._run.problem
        rng = self._run.rng
        size = round(self._size)
        stations = np.flatnonzero(opened)
        centre = stations[np.argmin(self._visits[stations] + rng.random(len(stations)))]
        away = np.linalg.norm(problem.site_xy - problem.site_xy[centre], axis=1)
        nearest = np.argsort(away * rng.lognormal(0, 0.2, len(away)))
        inside = np.zeros_like(opened)
        inside[nearest[opened[nearest]][:size]] = True
        self._visits[away <= np.median(away[inside])] += 1
        free = problem.usable & ~opened & ~problem.conflicts.blocked_by(opened & ~inside)
        free &= promising | (rng.random(len(away)) < 0.1)
        inside[nearest[free[nearest]][:size]] = True
        return inside
