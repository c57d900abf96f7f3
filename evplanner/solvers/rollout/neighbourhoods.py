"""Better roll-outs from solving a few neighbouring sites anew, in all phases at once.

A solve of one phase is held by its neighbours. This finds what takes a change in several, such as leaving a place
free in an early year for the fast charger of a late one.
"""

from dataclasses import replace

import numpy as np

from evplanner.model.arrays import Bools, Ints, offsets, spans, totals
from evplanner.model.compiled.problem import Floors, Problem, Solution
from evplanner.solvers.auto.small import LEAN
from evplanner.solvers.mip import Watch, solve_mip
from evplanner.solvers.rollout.formulation import RolloutModel
from evplanner.solvers.rollout.run import Layout, RolloutRun

_USUAL_SECONDS, _MOST_SECONDS, _SIZE_STEP, _LEAST_SIZE = 0.25, 0.8, 1.1, 2.0
"""A neighbourhood grows while HiGHS settles it within the first time, and is given up after the second."""
_PAIRS_EACH, _LOOKED_AT = 6, 150
"""A point keeps its present stations and this many others, from among its nearest sites."""
_RAGGEDNESS, _OTHER_SITES = 0.2, 0.1
"""Distances from the centre vary at random. Of the sites that no good layout opens, this share takes part."""


class Neighbourhoods:
    """The search goes where it has been least."""

    def __init__(self, run: RolloutRun) -> None:
        self._run, self._size = run, 4.0
        self._visits = np.zeros(run.problem.n_sites)

    def improve(self, promising: Bools) -> None:
        """Solve one neighbourhood of the best roll-out. Closed sites take part above all if they are `promising`."""
        run, old, began = self._run, self._run.layouts, self._run.seconds
        assert old is not None
        if not old[-1].solution.open.any():
            return
        inside = self._choose(old[-1].solution.open, promising)
        parts = [_Part(run, problem, layout, inside) for problem, layout in zip(run.problems, old, strict=True)]
        model = RolloutModel([part.problem for part in parts], run.chargers, [part.lent for part in parts])
        to_beat = sum(part.objective for part in parts) * (1 - 1e-6)
        watch = Watch(min(_MOST_SECONDS, run.remaining), run.interrupted, highs_options=LEAN, cutoff=to_beat)
        x = solve_mip(model.linear(), run, watch).x if to_beat > 0 else None
        step = _SIZE_STEP if run.seconds - began < _USUAL_SECONDS else 1 / _SIZE_STEP
        self._size = min(max(self._size * step, _LEAST_SIZE), run.problem.n_sites)
        if x is not None:
            run.propose([part.merged(new) for part, new in zip(parts, model.layouts(x), strict=True)])

    def _choose(self, opened: Bools, promising: Bools) -> Bools:
        """The stations nearest to a centre, and as many closed sites."""
        problem, rng, stations, size = self._run.problem, self._run.rng, np.flatnonzero(opened), round(self._size)
        centre = stations[np.argmin(self._visits[stations] + rng.random(len(stations)))]
        away = np.linalg.norm(problem.site_xy - problem.site_xy[centre], axis=1)
        nearest = np.argsort(away * rng.lognormal(0, _RAGGEDNESS, len(away)))
        inside = np.zeros_like(opened)
        inside[nearest[opened[nearest]][:size]] = True
        self._visits[away <= np.median(away[inside])] += 1
        free = problem.usable & ~opened & ~problem.conflicts.blocked_by(opened & ~inside)
        free &= promising | (rng.random(len(away)) < _OTHER_SITES)
        inside[nearest[free[nearest]][:size]] = True
        return inside


class _Part:
    """One phase of a neighbourhood: the vehicles of its stations, the unserved nearby, and the money it may spend."""

    def __init__(self, run: RolloutRun, whole: Problem, old: Layout, inside: Bools) -> None:
        pairs, trips, outside = whole.pairs, old.solution, old.solution.open & ~inside
        self._old, self._inside, self._stays = old, inside, ~inside[pairs.site[trips.pair]]
        kept = Solution(outside, trips.pair[self._stays], trips.vehicles[self._stays])
        present, left_out = trips.pair[~self._stays], whole.unserved(trips)
        hopeful = np.flatnonzero((left_out > 0) & (pairs.counts > 0))
        left_out[hopeful[_near(whole, hopeful, inside)]] = 0
        waiting = whole.unserved(kept) - left_out
        mixes = run.chargers.between(old.chargers, old.chargers, int(whole.vehicles.sum()))
        mix = mixes.start[:-1][outside]
        self.lent = np.zeros(whole.n_sites, dtype=np.int64)
        self.lent[outside] = mixes.capacity[mix] - whole.loads(kept)[outside]

        points = np.flatnonzero(waiting)
        counts = np.minimum(pairs.counts[points], _LOOKED_AT)
        rows = spans(pairs.start[points], counts)
        usable = (inside | (self.lent > 0))[pairs.site[rows]]
        running = np.cumsum(usable)
        rank = running - np.repeat(np.append(0, running)[offsets(counts)[:-1]], counts)
        self._pair = np.union1d(rows[usable & (rank <= _PAIRS_EACH)], present)
        floors = whole.floors
        if floors is not None:
            floors = Floors(
                floors.group, floors.most_unserved - totals(floors.group, left_out, len(floors.most_unserved))
            )
        self.problem = replace(
            whole.keeping(self._pair)[0],
            vehicles=waiting,
            usable=inside,
            forced=whole.forced & inside,
            conflicts=whole.conflicts.among(inside),
            budget=max(whole.budget - float(mixes.cost[mix].sum()), 0.0),
            most_unserved=whole.most_unserved - int(left_out.sum()),
            floors=floors,
        )
        own = Solution(trips.open & inside, np.searchsorted(self._pair, present), trips.vehicles[~self._stays])
        spent = float(mixes.cost[mixes.start[:-1][own.open]].sum())
        self.objective = spent if whole.goal == "cost" else self.problem.objective(own)

    def merged(self, new: Layout) -> Layout:
        """The whole phase, with the neighbourhood as `new` has it."""
        old, inside, stays = self._old.solution, self._inside, self._stays
        rows, at = np.unique(np.concatenate((old.pair[stays], self._pair[new.solution.pair])), return_inverse=True)
        vehicles = totals(at, np.concatenate((old.vehicles[stays], new.solution.vehicles)), len(rows))
        opened = np.where(inside, new.solution.open, old.open)
        return Layout(Solution(opened, rows, vehicles), np.where(inside[:, None], new.chargers, self._old.chargers))


def _near(problem: Problem, points: Ints, inside: Bools) -> Bools:
    """Which of these points have a site of the neighbourhood among their nearest few."""
    counts = np.minimum(problem.pairs.counts[points], _PAIRS_EACH)
    found = inside[problem.pairs.site[spans(problem.pairs.start[points], counts)]]
    return np.bincount(np.repeat(np.arange(len(points)), counts), found, len(points)) > 0
