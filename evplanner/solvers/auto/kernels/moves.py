"""The random changes that the annealing tries: resizing, opening, closing and relocating stations."""

from typing import NamedTuple

import numpy as np

from evplanner.model.arrays import Floats, Ints
from evplanner.solvers.auto.kernels.flow import Flow, mix_at, unserved_sink
from evplanner.solvers.auto.kernels.instance import Instance
from evplanner.solvers.auto.kernels.jit import Records, part, pick, records, wide
from evplanner.solvers.auto.kernels.params import MoveParams
from evplanner.solvers.auto.kernels.rebuilding import BEST_MIX
from evplanner.solvers.auto.kernels.resizing import larger_mix, like_mix, smaller_mix


class Walk(NamedTuple):
    """An annealing run's controls, and the best layout and trips that it has met."""

    params: MoveParams
    resizes: bool
    """Whether any site has a choice of mixes."""
    state: Records
    changes: Records
    """The sites and their new mixes, of the move that is being tried."""
    uses: Records
    """For each use: the usual cost of sending a vehicle elsewhere, and the multiplier on a stranded one."""
    acceptance: Floats
    """The chance that a closed site, once drawn, is tried."""
    layout: Ints
    price: Floats
    trips: Records


def new_walk(instance: Instance, flow: Flow, params: MoveParams) -> Walk:
    """A walk that has met nothing yet."""
    sites = len(instance.free)
    return Walk(
        params=params,
        resizes=bool((np.diff(instance.mix_start) > 1).any()),
        state=records(1, "best budget_multiplier least_multiplier", "trips changes"),
        changes=records(16, "", "site mix"),
        uses=records(instance.uses, "detour stranding_multiplier"),
        acceptance=np.ones(sites),
        layout=np.full(sites, -1),
        price=np.zeros(len(flow.price)),
        trips=np.zeros(len(flow.trips), flow.trips.dtype),
    )


@part
def _any_open(instance: Instance, flow: Flow, movable: bool) -> int:
    for _ in range(4 * len(instance.free)):
        site = pick(len(instance.free))
        if mix_at(instance, flow, site) >= 0 and (instance.free[site] or not movable):
            return site
    return -1


@part
def _any_use(instance: Instance, flow: Flow, site: int) -> int:
    """A use at random, if possible one that this station serves."""
    first = pick(instance.uses) if instance.uses > 1 else 0
    for use in range(first, first + instance.uses):
        if flow.sinks[site * instance.uses + use % instance.uses].capacity > 0:
            return use % instance.uses
    return first


@part
def _point_of(flow: Flow, sink: int) -> int:
    """An entry of `near`, if possible for a point that this sink serves."""
    first = flow.near_start[sink]
    count = flow.near_start[sink + 1] - first
    entry = -1
    for _ in range(min(4 * count, 30)):
        entry = first + pick(count)
        if flow.trips[flow.first_trip[flow.near[entry].id]].sink == sink:
            break
    return entry


@part
def _site_beside(instance: Instance, flow: Flow, sink: int, draws: int) -> int:
    """A site that is about as near to one of a sink's points. Of several points, that with the fewest nearer sites."""
    point = -1
    least = len(instance.sink)
    for _ in range(draws):
        entry = _point_of(flow, sink)
        if entry >= 0 and flow.near[entry].pair - instance.start[flow.near[entry].id] < least:
            point = flow.near[entry].id
            least = flow.near[entry].pair - instance.start[point]
    if point < 0:
        return pick(len(instance.free))
    first = instance.start[point]
    return instance.sink[first + pick(min(least + 3, instance.start[point + 1] - first))] // instance.uses


@part
def _site_for_unserved(instance: Instance, flow: Flow) -> int:
    """Half of the time, a site in reach of vehicles that have none; else any site."""
    waiting = flow.sinks[unserved_sink(flow)].head
    if waiting >= 0 and np.random.random() < 0.5:
        while flow.trips[waiting].next >= 0 and np.random.random() < 0.9:
            waiting = flow.trips[waiting].next
        point = flow.trips[waiting].point
        reach = instance.start[point + 1] - instance.start[point]
        if reach > 0:
            return instance.sink[instance.start[point] + pick(reach)] // instance.uses
    return pick(len(instance.free))


@part
def _closed_site(instance: Instance, flow: Flow, walk: Walk, beside: int) -> int:
    """A closed site: near the station `beside`, or for -1 near unserved demand or else anywhere."""
    draws = wide(1)
    if np.random.random() < walk.params.short_steps:
        draws += pick(walk.params.most_draws)
    sink = beside * instance.uses + _any_use(instance, flow, beside) if beside >= 0 else -1
    for _ in range(walk.params.tries):
        site = _site_beside(instance, flow, sink, draws) if beside >= 0 else _site_for_unserved(instance, flow)
        if instance.free[site] and mix_at(instance, flow, site) < 0 and np.random.random() < walk.acceptance[site]:
            return site
    return -1


@part
def _neighbour(instance: Instance, flow: Flow, site: int, use: int) -> int:
    """An open station that competes with this one for a use."""
    sink = site * instance.uses + use
    first = flow.near_start[sink]
    count = flow.near_start[sink + 1] - first
    for _ in range(min(count, 10)):
        other = flow.trips[flow.first_trip[flow.near[first + pick(count)].id]].sink
        if other != sink and other != unserved_sink(flow):
            return other // instance.uses
    return -1


@part
def _plan(walk: Walk, site: int, mix: int) -> None:
    change = walk.changes[walk.state[0].changes]
    change.site = site
    change.mix = mix
    walk.state[0].changes += 1


@part
def _will_be_open(instance: Instance, flow: Flow, walk: Walk, site: int) -> bool:
    mix = mix_at(instance, flow, site)
    for at in range(walk.state[0].changes):
        if walk.changes[at].site == site:
            mix = walk.changes[at].mix
    return mix != -1


@part
def _rival(instance: Instance, flow: Flow, walk: Walk, site: int, leaving: int) -> int:
    """A station other than `leaving` that would be too close to this site."""
    for at in range(instance.conflict_start[site], instance.conflict_start[site + 1]):
        other = instance.conflict_site[at]
        if other != leaving and _will_be_open(instance, flow, walk, other):
            return other
    return -1


@part
def _relocate(instance: Instance, flow: Flow, walk: Walk, old: int, beside: int) -> bool:
    """Move `old` to a site near `beside`. A station too close to that site moves in its place, or aside."""
    for moved in range(3):
        new = _closed_site(instance, flow, walk, beside)
        if new < 0 or _will_be_open(instance, flow, walk, new):
            return False
        rival = _rival(instance, flow, walk, new, old)
        if rival >= 0 and moved == 0 and np.random.random() < 0.5:
            old = rival
            rival = _rival(instance, flow, walk, new, old)
        model = mix_at(instance, flow, old)
        if model < 0 or not instance.free[old] or not _will_be_open(instance, flow, walk, old):
            return False
        _plan(walk, old, wide(-1))
        _plan(walk, new, like_mix(instance, new, model, np.inf) if np.random.random() < 0.5 else wide(BEST_MIX))
        if rival < 0:
            return True
        if _rival(instance, flow, walk, new, rival) >= 0:
            return False
        old = beside = rival
    return False


@part
def _resize(instance: Instance, flow: Flow, walk: Walk, site: int, use: int, direction: int) -> bool:
    if site < 0:
        return False
    mix = mix_at(instance, flow, site)
    for _ in range(1 if np.random.random() < 0.6 else 2 + pick(wide(2))):
        mix = larger_mix(instance, site, mix, use) if direction > 0 else smaller_mix(instance, site, mix, use)
        if mix < 0:
            return False
    _plan(walk, site, mix)
    return True


@part
def _resize_one_or_two(instance: Instance, flow: Flow, walk: Walk) -> bool:
    """Resize a station and, more often than not, another the opposite way."""
    site = _any_open(instance, flow, False)
    use = pick(instance.uses)
    direction = 2 * pick(wide(2)) - 1
    if not _resize(instance, flow, walk, site, use, direction):
        return False
    draw = np.random.random()
    if draw > 0.7:
        return True
    other = _neighbour(instance, flow, site, use) if draw < 0.5 else _any_open(instance, flow, False)
    return _resize(instance, flow, walk, other, use, -direction)


@part
def _open_or_close(instance: Instance, flow: Flow, walk: Walk, old: int) -> bool:
    """Open a station, or close `old` and perhaps enlarge a neighbour."""
    draw = np.random.random()
    if draw < 0.4 and old >= 0:
        _plan(walk, old, wide(-1))
        if draw < 0.2:
            use = _any_use(instance, flow, old)
            _resize(instance, flow, walk, _neighbour(instance, flow, old, use), use, wide(1))
        return True
    new = _closed_site(instance, flow, walk, wide(-1))
    if new < 0 or _rival(instance, flow, walk, new, new) >= 0:
        return False
    _plan(walk, new, wide(BEST_MIX))
    return True


@part
def plan_move(instance: Instance, flow: Flow, walk: Walk) -> bool:
    """Write a random move into the walk's `changes`. False if it came to nothing."""
    params = walk.params
    if walk.resizes and np.random.random() < params.resizes:
        return _resize_one_or_two(instance, flow, walk)
    old = _any_open(instance, flow, True)
    if instance.picks < 0 and np.random.random() < params.count_changes:
        return _open_or_close(instance, flow, walk, old)
    if old < 0:
        return False
    draw = np.random.random()
    for _ in range(2 if params.jumps <= draw < params.jumps + params.paired else 1):
        if old >= 0:
            if not _relocate(instance, flow, walk, old, -1 if draw < params.jumps else old):
                return False
            old = _neighbour(instance, flow, old, _any_use(instance, flow, old))
    return True


@part
def plan_refit(instance: Instance, flow: Flow, walk: Walk) -> None:
    """Write the changes that fit the chargers of the stations which a move has reached to their new loads."""
    total = flow.total[0]
    state = walk.state[0]
    share = np.random.random()
    wants_saving = instance.minimises_cost or total.spend > instance.budget or total.overdraw > 0
    for at in range(total.touched):
        touched = flow.sinks[flow.touched[at]]
        if touched.mix < 0 or touched.mix != touched.old_mix or state.changes == len(walk.changes):
            continue
        site = flow.touched[at] // instance.uses
        best = wide(touched.mix)
        least = np.inf
        for mix in range(instance.mix_start[site], instance.mix_start[site + 1]):
            value = state.budget_multiplier * instance.mix_cost[mix]
            for use in range(instance.uses):
                sink = site * instance.uses + use
                turned_away = flow.sinks[sink].load - instance.mix_capacity[mix, use]
                if turned_away > 0:
                    value += (flow.price[sink] + share * walk.uses[use].detour) * turned_away
            if value < least:
                best = mix
                least = value
        if best > touched.mix or (best < touched.mix and wants_saving):
            _plan(walk, site, best)
