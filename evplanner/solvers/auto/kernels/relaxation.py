"""The Lagrangian dual function, at given multipliers. docs/auto.md derives it.

With multipliers lambda[i] on the assignment rows, pi[c] on the spacing cliques and mu on the budget,

    L = sum_i lambda[i] v[i] - sum_c pi[c] - mu B + min_x sum_jk x[jk] (pi(j) + mu f[jk] - g[jk])

where pi(j) sums the cliques of site j, and g[jk] is the knapsack that fills the capacity of mix k at
site j with the vehicles of largest lambda[i] - c[ij]. The minimum opens the best sites, by a greedy
choice. mu is not left to the volume algorithm: a line search sets it here, so that the budget is just met.
"""

from typing import NamedTuple

import numpy as np

from evplanner.model.arrays import Bools, Floats, Indices, Ints
from evplanner.solvers.auto.kernels.instance import Instance
from evplanner.solvers.auto.kernels.jit import ITEM, Records, kernel, part, records, sort_falling, wide

_KNAPSACK_NODES = 400


class Domain(NamedTuple):
    """What a node of the search leaves to each site: the mixes `first` to `last`, and perhaps closing."""

    first: Indices
    last: Indices
    may_close: Bools
    fewest: int
    most: int
    """How many free sites open."""


class Relaxation(NamedTuple):
    """The relaxation's data, scratch space and latest solution."""

    clique_start: Ints
    clique_site: Ints
    single_sourcing: bool
    """Whether a site takes all of a point's vehicles or none."""
    state: Records
    sites: Records
    gain: Floats
    """The value of each mix's knapsack."""
    items: Records
    spare: Records
    buckets: Indices
    taken: Bools
    best_taken: Bools
    order: Indices
    subgradient: Floats
    """For each point and then each clique, how far its rule is broken."""
    x: Floats
    """How far each mix is open."""


def new_relaxation(instance: Instance, cliques: tuple[Ints, Ints], single_sourcing: bool) -> Relaxation:
    """Make room for the relaxation of an instance."""
    points, sites, mixes = len(instance.vehicles), len(instance.free), len(instance.mix_cost)
    return Relaxation(
        *cliques,
        single_sourcing=single_sourcing,
        state=records(1, "budget_multiplier least_multiplier spend worst_in best_out"),
        sites=records(sites, "clique_multiplier value", "count", "mix chosen rich poor"),
        gain=np.zeros(mixes),
        items=np.zeros(len(instance.site), ITEM),
        spare=np.zeros(points + 1, ITEM),
        buckets=np.zeros(points + 1, dtype=np.int32),
        taken=np.zeros(points + 1, dtype=bool),
        best_taken=np.zeros(points + 1, dtype=bool),
        order=np.zeros(sites, dtype=np.int32),
        subgradient=np.zeros(points + len(cliques[0]) - 1),
        x=np.zeros(mixes),
    )


@part
def _pack_whole(instance: Instance, relax: Relaxation, site: int, room: int) -> float:
    """The 0-1 knapsack of a site's sorted items, by depth-first search; -1 if that takes too long."""
    first, count, items = instance.slot[site], relax.sites[site].count, relax.items
    best, value, at = -1.0, 0.0, 0
    for _ in range(_KNAPSACK_NODES):
        bound, left, ahead = value, room, at
        while ahead < count and left > 0:
            amount = min(left, instance.vehicles[items[first + ahead].id])
            bound, left, ahead = bound + amount * items[first + ahead].key, left - amount, ahead + 1
        if bound > best * (1 + 1e-12):
            skipped = False
            while at < count and not skipped:
                size = instance.vehicles[items[first + at].id]
                skipped = size > room
                relax.taken[at] = not skipped
                if not skipped:
                    room, value = room - size, value + size * items[first + at].key
                at += 1
            if at < count and room > 0:
                continue
            if value > best:
                best = value
                for item in range(count):
                    relax.best_taken[item] = item < at and relax.taken[item]
        at -= 1
        while at >= 0 and not relax.taken[at]:
            at -= 1
        if at < 0:
            return best
        size = instance.vehicles[items[first + at].id]
        relax.taken[at] = False
        room, value, at = room + size, value - size * items[first + at].key, at + 1
    return -1.0


@part
def _fill_sites(instance: Instance, relax: Relaxation, domain: Domain, multipliers: Floats) -> None:
    sites, items = relax.sites, relax.items
    for site in range(len(sites)):
        sites[site].count = 0
    for point in range(len(instance.vehicles)):
        for pair in range(instance.start[point], instance.start[point + 1]):
            profit = multipliers[point] - instance.cost[pair]
            if profit <= 1e-300:
                break
            site = instance.site[pair]
            item = items[instance.slot[site] + sites[site].count]
            item.key, item.id = profit, point
            sites[site].count += 1
    for site in range(len(sites)):
        if domain.first[site] > domain.last[site]:
            continue
        at, end = instance.slot[site], instance.slot[site] + sites[site].count
        wanting = 0
        for item in range(at, end):
            wanting += instance.vehicles[items[item].id]
        if wanting > instance.mix_capacity[domain.first[site]]:
            sort_falling(items, at, sites[site].count, relax.spare, relax.buckets)
        gained, filled = 0.0, 0
        for mix in range(domain.first[site], domain.last[site] + 1):
            room = instance.mix_capacity[mix]
            while at < end and filled + instance.vehicles[items[at].id] <= room:
                filled += instance.vehicles[items[at].id]
                gained += instance.vehicles[items[at].id] * items[at].key
                at += 1
            relax.gain[mix] = gained + ((room - filled) * items[at].key if at < end else 0.0)
            if relax.single_sourcing and at < end:
                whole = _pack_whole(instance, relax, site, room)
                if whole >= 0:
                    relax.gain[mix] = whole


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
def _choose(instance: Instance, relax: Relaxation, domain: Domain, budget_multiplier: float) -> float:
    """Open the best sites at this budget multiplier. The value returned leaves its term out."""
    sites, state = relax.sites, relax.state[0]
    fewest, most, count, gainful = domain.fewest, domain.most, wide(0), 0
    for site in range(len(sites)):
        own = sites[site]
        own.value, own.chosen = np.inf, -1
        for mix in range(domain.first[site], domain.last[site] + 1):
            value = own.clique_multiplier - relax.gain[mix] + budget_multiplier * instance.mix_cost[mix]
            if value < own.value:
                own.value, own.mix = value, mix
        if not domain.may_close[site]:
            if own.value == np.inf:
                return np.inf
            own.chosen = own.mix
            fewest, most = fewest - instance.free[site], most - instance.free[site]
        elif own.value < np.inf:
            relax.order[count] = site
            count, gainful = count + 1, gainful + (own.value < 0)
    if most < 0 or fewest > count:
        return np.inf
    wanted = min(max(gainful, fewest), most)
    _partition(relax, count, wanted)
    # Where the count may change, a site can open or close with no other taking its place.
    state.worst_in, state.best_out = 0.0 if wanted < most else -np.inf, 0.0 if wanted > fewest else np.inf
    for at in range(count):
        own = sites[relax.order[at]]
        if at < wanted:
            own.chosen, state.worst_in = own.mix, max(state.worst_in, own.value)
        else:
            state.best_out = min(state.best_out, own.value)
    total = state.spend = 0.0
    for site in range(len(sites)):
        if sites[site].chosen >= 0:
            total += sites[site].clique_multiplier - relax.gain[sites[site].chosen]
            state.spend += instance.mix_cost[sites[site].chosen]
    return total


@part
def _meet_budget(instance: Instance, relax: Relaxation, domain: Domain) -> tuple[float, float]:
    """Search for the best budget multiplier, between a `rich` choice over budget and a `poor` one within.

    Returns the value at that multiplier, and the weight of the rich choice in a blend that meets the budget.
    """
    sites, state = relax.sites, relax.state[0]
    budget_multiplier, stride, refinements = state.budget_multiplier, 1.02, 0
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
            if refinements > 5 or abs(crossing - budget_multiplier) <= 1e-4 * budget_multiplier:
                return value, (instance.budget - poor_spend) / (rich_spend - poor_spend)
            budget_multiplier = crossing
        stride = min(stride**3, 1000.0)


@part
def _serve(instance: Instance, relax: Relaxation, site: int, mix: int, weight: float) -> None:
    if mix < 0 or weight <= 0:
        return
    relax.x[mix] += weight
    room, first = instance.mix_capacity[mix], instance.slot[site]
    wanting = 0
    if relax.single_sourcing:
        for at in range(relax.sites[site].count):
            wanting += instance.vehicles[relax.items[first + at].id]
    whole = wanting > room and _pack_whole(instance, relax, site, room) >= 0
    for at in range(relax.sites[site].count):
        point = relax.items[first + at].id
        if not whole or relax.best_taken[at]:
            amount = min(room, instance.vehicles[point])
            relax.subgradient[point] -= weight * amount / instance.vehicles[point]
            room -= amount
            if room == 0:
                break


@kernel
def evaluate(instance: Instance, relax: Relaxation, domain: Domain, multipliers: Floats) -> float:
    """A lower bound for the domain. `multipliers` holds those of the points, then those of the cliques."""
    sites, points, bound = relax.sites, len(instance.vehicles), 0.0
    for point in range(points):
        bound += multipliers[point] * instance.vehicles[point]
        relax.subgradient[point] = min(instance.vehicles[point], 1)
    for site in range(len(sites)):
        sites[site].clique_multiplier = 0.0
    for clique in range(len(relax.clique_start) - 1):
        clique_multiplier = multipliers[points + clique]
        bound -= clique_multiplier
        if clique_multiplier > 0:
            for at in range(relax.clique_start[clique], relax.clique_start[clique + 1]):
                sites[relax.clique_site[at]].clique_multiplier += clique_multiplier
    _fill_sites(instance, relax, domain, multipliers)
    value, weight = _meet_budget(instance, relax, domain)
    if value == np.inf:
        return value
    for mix in range(len(relax.x)):
        relax.x[mix] = 0.0
    for site in range(len(sites)):
        rich, poor = wide(sites[site].rich), wide(sites[site].poor)
        _serve(instance, relax, site, poor, 1.0 if rich == poor else 1 - weight)
        _serve(instance, relax, site, rich, 0.0 if rich == poor else weight)
    for clique in range(len(relax.clique_start) - 1):
        opened = 0.0
        for at in range(relax.clique_start[clique], relax.clique_start[clique + 1]):
            own = sites[relax.clique_site[at]]
            opened += weight * (own.rich >= 0) + (1 - weight) * (own.poor >= 0)
        relax.subgradient[points + clique] = opened - 1
    return bound + value


@kernel
def narrow(instance: Instance, relax: Relaxation, domain: Domain, room: float) -> None:
    """Rule out each choice that would add `room` or more to the bound last evaluated."""
    sites, state = relax.sites, relax.state[0]
    for site in range(len(sites)):
        own = sites[site]
        if domain.first[site] > domain.last[site]:
            continue
        displaced = own.value if own.chosen >= 0 else state.worst_in
        for _ in range(domain.last[site] - domain.first[site] + 1):
            low, high = domain.first[site], domain.last[site]
            if (
                own.clique_multiplier - relax.gain[low] + state.budget_multiplier * instance.mix_cost[low] - displaced
                >= room
            ):
                domain.first[site] += 1
            elif (
                own.clique_multiplier - relax.gain[high] + state.budget_multiplier * instance.mix_cost[high] - displaced
                >= room
            ):
                domain.last[site] -= 1
        if own.chosen >= 0 and state.best_out - own.value >= room:
            domain.may_close[site] = False
