"""The subproblem over the sites: open the best, within the counts of the regions and the budget.

The regions are nested or disjoint, so a greedy choice from the smallest region outwards is exact.
"""

import numpy as np

from evplanner.solvers.auto.kernels.instance import Instance
from evplanner.solvers.auto.kernels.jit import Records, part, wide
from evplanner.solvers.auto.kernels.relaxation import Domain, Relaxation

_FIRST_STRIDE = 1.02
"""The budget multiplier changes little between passes, so its search begins with this factor and then cubes it."""
_LONGEST_STRIDE = 1000.0
_REFINEMENTS = 5
"""Cutting-plane steps once the multiplier is bracketed. Any multiplier gives a valid bound."""


@part
def _partition(relax: Relaxation, count: int, wanted: int) -> None:
    """Bring the `wanted` sites of least value to the front of `order`."""
    order, sites, low, high = relax.order, relax.sites, 0, count - 1
    while low < high and low < wanted <= high:
        pivot, left, right = sites[order[(low + high) // 2]].value, low, high
        while left <= right:
            while sites[order[left]].value < pivot:
                left += 1
            while sites[order[right]].value > pivot:
                right -= 1
            if left <= right:
                order[left], order[right] = order[right], order[left]
                left, right = left + 1, right - 1
        if wanted <= right:
            high = right
        else:
            low = left


@part
def _decide_region(instance: Instance, relax: Relaxation, limit: Records, whole: bool) -> bool:
    """Open the best sites that a region needs, and close those that it has no room for. False if it cannot be met."""
    sites, count, opened, gainful = relax.sites, wide(0), 0, 0
    for at in range(limit.begin, limit.end):
        site = relax.leaves[at]
        if not sites[site].decided:
            relax.order[count] = site
            count, gainful = count + 1, gainful + (sites[site].value < 0)
        elif sites[site].chosen >= 0 and instance.free[site]:
            opened += 1
    fewest, most = max(limit.fewest - opened, 0), min(limit.most - opened, count)
    if fewest > most:
        return False
    if whole:
        fewest = most = min(max(gainful, fewest), most)
    _partition(relax, count, wide(most))
    if fewest < most:
        _partition(relax, wide(most), wide(fewest))
    for at in range(count):
        own = sites[relax.order[at]]
        own.decided = at < fewest or at >= most
        if at < fewest:
            own.chosen = own.mix
    return True


@part
def _choose(instance: Instance, relax: Relaxation, domain: Domain, budget_multiplier: float) -> float:
    """Open the best sites at this budget multiplier. The value returned leaves its term out."""
    sites, state = relax.sites, relax.state[0]
    for site in range(len(sites)):
        own, least, best = sites[site], np.inf, -1
        for mix in range(domain.first[site], domain.last[site] + 1):
            value = budget_multiplier * instance.mix_cost[mix] - relax.gain[mix]
            if value < least:
                least, best = value, mix
        own.value, own.mix, own.chosen, own.decided = least, best, -1, best < 0
        if not domain.may_close[site]:
            if best < 0:
                return np.inf
            own.chosen, own.decided = best, 1
    for at in range(len(domain.counts)):
        if not _decide_region(instance, relax, domain.counts[at], at == len(domain.counts) - 1):
            return np.inf
    total = state.spend = 0.0
    for site in range(len(sites)):
        if sites[site].chosen >= 0:
            total -= relax.gain[sites[site].chosen]
            state.spend += instance.mix_cost[sites[site].chosen]
    return total


@part
def meet_budget(instance: Instance, relax: Relaxation, domain: Domain) -> tuple[float, float]:
    """Search for the best budget multiplier, between a `rich` choice over budget and a `poor` one within.

    Returns the value at that multiplier, and the weight of the rich choice in a blend that meets the budget.
    """
    sites, state = relax.sites, relax.state[0]
    budget_multiplier, stride, refinements = state.budget_multiplier, _FIRST_STRIDE, 0
    rich_value = poor_value = rich_spend = poor_spend = np.nan
    while True:
        value = _choose(instance, relax, domain, budget_multiplier)
        if value == np.inf:
            return value, 0.0
        rich = state.spend > instance.budget
        for site in range(len(sites)):
            if rich:
                sites[site].rich = sites[site].chosen
            else:
                sites[site].poor = sites[site].chosen
        if rich:
            rich_value, rich_spend = value, state.spend
        else:
            poor_value, poor_spend = value, state.spend
        state.budget_multiplier = budget_multiplier
        if budget_multiplier > 0:
            value += budget_multiplier * (state.spend - instance.budget)
        if np.isnan(poor_value):
            if budget_multiplier > 1e15 * state.least_multiplier:
                return value, 1.0
            budget_multiplier = max(budget_multiplier * stride, state.least_multiplier)
        elif np.isnan(rich_value):
            if budget_multiplier == 0:
                return value, 0.0
            budget_multiplier = budget_multiplier / stride if budget_multiplier > state.least_multiplier else 0.0
        else:
            crossing = max((poor_value - rich_value) / (rich_spend - poor_spend), 0.0)
            refinements += 1
            if refinements > _REFINEMENTS or abs(crossing - budget_multiplier) <= 1e-4 * budget_multiplier:
                return value, (instance.budget - poor_spend) / (rich_spend - poor_spend)
            budget_multiplier = crossing
        stride = min(stride**3, _LONGEST_STRIDE)
