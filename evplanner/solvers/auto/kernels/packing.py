"""Simulated annealing under single sourcing, where each point goes whole to one station.

A point moves to another station, perhaps pushing one of its points on, or a station moves with
all its points. A sink may be overloaded at a penalty for each vehicle: its price when splits are allowed, and more
for as long as it stays overloaded. So may a pool: the dummy stations of one use, less the room of its dummy demand.
"""

import math
from typing import NamedTuple

import numpy as np

from evplanner.model.arrays import Floats, Indices, Ints
from evplanner.solvers.auto.kernels.instance import Instance
from evplanner.solvers.auto.kernels.jit import Records, kernel, part, pick, records, wide
from evplanner.solvers.auto.kernels.params import PackingParams
from evplanner.solvers.auto.kernels.resizing import larger_mix, like_mix

_NOWHERE = -2


class Packing(NamedTuple):
    """The state, and the best that it has met. Pair -1, at the last sink, is "unserved"."""

    params: PackingParams
    state: Records
    points: Records
    sinks: Records
    pools: Records
    """The first has no limit, and holds the sinks that are in no other."""
    is_open: Indices
    """Whether a sink has any capacity."""
    layout: Ints
    drawn: Floats
    members: Indices
    """The points of sink j start at `slot[j]`."""
    found: Ints
    best_pair: Ints
    best_layout: Ints


def new_packing(instance: Instance, params: PackingParams) -> Packing:
    """An empty packing; `place_all` fills it."""
    points = len(instance.vehicles)
    return Packing(
        params=params,
        state=records(1, "travel spend best", "overload stranded"),
        points=records(points, "cost", "pair sink place"),
        sinks=records(len(instance.slot), "penalty price", "load capacity count pool"),
        pools=records(instance.uses + 1, "penalty price", "load capacity count pool"),
        is_open=np.zeros(len(instance.slot), dtype=np.int32),
        layout=np.full(len(instance.free), -1),
        drawn=np.zeros(len(instance.headroom)),
        members=np.zeros(len(instance.sink) + points, dtype=np.int32),
        found=np.zeros(points, dtype=np.int64),
        best_pair=np.zeros(points, dtype=np.int64),
        best_layout=np.zeros(len(instance.free), dtype=np.int64),
    )


@part
def _extra(sink: Records, change: int) -> int:
    """How much a sink's overload grows with a change of load."""
    return max(sink.load + change - sink.capacity, 0) - max(sink.load - sink.capacity, 0)


@part
def _strain(packing: Packing, sink: Records, change: int) -> float:
    """What a change of a sink's load costs in penalties."""
    pool = packing.pools[sink.pool]
    return sink.penalty * _extra(sink, change) + pool.penalty * _extra(pool, change)


@part
def _load(packing: Packing, sink: Records, change: int) -> None:
    packing.state[0].overload += _extra(sink, change) + _extra(packing.pools[sink.pool], change)
    sink.load += change
    packing.pools[sink.pool].load += change


@part
def _sink_of(instance: Instance, pair: int) -> int:
    return wide(instance.sink[pair]) if pair >= 0 else len(instance.slot) - 1


@part
def _cost_of(instance: Instance, point: int, pair: int) -> float:
    return instance.vehicles[point] * (instance.cost[pair] if pair >= 0 else instance.penalty[point])


@part
def _count(instance: Instance, packing: Packing, point: int, sign: int) -> None:
    """Add a point to the totals at its place, or take it off."""
    own = packing.points[point]
    state = packing.state[0]
    sink = packing.sinks[own.sink]
    vehicles = sign * instance.vehicles[point]
    state.travel += sign * own.cost
    state.stranded += vehicles * (own.pair < 0 and instance.required[point])
    _load(packing, sink, vehicles)
    sink.count += sign


@part
def _enter(instance: Instance, packing: Packing, point: int, pair: int) -> None:
    own = packing.points[point]
    own.pair = pair
    own.sink = _sink_of(instance, pair)
    own.cost = _cost_of(instance, point, pair)
    own.place = instance.slot[own.sink] + packing.sinks[own.sink].count
    packing.members[own.place] = point
    _count(instance, packing, point, wide(1))


@part
def _send(instance: Instance, packing: Packing, point: int, pair: int) -> None:
    own = packing.points[point]
    _count(instance, packing, point, wide(-1))
    last = packing.members[instance.slot[own.sink] + packing.sinks[own.sink].count]
    packing.members[own.place] = last
    packing.points[last].place = own.place
    _enter(instance, packing, point, pair)


@part
def _set_mix(instance: Instance, packing: Packing, site: int, mix: int) -> None:
    state = packing.state[0]
    for counted, sign in ((packing.layout[site], -1), (mix, 1)):
        if counted >= 0:
            state.spend += sign * instance.mix_cost[counted]
            if instance.substation[site] >= 0:
                packing.drawn[instance.substation[site]] += sign * instance.mix_draw[counted]
    packing.layout[site] = mix
    for use in range(instance.uses):
        sink = packing.sinks[site * instance.uses + use]
        capacity = instance.mix_capacity[mix, use] if mix >= 0 else 0
        state.overload += _extra(sink, sink.capacity - capacity)
        sink.capacity = capacity
        packing.is_open[site * instance.uses + use] = capacity > 0


@part
def _has_power(instance: Instance, packing: Packing, site: int, mix: int, leaving: int) -> bool:
    """Whether a site's substation can feed this mix, once the station `leaving` has given up its own."""
    substation = instance.substation[site]
    if substation < 0:
        return True
    freed = 0.0
    if packing.layout[leaving] >= 0 and instance.substation[leaving] == substation:
        freed = instance.mix_draw[packing.layout[leaving]]
    return packing.drawn[substation] - freed + instance.mix_draw[mix] <= instance.headroom[substation]


@part
def _has_rival(instance: Instance, packing: Packing, site: int, leaving: int) -> bool:
    """Whether a station other than `leaving` is too close to this site."""
    for at in range(instance.conflict_start[site], instance.conflict_start[site + 1]):
        if packing.layout[instance.conflict_site[at]] >= 0 and instance.conflict_site[at] != leaving:
            return True
    return False


@kernel
def place_all(instance: Instance, packing: Packing, layout: Ints, prices: Floats, pairs: Ints) -> None:
    """Fill a new packing from a layout, the price of a place at each of its sinks, and a pair for each point."""
    packing.state[0].best = np.inf
    packing.pools[0].capacity = 2**62
    for site in range(len(layout)):
        _set_mix(instance, packing, site, layout[site])
    for sink in range(len(packing.sinks)):
        if packing.is_open[sink]:
            packing.sinks[sink].price = prices[sink]
    packing.sinks[len(packing.sinks) - 1].capacity = 2**62
    for point in range(len(pairs)):
        _enter(instance, packing, point, pairs[point])


@part
def _other_pair(instance: Instance, packing: Packing, point: int) -> int:
    """The pair to another open station, most often the nearest; -1 past the last."""
    draw = np.random.random()
    for pair in range(instance.start[point], instance.start[point + 1]):
        if packing.is_open[instance.sink[pair]] and pair != packing.points[point].pair:
            draw *= packing.params.next_station
            if draw >= 1:
                return pair
    return -1


@part
def _best_refuge(instance: Instance, packing: Packing, point: int, allowed: float) -> int:
    """The point's cheapest other place, penalties included, if it costs less than `allowed`; or else `_NOWHERE`."""
    size = instance.vehicles[point]
    own = packing.points[point]
    best = _NOWHERE
    if not instance.required[point] and own.pair >= 0 and size * instance.penalty[point] < allowed:
        best = -1
        allowed = size * instance.penalty[point]
    for pair in range(instance.start[point], instance.start[point + 1]):
        cost = size * instance.cost[pair]
        sink = instance.sink[pair]
        if cost >= allowed:
            break
        if packing.is_open[sink] and sink != own.sink:
            cost += _strain(packing, packing.sinks[sink], size)
            if cost < allowed:
                best = pair
                allowed = cost
    return best


@part
def _try_point(instance: Instance, packing: Packing, point: int, allowed: float) -> None:
    own = packing.points[point]
    size = instance.vehicles[point]
    home = packing.sinks[own.sink]
    allowed += own.cost - _strain(packing, home, -size)
    if home.load > home.capacity and np.random.random() < packing.params.escapes:
        pair = _best_refuge(instance, packing, point, allowed)
        if pair != _NOWHERE:
            _send(instance, packing, point, pair)
        return
    pair = -1
    if instance.required[point] or np.random.random() > packing.params.giving_up:
        pair = _other_pair(instance, packing, point)
    if pair == own.pair or (pair < 0 and instance.required[point]):
        return
    sink = _sink_of(instance, pair)
    target = packing.sinks[sink]
    allowed -= _cost_of(instance, point, pair)
    if _strain(packing, target, size) < allowed:
        _send(instance, packing, point, pair)
        return
    if target.count == 0:
        return
    pushed = wide(packing.members[instance.slot[sink] + pick(target.count)])
    allowed += packing.points[pushed].cost - _strain(packing, target, size - instance.vehicles[pushed])
    _load(packing, home, -size)
    onward = _best_refuge(instance, packing, pushed, allowed)
    _load(packing, home, size)
    if onward != _NOWHERE:
        _send(instance, packing, point, pair)
        _send(instance, packing, pushed, onward)


@part
def _may_move(instance: Instance, packing: Packing, old: int, new: int, mix: int, allowed: float) -> bool:
    """Whether all points of `old` can follow it to `new` for less than `allowed`. Their pairs go into `found`."""
    for use in range(instance.uses):
        home = packing.sinks[old * instance.uses + use]
        if home.load and not instance.mix_capacity[mix, use]:
            return False
        allowed -= home.penalty * _extra(home, home.capacity - instance.mix_capacity[mix, use])
        for at in range(home.count):
            allowed += packing.points[packing.members[instance.slot[old * instance.uses + use] + at]].cost
    for use in range(instance.uses):
        for at in range(packing.sinks[old * instance.uses + use].count):
            member = packing.members[instance.slot[old * instance.uses + use] + at]
            pair = instance.start[member]
            while pair < instance.start[member + 1] and instance.sink[pair] != new * instance.uses + use:
                pair += 1
            if pair == instance.start[member + 1]:
                return False
            allowed -= instance.vehicles[member] * instance.cost[pair]
            if allowed < 0:
                return False
            packing.found[member] = pair
    return True


@part
def _try_station(instance: Instance, packing: Packing, point: int, allowed: float) -> None:
    """Move a point's station, with all its points, to a site near that point."""
    own = packing.points[point]
    if own.pair < 0:
        return
    first = instance.start[point]
    old = own.sink // instance.uses
    new = instance.sink[first + pick(min(own.pair - first + 2, instance.start[point + 1] - first))] // instance.uses
    if packing.layout[new] >= 0 or not instance.free[new] or not instance.free[old]:
        return
    if _has_rival(instance, packing, new, old):
        return
    money = instance.budget - packing.state[0].spend + instance.mix_cost[packing.layout[old]]
    mix = like_mix(instance, new, packing.layout[old], money)
    if mix < 0 or not _has_power(instance, packing, new, mix, old):
        return
    if not _may_move(instance, packing, old, new, mix, allowed):
        return
    _set_mix(instance, packing, new, mix)
    for use in range(instance.uses):
        home = packing.sinks[old * instance.uses + use]
        packing.sinks[new * instance.uses + use].penalty = home.penalty
        packing.sinks[new * instance.uses + use].price = home.price
        while home.count:
            member = packing.members[instance.slot[old * instance.uses + use]]
            _send(instance, packing, wide(member), packing.found[member])
    _set_mix(instance, packing, old, wide(-1))


@part
def _record(packing: Packing) -> None:
    packing.state[0].best = packing.state[0].travel
    for point in range(len(packing.points)):
        packing.best_pair[point] = packing.points[point].pair
    for site in range(len(packing.layout)):
        packing.best_layout[site] = packing.layout[site]


@part
def _open_for(instance: Instance, packing: Packing, point: int) -> None:
    """Open a site at random in a point's reach, with the cheapest mix that carries it, if every limit allows."""
    pair = instance.start[point] + pick(instance.start[point + 1] - instance.start[point])
    site = instance.sink[pair] // instance.uses
    if packing.layout[site] >= 0 or not instance.free[site] or _has_rival(instance, packing, site, site):
        return
    for mix in range(instance.mix_start[site], instance.mix_start[site + 1]):
        if instance.mix_capacity[mix, instance.use[point]] >= instance.vehicles[point]:
            affordable = packing.state[0].spend + instance.mix_cost[mix] <= instance.budget
            if affordable and _has_power(instance, packing, site, mix, site):
                _set_mix(instance, packing, site, mix)
                _send(instance, packing, point, pair)
            return


@part
def _buy_for(instance: Instance, packing: Packing, sink: int) -> None:
    """Buy an overloaded sink more chargers, or else open a station for one of its points, within every limit."""
    own = packing.sinks[sink]
    site = sink // instance.uses
    mix = larger_mix(instance, site, packing.layout[site], sink % instance.uses)
    if mix >= 0 and _has_power(instance, packing, site, mix, site):
        spend = packing.state[0].spend + instance.mix_cost[mix] - instance.mix_cost[packing.layout[site]]
        if spend <= instance.budget:
            _set_mix(instance, packing, site, mix)
            own.price = 0.0
    elif instance.picks < 0:
        point = wide(packing.members[instance.slot[sink] + pick(own.count)])
        if instance.required[point]:
            _open_for(instance, packing, point)


@part
def _adapt_penalty(own: Records, params: PackingParams, least_penalty: float) -> None:
    extra = (own.penalty - own.price) * (params.penalty_rise if own.load > own.capacity else params.penalty_fall)
    own.penalty = own.price + min(max(extra, least_penalty), params.penalty_range * least_penalty)


@kernel
def shake(
    instance: Instance,
    packing: Packing,
    sweeps: int,
    temperature: float,
    least_penalty: float,
    buying: float,
    seed: int,
) -> None:
    """Try a move for each point, `sweeps` times. In each sweep, an overloaded sink buys with the chance `buying`."""
    np.random.seed(seed)
    state = packing.state[0]
    for _ in range(sweeps):
        if instance.halt[0]:
            return
        for sink in range(len(packing.sinks) - 1):
            own = packing.sinks[sink]
            if own.load > own.capacity and np.random.random() < buying:
                _buy_for(instance, packing, sink)
            if packing.is_open[sink] or own.load:
                _adapt_penalty(own, packing.params, least_penalty)
        for pool in packing.pools:
            _adapt_penalty(pool, packing.params, least_penalty)
        for _ in range(len(packing.points)):
            point = pick(len(packing.points))
            if instance.vehicles[point] > 0:
                allowed = -temperature * math.log(1 - np.random.random())
                if np.random.random() * packing.sinks[packing.points[point].sink].count < packing.params.station_moves:
                    _try_station(instance, packing, point, allowed)
                else:
                    _try_point(instance, packing, point, allowed)
            if state.overload == 0 and state.stranded == 0 and state.travel < state.best * (1 - 1e-10):
                _record(packing)
