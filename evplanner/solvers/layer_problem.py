"""The uses of one level as a problem of their own, with those of the other left as they are."""

from dataclasses import replace

import numpy as np

from evplanner.model.arrays import Bools
from evplanner.model.compiled.problem import CLOSED, Problem, Solution


class LayerProblem:
    """A station that only the other uses need counts as closed, and its mixes cost what they add.

    So chargers of one level can move to another site as a station does. The number of stations must be free.
    """

    def __init__(self, whole: Problem, old: Solution, uses: Bools) -> None:
        self._whole = whole
        mixes = whole.mixes
        is_own = uses[whole.use]
        is_other = ~is_own[whole.pairs.demand_of(old.pair)]
        self._pair = old.pair[is_other]
        self._vehicles = old.vehicles[is_other]
        loads = whole.loads(self._pair, self._vehicles)
        carries = (mixes.capacity >= loads[mixes.site]).all(axis=1)
        held = np.flatnonzero(loads.any(axis=1) & ~whole.forced)
        self._base = np.full(whole.n_sites, CLOSED)
        self._base[held] = mixes.cheapest(held, loads[held])
        base = self._base[mixes.site]
        added = replace(
            mixes,
            cost=mixes.cost - np.append(mixes.cost, 0.0)[base],
            capacity=mixes.capacity * uses,
            draw=np.where(base == CLOSED, mixes.draw, np.maximum(mixes.draw - mixes.draw[base], 0.0)),
        )
        is_held = self._base != CLOSED
        keep = carries & (whole.forced[mixes.site] | added.capacity.any(axis=1))
        keep &= ~whole.conflicts.blocked_by(is_held)[mixes.site]
        keep[keep] = added.where(keep).undominated()
        self._rows = np.append(np.flatnonzero(keep), CLOSED)
        added = added.where(keep)
        usable = whole.usable & (added.counts > 0)
        self._kept = np.flatnonzero(is_own[whole.pairs.demand] & usable[whole.pairs.site])
        self.problem = replace(
            whole.with_pairs(self._kept)[0],
            vehicles=whole.vehicles * is_own,
            usable=usable,
            mixes=added,
            conflicts=whole.conflicts.among(usable),
            budget=max(whole.budget - float(mixes.cost[self._base[held]].sum()), 0.0),
            power=replace(whole.power, headroom_kw=whole.power.headroom_kw - whole.drawn(self._base)),
        )
        pair = np.searchsorted(self._kept, old.pair[~is_other])
        vehicles = old.vehicles[~is_other]
        opened = whole.forced | self.problem.loads(pair, vehicles).any(axis=1)
        self.present = self.problem.equipped(opened, pair, vehicles)

    def lifted(self, new: Solution) -> Solution:
        """The whole solution in which these uses are as `new` has them."""
        return Solution(
            np.where(new.open, self._rows[new.layout], self._base),
            np.append(self._pair, self._kept[new.pair]),
            np.append(self._vehicles, new.vehicles),
        )
