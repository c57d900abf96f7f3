"""Giving one site another mix in a flow: its vehicles leave the uses that it drops, and come to those that it gains."""

import numpy as np

from evplanner.solvers.auto.kernels.flow import Flow, best_pair, mix_at, move, set_mix
from evplanner.solvers.auto.kernels.instance import Instance
from evplanner.solvers.auto.kernels.jit import part, sort_falling, wide

BEST_MIX = -2
"""Asks a closed site to open with the mix whose gain most exceeds its cost times the budget multiplier."""


@part
def _gather(flow: Flow, sink: int, first: int) -> None:
    """List the trips that would gain by coming to an empty sink, from `first` on, those that gain most first."""
    count = wide(0)
    for entry in range(flow.near_start[sink], flow.near_start[sink + 1]):
        near = flow.near[entry]
        at = flow.first_trip[near.id]
        while at >= 0:
            trip = flow.trips[at]
            gain = trip.cost + flow.price[trip.sink] - near.key
            if gain > 1e-12 * near.key:
                item = flow.items[first + count]
                item.key = gain
                item.id = at
                item.pair = near.pair
                count += 1
            at = trip.sibling
    sort_falling(flow.items, first, count, flow.spare, flow.buckets)
    flow.sinks[sink].first_item = first
    flow.sinks[sink].items = count


@part
def _fill(instance: Instance, flow: Flow, sink: int) -> None:
    own = flow.sinks[sink]
    flow.price[sink] = 0.0
    for at in range(own.first_item, own.first_item + own.items):
        item = flow.items[at]
        wanting = flow.trips[item.id].amount
        amount = min(wanting, own.capacity - own.load)
        if amount > 0:
            move(instance, flow, wide(item.id), wide(item.pair), amount)
        if amount < wanting:
            flow.price[sink] = item.key
            break


@part
def _empty(instance: Instance, flow: Flow, sink: int) -> None:
    flow.price[sink] = np.inf
    while flow.sinks[sink].head >= 0:
        at = wide(flow.sinks[sink].head)
        move(instance, flow, at, best_pair(instance, flow, wide(flow.trips[at].point)), flow.trips[at].amount)


@part
def spare_kw(instance: Instance, flow: Flow, site: int) -> float:
    """What a site's substation could still give, with its upgrade."""
    substation = instance.substation[site]
    if substation < 0:
        return np.inf
    spare = instance.headroom[substation] - flow.drawn[substation]
    upgrade = instance.upgrade_site[substation]
    if upgrade >= 0:
        spare += instance.mix_draw[mix_at(instance, flow, upgrade)] - instance.mix_draw[instance.mix_start[upgrade] + 1]
    return spare


@part
def _best_mix(instance: Instance, flow: Flow, site: int, budget_multiplier: float) -> int:
    first = instance.mix_start[site]
    end = instance.mix_start[site + 1]
    for mix in range(first, end):
        flow.gain[mix] = -budget_multiplier * instance.mix_cost[mix]
    for use in range(instance.uses):
        own = flow.sinks[site * instance.uses + use]
        at = wide(own.first_item)
        last = at + own.items
        gained = 0.0
        filled = 0
        for rank in range(first, end):
            mix = instance.by_capacity[use, rank]
            room = instance.mix_capacity[mix, use]
            while at < last and filled + flow.trips[flow.items[at].id].amount <= room:
                filled += flow.trips[flow.items[at].id].amount
                gained += flow.trips[flow.items[at].id].amount * flow.items[at].key
                at += 1
            flow.gain[mix] += gained + ((room - filled) * flow.items[at].key if at < last else 0.0)
    best = first
    spare = spare_kw(instance, flow, site)
    for mix in range(first + 1, end):
        if flow.gain[mix] > flow.gain[best] and instance.mix_draw[mix] <= spare:
            best = mix
    return best


@part
def follow_upgrade(instance: Instance, flow: Flow, substation: int) -> None:
    """Buy a substation's upgrade just if its sites draw more than its headroom."""
    site = instance.upgrade_site[substation]
    if site >= 0:
        now = mix_at(instance, flow, site)
        wanted = instance.mix_start[site] + (
            flow.drawn[substation] - instance.mix_draw[now] > instance.headroom[substation]
        )
        if wanted != now:
            set_mix(instance, flow, site, wanted)


@part
def rebuild(instance: Instance, flow: Flow, site: int, mix: int, budget_multiplier: float) -> None:
    """Give a site this mix, or `BEST_MIX`, or with -1 close it. The flow is not balanced afterwards."""
    gathered = wide(0)
    for use in range(instance.uses):
        sink = site * instance.uses + use
        if flow.price[sink] == np.inf and (mix == BEST_MIX or (mix >= 0 and instance.mix_capacity[mix, use] > 0)):
            _gather(flow, sink, gathered)
            gathered += flow.sinks[sink].items
    if mix == BEST_MIX:
        mix = _best_mix(instance, flow, site, budget_multiplier)
    set_mix(instance, flow, site, mix)
    for use in range(instance.uses):
        sink = site * instance.uses + use
        if flow.sinks[sink].capacity == 0:
            _empty(instance, flow, sink)
        elif flow.price[sink] == np.inf:
            _fill(instance, flow, sink)
    if instance.substation[site] >= 0:
        follow_upgrade(instance, flow, instance.substation[site])
