"""The subproblem over the sites: open the best, within the counts of the regions and the budget.

The regions are nested or disjoint, so a greedy choice from the smallest region outwards is exact.
"""

import numpy as np

from evplanner.solvers.auto.kernels.instance import Instance
from evplanner.solvers.auto.kernels.jit import Records, part, wide
from evplanner.solvers.auto.kernels.relaxation import Domain, Relaxation


@part
def _partition(relax: Relaxation, count: int, wanted: int) -> None:
    """Bring the `wanted` sites of least value to the front of `order`."""
    order = relax.order
    sites = relax.sites
    low = 0
    high = count - 1
    while low < high and low < wanted <= high:
        pivot = sites[order[(low + high) // 2]].value
        left = low
        right = high
        while left <= right:
            while sites[order[left]].value < pivot:
                left += 1
            while sites[order[right]].value > pivot:
                right -= 1
            if left <= right:
                order[left], order[right] = order[right], order[left]
                left += 1
                right -= 1
        if wanted <= right:
            high = right
        else:
            low = left


@part
def _decide_region(instance: Instance, relax: Relaxation, limit: Records, whole: bool) -> bool:
    """Open the best sites that a region needs, and close those that it has no room for. False if it cannot be met."""
    sites = relax.sites
    count = wide(0)
    opened = gainful = 0
    for at in range(limit.begin, limit.end):
        site = relax.leaves[at]
        if not sites[site].decided:
            relax.order[count] = site
            count += 1
            gainful += sites[site].value < 0
        elif sites[site].chosen >= 0 and instance.free[site]:
            opened += 1
    fewest = max(limit.fewest - opened, 0)
    most = min(limit.most - opened, count)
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
    for site in range(len(relax.sites)):
        least = np.inf
        best = -1
        for mix in range(domain.first[site], domain.last[site] + 1):
            value = budget_multiplier * instance.mix_cost[mix] - relax.gain[mix]
            if value < least:
                least = value
                best = mix
        if best < 0 and not domain.may_close[site]:
            return np.inf
        own = relax.sites[site]
        own.value = least
        own.mix = best
        own.chosen = -1 if domain.may_close[site] else best
        own.decided = best < 0 or not domain.may_close[site]
    for at in range(len(domain.counts)):
        if not _decide_region(instance, relax, domain.counts[at], at == len(domain.counts) - 1):
            return np.inf
    total = spend = 0.0
    for own in relax.sites:
        if own.chosen >= 0:
            total -= relax.gain[own.chosen]
            spend += instance.mix_cost[own.chosen]
    relax.state[0].spend = spend
    return total


@part
def meet_budget(instance: Instance, relax: Relaxation, domain: Domain) -> tuple[float, float]:
    """Search for the best budget multiplier, between a choice that is `over` the budget and one `within` it.

    Returns the value at that multiplier, and the weight of the first choice in a blend that meets the budget.
    """
    state = relax.state[0]
    multiplier = state.budget_multiplier
    stride = relax.params.first_stride
    refinements = 0
    over_value = within_value = over_spend = within_spend = np.nan
    while True:
        value = _choose(instance, relax, domain, multiplier)
        if value == np.inf:
            return value, 0.0
        if state.spend > instance.budget:
            over_value = value
            over_spend = state.spend
            for own in relax.sites:
                own.over = own.chosen
        else:
            within_value = value
            within_spend = state.spend
            for own in relax.sites:
                own.within = own.chosen
        state.budget_multiplier = multiplier
        if multiplier > 0:
            value += multiplier * (state.spend - instance.budget)
        if np.isnan(within_value):
            if multiplier > 1e15 * state.least_multiplier:
                return value, 1.0
            multiplier = max(multiplier * stride, state.least_multiplier)
        elif np.isnan(over_value):
            if multiplier == 0:
                return value, 0.0
            multiplier = multiplier / stride if multiplier > state.least_multiplier else 0.0
        else:
            crossing = max((within_value - over_value) / (over_spend - within_spend), 0.0)
            refinements += 1
            if refinements > relax.params.refinements or abs(crossing - multiplier) <= 1e-4 * multiplier:
                return value, (instance.budget - within_spend) / (over_spend - within_spend)
            multiplier = crossing
        stride = min(stride**3, relax.params.longest_stride)
