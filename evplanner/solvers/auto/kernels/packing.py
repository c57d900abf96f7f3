"""Simulated annealing under single sourcing, where each point goes whole to one station.

A point moves to another station, perhaps pushing one of its points on, or a station moves with
all its points. A station may be overloaded at a penalty for each vehicle: its price when splits are allowed, and more
for as long as it stays overloaded.
"""

import math
from typing import NamedTuple

import numpy as np

from evplanner.model.arrays import Floats, Indices, Ints
from evplanner.solvers.auto.kernels.instance import Instance
from evplanner.solvers.auto.kernels.jit import Records, kernel, part, pick, records, wide

_NEXT_STATION = 2.2
"""A point tries each further station this many times less often than the one before."""
_ESCAPES, _GIVING_UP = 0.2, 0.1
"""How often a point at an overloaded station seeks its best other place, and how often any tries going unserved."""
_STATION_MOVES = 0.5
"""The moves of a whole station that are tried in a sweep, for each station."""
_PENALTY_RISE, _PENALTY_FALL, _PENALTY_RANGE = 1.02, 0.995, 1000.0
"""A station's penalty rises faster than it falls, so that it is within its capacity most of the time."""


class Packing(NamedTuple):
    """The state, and the best that it has met. Pair -1, at the last station, is "unserved"."""

    state: Records
    points: Records
    stations: Records
    is_open: Indices
    members: Indices
    """The points of site j start at `slot[j]`."""
    found: Ints
    best_pair: Ints
    best_layout: Ints


def new_packing(instance: Instance) -> Packing:
    """An empty packing; `place_all` fills it."""
    points, sites = len(instance.vehicles), len(instance.free)
    return Packing(
        state=records(1, "travel spend best", "overload"),
        points=records(points, "cost", "pair site place"),
        stations=records(sites + 1, "penalty price", "load capacity count mix"),
        is_open=np.zeros(sites, dtype=np.int32),
        members=np.zeros(len(instance.site) + points, dtype=np.int32),
        found=np.zeros(points, dtype=np.int64),
        best_pair=np.zeros(points, dtype=np.int64),
        best_layout=np.zeros(sites, dtype=np.int64),
    )


@part
def _extra(station: Records, change: int) -> int:
    """How much a station's overload grows with a change of load."""
    return max(station.load + change - station.capacity, 0) - max(station.load - station.capacity, 0)


@part
def _enter(instance: Instance, packing: Packing, point: int, pair: int) -> None:
    own, state = packing.points[point], packing.state[0]
    own.pair, own.site = pair, instance.site[pair] if pair >= 0 else len(instance.free)
    own.cost = instance.vehicles[point] * (instance.cost[pair] if pair >= 0 else instance.penalty[point])
    station = packing.stations[own.site]
    state.travel += own.cost
    state.overload += _extra(station, instance.vehicles[point])
    own.place = instance.slot[own.site] + station.count
    packing.members[own.place] = point
    station.load += instance.vehicles[point]
    station.count += 1


@part
def _send(instance: Instance, packing: Packing, point: int, pair: int) -> None:
    own, state = packing.points[point], packing.state[0]
    station = packing.stations[own.site]
    state.travel -= own.cost
    state.overload += _extra(station, -instance.vehicles[point])
    station.load -= instance.vehicles[point]
    station.count -= 1
    last = packing.members[instance.slot[own.site] + station.count]
    packing.members[own.place], packing.points[last].place = last, own.place
    _enter(instance, packing, point, pair)


@kernel
def place_all(instance: Instance, packing: Packing, layout: Ints, prices: Floats, pairs: Ints) -> None:
    """Start from a layout, the price of a place at each of its stations, and a pair for each point."""
    state = packing.state[0]
    state.travel, state.spend, state.overload, state.best = 0.0, 0.0, 0, np.inf
    for site in range(len(layout) + 1):
        station = packing.stations[site]
        station.load, station.count, station.penalty, station.capacity = 0, 0, 0.0, 2**62
        if site < len(layout):
            station.mix, packing.is_open[site] = layout[site], layout[site] >= 0
            if layout[site] >= 0:
                station.capacity, station.price = instance.mix_capacity[layout[site]], prices[site]
                state.spend += instance.mix_cost[layout[site]]
    for point in range(len(pairs)):
        _enter(instance, packing, point, pairs[point])


@part
def _other_pair(instance: Instance, packing: Packing, point: int) -> int:
    """The pair to another open station, most often the nearest; -1 past the last."""
    draw = np.random.random()
    for pair in range(instance.start[point], instance.start[point + 1]):
        if packing.is_open[instance.site[pair]] and pair != packing.points[point].pair:
            draw *= _NEXT_STATION
            if draw >= 1:
                return pair
    return -1


@part
def _best_refuge(instance: Instance, packing: Packing, point: int, allowed: float) -> int:
    """The point's cheapest other place, penalties included, if it costs less than `allowed`; or else -2."""
    size, own, best = instance.vehicles[point], packing.points[point], -2
    if not instance.must_serve and own.pair >= 0 and size * instance.penalty[point] < allowed:
        best, allowed = -1, size * instance.penalty[point]
    for pair in range(instance.start[point], instance.start[point + 1]):
        cost, site = size * instance.cost[pair], instance.site[pair]
        if cost >= allowed:
            break
        if packing.is_open[site] and site != own.site:
            cost += packing.stations[site].penalty * _extra(packing.stations[site], size)
            if cost < allowed:
                best, allowed = pair, cost
    return best


@part
def _try_point(instance: Instance, packing: Packing, point: int, allowed: float) -> None:
    stations, own, size = packing.stations, packing.points[point], instance.vehicles[point]
    home = stations[own.site]
    allowed += own.cost - home.penalty * _extra(home, -size)
    if home.load > home.capacity and np.random.random() < _ESCAPES:
        pair = _best_refuge(instance, packing, point, allowed)
        if pair > -2:
            _send(instance, packing, point, pair)
        return
    pair = _other_pair(instance, packing, point) if instance.must_serve or np.random.random() > _GIVING_UP else -1
    if pair == own.pair or (pair < 0 and instance.must_serve):
        return
    site = instance.site[pair] if pair >= 0 else len(instance.free)
    target = stations[site]
    allowed -= size * (instance.cost[pair] if pair >= 0 else instance.penalty[point])
    if target.penalty * _extra(target, size) < allowed:
        _send(instance, packing, point, pair)
        return
    if target.count == 0:
        return
    pushed = wide(packing.members[instance.slot[site] + pick(target.count)])
    bulk = instance.vehicles[pushed]
    allowed += packing.points[pushed].cost - target.penalty * _extra(target, size - bulk)
    home.load -= size
    onward = _best_refuge(instance, packing, pushed, allowed)
    home.load += size
    if onward > -2:
        _send(instance, packing, point, pair)
        _send(instance, packing, pushed, onward)


@part
def _try_station(instance: Instance, packing: Packing, point: int, allowed: float) -> None:
    """Move a point's station, with all its points, to a site near that point."""
    own, state = packing.points[point], packing.state[0]
    if own.pair < 0 or not instance.free[own.site]:
        return
    old, first = own.site, instance.start[point]
    new = instance.site[first + pick(min(own.pair - first + 2, instance.start[point + 1] - first))]
    if packing.is_open[new] or not instance.free[new]:
        return
    for at in range(instance.conflict_start[new], instance.conflict_start[new + 1]):
        if packing.is_open[instance.conflict_site[at]] and instance.conflict_site[at] != old:
            return
    home, target = packing.stations[old], packing.stations[new]
    spent, mix = state.spend - instance.mix_cost[home.mix], -1
    for option in range(instance.mix_start[new], instance.mix_start[new + 1]):
        if spent + instance.mix_cost[option] <= instance.budget:
            mix = option
            if instance.mix_capacity[mix] >= home.capacity:
                break
    if mix < 0:
        return
    allowed -= home.penalty * (max(home.load - instance.mix_capacity[mix], 0) - max(home.load - home.capacity, 0))
    for at in range(home.count):
        allowed += packing.points[packing.members[instance.slot[old] + at]].cost
    for at in range(home.count):
        member = packing.members[instance.slot[old] + at]
        pair = instance.start[member]
        while pair < instance.start[member + 1] and instance.site[pair] != new:
            pair += 1
        if pair == instance.start[member + 1]:
            return
        allowed -= instance.vehicles[member] * instance.cost[pair]
        if allowed < 0:
            return
        packing.found[member] = pair
    target.mix, target.capacity, target.penalty, target.price = (
        mix,
        instance.mix_capacity[mix],
        home.penalty,
        home.price,
    )
    while home.count:
        member = packing.members[instance.slot[old]]
        _send(instance, packing, wide(member), packing.found[member])
    home.mix, state.spend = -1, spent + instance.mix_cost[mix]
    packing.is_open[old], packing.is_open[new] = 0, 1


@part
def _record(instance: Instance, packing: Packing) -> None:
    state = packing.state[0]
    if instance.must_serve and packing.stations[len(instance.free)].load > 0:
        return
    state.best = state.travel
    for point in range(len(packing.points)):
        packing.best_pair[point] = packing.points[point].pair
    for site in range(len(instance.free)):
        packing.best_layout[site] = packing.stations[site].mix


@part
def _review(instance: Instance, packing: Packing, site: int, least_penalty: float) -> None:
    """Buy an overloaded station more chargers if there is money, and bring its penalty up to date."""
    station, state = packing.stations[site], packing.state[0]
    if station.load > station.capacity and station.mix + 1 < instance.mix_start[site + 1]:
        spend = state.spend + instance.mix_cost[station.mix + 1] - instance.mix_cost[station.mix]
        if spend <= instance.budget:
            state.overload += _extra(station, station.capacity - instance.mix_capacity[station.mix + 1])
            station.mix += 1
            state.spend, station.capacity, station.price = spend, instance.mix_capacity[station.mix], 0.0
    extra = (station.penalty - station.price) * (_PENALTY_RISE if station.load > station.capacity else _PENALTY_FALL)
    station.penalty = station.price + min(max(extra, least_penalty), _PENALTY_RANGE * least_penalty)


@kernel
def shake(
    instance: Instance, packing: Packing, sweeps: int, temperature: float, least_penalty: float, seed: int
) -> None:
    """Try a move for each point, `sweeps` times."""
    np.random.seed(seed)
    state = packing.state[0]
    for _ in range(sweeps):
        if instance.halt[0]:
            return
        for site in range(len(instance.free)):
            if packing.is_open[site]:
                _review(instance, packing, site, least_penalty)
        for _ in range(len(packing.points)):
            point = pick(len(packing.points))
            if instance.vehicles[point] > 0:
                allowed = -temperature * math.log(1 - np.random.random())
                if np.random.random() * packing.stations[packing.points[point].site].count < _STATION_MOVES:
                    _try_station(instance, packing, point, allowed)
                else:
                    _try_point(instance, packing, point, allowed)
            if state.overload == 0 and state.travel < state.best * (1 - 1e-10):
                _record(instance, packing)
