"""A study without its shared limits, parted into the uses of Level 2 and those of Level 3.

Walks to slow chargers cut a town into small parts, and drives to fast ones join them all up again. The two meet
only in a site's mix, so each layer gets mixes of its own, with charges that add up to no more than the true ones.
The layers' optima then add up to a bound. This is the Lagrangian decomposition of M. Guignard and S. Kim (1987),
with each mix's reduced cost shared out so that nothing of the bound in hand is lost.
"""

from dataclasses import dataclass

import numpy as np

from evplanner.model.arrays import Bools, Floats, Ints, offsets
from evplanner.model.compiled.mixes import Mixes
from evplanner.model.compiled.problem import Problem
from evplanner.model.settings import LEVELS
from evplanner.solvers.auto.kernels.relaxation import Domain


@dataclass(frozen=True, eq=False)
class Layer:
    """Some uses, with a mix for each capacity that a site can give them. To give them none is to be closed."""

    uses: Bools
    mixes: Mixes
    """Their cost is their charge, which may be negative."""
    may_close: Bools
    constant: float
    """The charges of being closed, which those of the mixes leave out."""
    stations: Floats
    """How far the averaged primal solution builds at each site for these uses."""
    x: Floats

    def least_charge(self, use: int, needed: int) -> float:
        """The least at which the sites have room for so many of a use in all, wherever they live: a knapsack.

        It sees that a quota takes whole chargers, which no price on the quota would show.
        """
        mixes = self.mixes
        least = np.append(0.0, np.full(needed, np.inf))
        for site in np.flatnonzero(mixes.counts).tolist():
            before = least
            least = before + (0.0 if self.may_close[site] else np.inf)
            for mix in range(mixes.start[site], mixes.start[site + 1]):
                room = min(mixes.capacity[mix, use], needed)
                shifted = np.append(np.full(room, before[0]), before[: needed + 1 - room])
                np.minimum(least, shifted + mixes.cost[mix], out=least)
        return float(least[-1])


def use_groups(problem: Problem) -> list[Bools]:
    """The uses of each level, or all as one if some use takes either level."""
    takes = np.array([[use.study.settings.allows(level) for use in problem.study.uses] for level in LEVELS])
    if takes.all(axis=0).any():
        return [np.ones(problem.n_uses, dtype=bool)]
    return [group for group in takes if group.any()]


def layers_of(
    problem: Problem, domain: Domain, groups: list[Bools], charge: Floats, gains: list[Floats], x: Floats
) -> list[Layer]:
    """`gains` has each group's knapsack values by mix. A layer takes all the reduced cost that those before leave."""
    mixes = problem.mixes
    rows = np.arange(len(mixes))
    rows = rows[(domain.first[mixes.site] <= rows) & (rows <= domain.last[mixes.site])]
    # Being closed is one more choice, which has no capacity, charge or gain.
    closing = np.flatnonzero(domain.may_close)
    site = np.append(mixes.site[rows], closing)

    def of_choices(by_mix: Floats | Ints) -> Floats:
        return np.concatenate((by_mix[rows], np.zeros((len(closing), *by_mix.shape[1:]), by_mix.dtype)))

    left = of_choices(charge)
    later_gain = of_choices(np.sum(gains, axis=0))
    layers = []
    for uses, gain in zip(groups, gains, strict=True):
        later_gain = later_gain - of_choices(gain)
        capacity = of_choices(mixes.capacity) * uses
        kind, first = _kinds(site, capacity)
        own_charge = _least(kind, left - later_gain)
        left = left - own_charge[kind]
        table = Mixes(
            start=offsets(np.bincount(site[first], minlength=problem.n_sites)),
            cost=own_charge,
            capacity=capacity[first].astype(np.int64),
            chargers=np.column_stack([_least(kind, level) for level in of_choices(mixes.chargers).T]).astype(np.int64),
            draw=np.zeros(len(first)),
        )
        own_x = np.bincount(kind, of_choices(x), len(first)).astype(np.float64)
        layers.append(_layer(uses, table, own_x))
    return layers


def _kinds(site: Ints, capacity: Floats) -> tuple[Ints, Ints]:
    """Number the distinct capacities of each site in rising order. Gives each choice's number, and a choice of each."""
    order = np.lexsort((*capacity.T, capacity.sum(axis=1), site))
    is_new = np.diff(np.column_stack((site, capacity))[order], axis=0, prepend=-1).any(axis=1)
    kind = np.empty(len(site), dtype=np.int64)
    kind[order] = np.cumsum(is_new) - 1
    return kind, order[is_new]


def _least(kind: Ints, values: Floats) -> Floats:
    least = np.full(kind.max(initial=-1) + 1, np.inf)
    np.minimum.at(least, kind, values)
    return least


def _layer(uses: Bools, table: Mixes, x: Floats) -> Layer:
    """From a table in which being closed is still a mix."""
    sites = len(table.counts)
    is_closed = ~table.capacity.any(axis=1)
    closed_charge = np.bincount(table.site[is_closed], table.cost[is_closed], sites)
    stations = np.bincount(table.site, x * table.chargers.any(axis=1) * ~is_closed, sites).astype(np.float64)
    keep = table.undominated() & ~is_closed
    table = Mixes(table.start, table.cost - closed_charge[table.site], table.capacity, table.chargers, table.draw)
    may_close = np.isin(np.arange(sites), table.site[is_closed])
    return Layer(uses, table.where(keep), may_close, float(closed_charge.sum()), stations, x[keep])
