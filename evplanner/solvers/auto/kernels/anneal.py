"""Simulated annealing over layouts, each judged by its best assignment.

The budget is soft: its multiplier, in kilometres for a unit of money, rises while the layout is over the
budget and falls while it is within. Only layouts that keep every rule are recorded.
"""

import math
from typing import NamedTuple

import numpy as np

from evplanner.model.arrays import Floats, Ints
from evplanner.solvers.auto.kernels.balance import balance
from evplanner.solvers.auto.kernels.flow import (
    Flow,
    close_site,
    commit,
    find_near,
    open_site,
    set_mix,
    undo,
)
from evplanner.solvers.auto.kernels.instance import Instance
from evplanner.solvers.auto.kernels.jit import Records, kernel, part, pick, records, wide

_NEAR_DEPTH = 4
"""A site may draw a point for which it lies at most this many stations beyond the point's own."""
_BUDGET_STEP = 1.002
"""The budget multiplier changes by this factor at each step, so that about half of the walk is over the budget."""
_BUDGET_KINK, _BUDGET_CURVE = 1.3, 10.0
"""Money over the budget costs more than money under it saves, and ever more, which holds the walk near the limit."""
_RESIZES, _COUNT_CHANGES, _REFITS = 0.3, 0.4, 0.6
"""The shares of the moves that change chargers, of the rest that open or close a station where the count is free,
and of all that then fit the chargers to the new loads."""
_JUMPS, _PAIRED = 0.2, 0.2
"""Of the relocations, the shares that go anywhere, and that also move a neighbour. The rest are to a site nearby."""
_SHORT_STEPS, _MOST_DRAWS = 0.5, 16
"""So many of those start from the nearest of several of the station's points, since late gains are small shifts."""
_TRIES = 200
"""Draws before the search for a closed site gives up."""


class Walk(NamedTuple):
    """An annealing run's controls, and the best layout and trips that it has met."""

    state: Records
    favour: Floats
    """The chance that a closed site, once drawn, is tried."""
    layout: Ints
    price: Floats
    trips: Records


def new_walk(instance: Instance, flow: Flow) -> Walk:
    """A walk that has met nothing yet."""
    sites = len(instance.free)
    state = records(1, "best budget_multiplier least_multiplier detour", "trips")
    return Walk(state, np.ones(sites), np.full(sites, -1), np.zeros(sites), np.zeros(len(flow.trips), flow.trips.dtype))


@part
def _any_open(instance: Instance, flow: Flow, movable: bool) -> int:
    for _ in range(4 * len(instance.free)):
        site = pick(len(instance.free))
        if flow.stations[site].mix >= 0 and (instance.free[site] or not movable):
            return site
    return -1


@part
def _point_of(flow: Flow, site: int) -> int:
    """An entry of `near`, if possible for a point that this station serves."""
    first, count = flow.near_start[site], flow.near_start[site + 1] - flow.near_start[site]
    entry = -1
    for _ in range(min(4 * count, 30)):
        entry = first + pick(count)
        if flow.trips[flow.first_trip[flow.near[entry].id]].site == site:
            break
    return entry


@part
def _nearest_point_of(instance: Instance, flow: Flow, site: int, draws: int) -> int:
    """Of several such entries, that of the point which has the fewest sites nearer than this one."""
    best, least = -1, len(instance.site)
    for _ in range(draws):
        entry = _point_of(flow, site)
        if entry >= 0 and flow.near[entry].pair - instance.start[flow.near[entry].id] < least:
            best, least = entry, flow.near[entry].pair - instance.start[flow.near[entry].id]
    return best


@part
def _neighbour(instance: Instance, flow: Flow, site: int) -> int:
    """An open station that competes with this one."""
    first, count = flow.near_start[site], flow.near_start[site + 1] - flow.near_start[site]
    for _ in range(min(count, 10)):
        other = flow.trips[flow.first_trip[flow.near[first + pick(count)].id]].site
        if other != site and other < len(instance.free):
            return wide(other)
    return -1


@part
def _closed_site(instance: Instance, flow: Flow, walk: Walk, beside: int) -> int:
    """A closed site: near the station `beside`, or for -1 near unserved demand or else anywhere."""
    draws = 1 + (pick(wide(_MOST_DRAWS)) if np.random.random() < _SHORT_STEPS else 0)
    for _ in range(_TRIES):
        site = pick(len(instance.free))
        waiting = flow.stations[len(instance.free)].head
        if beside >= 0:
            entry = _nearest_point_of(instance, flow, beside, draws)
            if entry >= 0:
                point = flow.near[entry].id
                first = instance.start[point]
                reach = min(flow.near[entry].pair - first + 3, instance.start[point + 1] - first)
                site = instance.site[first + pick(reach)]
        elif waiting >= 0 and np.random.random() < 0.5:
            while flow.trips[waiting].next >= 0 and np.random.random() < 0.9:
                waiting = flow.trips[waiting].next
            point = flow.trips[waiting].point
            reach = instance.start[point + 1] - instance.start[point]
            if reach > 0:
                site = instance.site[instance.start[point] + pick(reach)]
        if instance.free[site] and flow.stations[site].mix < 0 and np.random.random() < walk.favour[site]:
            return site
    return -1


@part
def _rival(instance: Instance, flow: Flow, site: int) -> int:
    """An open station too close to this site."""
    for at in range(instance.conflict_start[site], instance.conflict_start[site + 1]):
        if flow.stations[instance.conflict_site[at]].mix >= 0:
            return instance.conflict_site[at]
    return -1


@part
def _relocate(instance: Instance, flow: Flow, walk: Walk, old: int, new: int) -> bool:
    """Close `old` and open `new`. A station too close to `new` moves in its place, or aside."""
    if old < 0 or new < 0 or not instance.free[old]:
        return False
    rival = _rival(instance, flow, new)
    if rival >= 0 and np.random.random() < 0.5:
        old = rival
    for _ in range(3):
        capacity, mix = flow.stations[old].capacity, -1
        close_site(instance, flow, old)
        old = _rival(instance, flow, new)
        aside = _closed_site(instance, flow, walk, old) if old >= 0 else -1
        if np.random.random() < 0.5:
            mix = instance.mix_start[new]
            while mix + 1 < instance.mix_start[new + 1] and instance.mix_capacity[mix] < capacity:
                mix += 1
        open_site(instance, flow, new, mix, walk.state[0].budget_multiplier)
        if old < 0:
            return True
        if aside < 0 or aside == new:
            return False
        keep, new = new, aside
        for at in range(instance.conflict_start[keep], instance.conflict_start[keep + 1]):
            other = instance.conflict_site[at]
            if other == new or (other != old and flow.stations[other].mix >= 0):
                return False
    return False


@part
def _resize(instance: Instance, flow: Flow, site: int, direction: int) -> bool:
    if site < 0:
        return False
    mix = flow.stations[site].mix + direction * (1 if np.random.random() < 0.6 else 2 + pick(wide(2)))
    if not instance.mix_start[site] <= mix < instance.mix_start[site + 1]:
        return False
    set_mix(instance, flow, site, mix)
    return True


@part
def _propose(instance: Instance, flow: Flow, walk: Walk) -> bool:
    """Make a random change, not yet balanced. False if it came to nothing."""
    draw, anywhere = np.random.random(), wide(-1)
    if instance.budget < np.inf and np.random.random() < _RESIZES:
        site, direction = _any_open(instance, flow, False), 2 * pick(wide(2)) - 1
        if not _resize(instance, flow, site, direction):
            return False
        other = _neighbour(instance, flow, site) if draw < 0.5 else _any_open(instance, flow, False)
        return draw > 0.7 or _resize(instance, flow, other, -direction)
    old = _any_open(instance, flow, True)
    if instance.picks < 0 and np.random.random() < _COUNT_CHANGES:
        if draw < 0.4 and old >= 0:
            other = _neighbour(instance, flow, old)
            close_site(instance, flow, old)
            if draw < 0.2:
                _resize(instance, flow, other, wide(1))
            return True
        new = _closed_site(instance, flow, walk, anywhere)
        if new < 0 or _rival(instance, flow, new) >= 0:
            return False
        open_site(instance, flow, new, anywhere, walk.state[0].budget_multiplier)
        return True
    if draw < _JUMPS:
        return _relocate(instance, flow, walk, old, _closed_site(instance, flow, walk, anywhere))
    if old < 0:
        return False
    other = _neighbour(instance, flow, old) if draw < _JUMPS + _PAIRED else -1
    if not _relocate(instance, flow, walk, old, _closed_site(instance, flow, walk, old)):
        return False
    if other < 0 or flow.stations[other].mix < 0:
        return True
    return _relocate(instance, flow, walk, other, _closed_site(instance, flow, walk, other))


@part
def _refit(instance: Instance, flow: Flow, walk: Walk) -> None:
    """Fit the chargers of the stations that a change has reached to their new loads."""
    state = walk.state[0]
    detour = state.detour * np.random.random()
    for at in range(flow.total[0].touched):
        site = wide(flow.touched[at])
        station = flow.stations[site]
        if station.mix < 0 or station.mix != station.old_mix:
            continue
        best, least = wide(station.mix), np.inf
        for mix in range(instance.mix_start[site], instance.mix_start[site + 1]):
            turned_away = max(station.load - instance.mix_capacity[mix], 0)
            value = state.budget_multiplier * instance.mix_cost[mix] + (flow.price[site] + detour) * turned_away
            if value < least:
                best, least = mix, value
        if best > station.mix or flow.total[0].spend > instance.budget:
            set_mix(instance, flow, site, best)


@part
def _budget_term(instance: Instance, flow: Flow, budget_multiplier: float) -> float:
    if instance.budget == np.inf:
        return 0.0
    over = flow.total[0].spend - instance.budget
    if over <= 0:
        return over * budget_multiplier / _BUDGET_KINK
    return over * budget_multiplier * (_BUDGET_KINK + _BUDGET_CURVE * over / flow.total[0].spend)


@part
def _record(instance: Instance, flow: Flow, walk: Walk) -> None:
    total, state = flow.total[0], walk.state[0]
    stranded = instance.must_serve and flow.stations[len(instance.free)].load > 0
    if total.travel < state.best * (1 - 1e-10) and total.spend <= instance.budget and not stranded:
        state.best, state.trips = total.travel, total.trips
        for site in range(len(instance.free)):
            walk.layout[site], walk.price[site] = flow.stations[site].mix, flow.price[site]
        for at in range(total.trips):
            walk.trips[at] = flow.trips[at]


@kernel
def anneal(instance: Instance, flow: Flow, walk: Walk, steps: int, temperature: float, seed: int) -> None:
    """Try `steps` changes to a balanced flow, at one temperature."""
    np.random.seed(seed)
    total, state = flow.total[0], walk.state[0]
    demand = 0
    for site in range(len(flow.stations)):
        demand += flow.stations[site].load
    find_near(instance, flow, wide(_NEAR_DEPTH))
    _record(instance, flow, walk)
    for _ in range(steps):
        if instance.halt[0]:
            return
        state.budget_multiplier *= _BUDGET_STEP if total.spend > instance.budget else 1 / _BUDGET_STEP
        state.budget_multiplier = min(
            max(state.budget_multiplier, state.least_multiplier), 1e15 * state.least_multiplier
        )
        travel, capacity = total.travel, total.capacity
        limit = (
            travel
            + _budget_term(instance, flow, state.budget_multiplier)
            - temperature * math.log(1 - np.random.random())
        )
        if _propose(instance, flow, walk):
            if instance.budget < np.inf and np.random.random() < _REFITS:
                _refit(instance, flow, walk)
            enough = not instance.must_serve or total.capacity >= min(capacity, demand)
            if enough and balance(instance, flow, limit - _budget_term(instance, flow, state.budget_multiplier)):
                commit(flow)
                _record(instance, flow, walk)
                continue
        undo(instance, flow)
        total.travel = travel
