"""Who charges where under one layout, with a journal so that a trial change can be undone.

Vehicles sit in trips, which are linked by sink and by point. One more sink than the sites have
stands for "unserved". A full sink has a price, and each vehicle is where its travel plus
the price is least; `balance` restores that after a change.
"""

from typing import NamedTuple

import numpy as np

from evplanner.model.arrays import Floats, Indices, Ints
from evplanner.solvers.auto.kernels.instance import Instance
from evplanner.solvers.auto.kernels.jit import ITEM, Records, part, records, wide


class Flow(NamedTuple):
    """The state, and the scratch space of the functions that work on it."""

    total: Records
    uses: Records
    """For each use: its capacity in all, its required vehicles, and how many of those are stranded."""
    drawn: Floats
    """At each substation. `total.overdraw` sums what passes the headroom."""
    sinks: Records
    """Each holds the mix of its site."""
    price: Floats
    """`inf` at a sink with no capacity."""
    trips: Records
    first_trip: Indices
    journal: Records
    touched: Indices
    """The sinks changed since the last commit."""
    queue: Indices
    near_start: Ints
    near: Records
    """For each sink, the points that it could plausibly serve, with `key` the cost of a vehicle."""
    items: Records
    spare: Records
    buckets: Indices
    gain: Floats


def new_flow(instance: Instance) -> Flow:
    """An empty flow; `reset` gives it a layout."""
    points = len(instance.vehicles)
    sinks = len(instance.slot)
    most_trips = min(int(instance.vehicles.sum()), 16 * (points + sinks)) + 2 * sinks + 16
    return Flow(
        total=records(1, "travel spend overdraw", "trips vacant journal touched"),
        uses=records(instance.uses, "", "capacity required stranded"),
        drawn=np.zeros(len(instance.headroom)),
        sinks=records(
            sinks, "distance old_price", "load capacity", "mix old_mix is_touched head via via_pair to first_item items"
        ),
        price=np.zeros(sinks),
        trips=records(most_trips, "cost", "amount", "point sink pair next previous sibling"),
        first_trip=np.zeros(points, dtype=np.int32),
        journal=records(36 * most_trips + 4 * sinks + 50_000, "", "amount", "point sink pair to"),
        touched=np.zeros(sinks, dtype=np.int32),
        queue=np.zeros(sinks, dtype=np.int32),
        near_start=np.zeros(sinks + 1, dtype=np.int64),
        near=np.zeros(len(instance.sink), ITEM),
        items=np.zeros(most_trips, ITEM),
        spare=np.zeros(most_trips, ITEM),
        buckets=np.zeros(most_trips, dtype=np.int32),
        gain=np.zeros(len(instance.mix_cost)),
    )


@part
def unserved_sink(flow: Flow) -> int:
    """The sink that stands for no station."""
    return len(flow.sinks) - 1


@part
def mix_at(instance: Instance, flow: Flow, site: int) -> int:
    """A site's mix; -1 if it is closed."""
    return wide(flow.sinks[site * instance.uses].mix)


@part
def touch(flow: Flow, sink: int) -> None:
    """Remember a sink's mix and price before its first change."""
    own = flow.sinks[sink]
    total = flow.total[0]
    if not own.is_touched:
        own.is_touched = 1
        own.old_mix = own.mix
        own.old_price = flow.price[sink]
        flow.touched[total.touched] = sink
        total.touched += 1


@part
def _account(instance: Instance, flow: Flow, site: int, mix: int, sign: int) -> None:
    """Add a mix to the money spent and the power drawn, or take it off."""
    if mix < 0:
        return
    total = flow.total[0]
    total.spend += sign * instance.mix_cost[mix]
    substation = instance.substation[site]
    if substation >= 0:
        total.overdraw -= max(flow.drawn[substation] - instance.headroom[substation], 0.0)
        flow.drawn[substation] += sign * instance.mix_draw[mix]
        total.overdraw += max(flow.drawn[substation] - instance.headroom[substation], 0.0)


@part
def set_mix(instance: Instance, flow: Flow, site: int, mix: int) -> None:
    """Change a station's chargers, and nothing else."""
    _account(instance, flow, site, mix_at(instance, flow, site), wide(-1))
    _account(instance, flow, site, mix, wide(1))
    for use in range(instance.uses):
        sink = site * instance.uses + use
        touch(flow, sink)
        own = flow.sinks[sink]
        capacity = instance.mix_capacity[mix, use] if mix >= 0 else 0
        flow.uses[use].capacity += capacity - own.capacity
        own.mix = mix
        own.capacity = capacity


@part
def _trip_at(flow: Flow, point: int, sink: int) -> int:
    at = wide(flow.first_trip[point])
    while at >= 0 and flow.trips[at].sink != sink:
        at = wide(flow.trips[at].sibling)
    return at


@part
def _new_trip(instance: Instance, flow: Flow, point: int, pair: int, sink: int) -> int:
    total = flow.total[0]
    at = total.vacant
    if at >= 0:
        total.vacant = flow.trips[at].next
    else:
        at = total.trips
        total.trips += 1
    trip = flow.trips[at]
    trip.point = point
    trip.sink = sink
    trip.pair = pair
    trip.amount = 0
    trip.cost = instance.cost[pair] if pair >= 0 else instance.penalty[point]
    trip.sibling = flow.first_trip[point]
    trip.next = flow.sinks[sink].head
    trip.previous = -1
    if trip.next >= 0:
        flow.trips[trip.next].previous = at
    flow.sinks[sink].head = flow.first_trip[point] = at
    return at


@part
def _count(instance: Instance, flow: Flow, at: int, amount: int) -> None:
    trip = flow.trips[at]
    trip.amount += amount
    flow.sinks[trip.sink].load += amount
    flow.total[0].travel += amount * trip.cost
    if trip.pair < 0 and instance.required[trip.point]:
        flow.uses[instance.use[trip.point]].stranded += amount


@part
def _add(instance: Instance, flow: Flow, point: int, pair: int, amount: int) -> None:
    sink = wide(instance.sink[pair]) if pair >= 0 else unserved_sink(flow)
    at = _trip_at(flow, point, sink)
    if at < 0:
        at = _new_trip(instance, flow, point, pair, sink)
    _count(instance, flow, at, amount)


@part
def _remove(instance: Instance, flow: Flow, at: int, amount: int) -> None:
    _count(instance, flow, at, -amount)
    trips = flow.trips
    trip = trips[at]
    if trip.amount > 0:
        return
    if trip.previous >= 0:
        trips[trip.previous].next = trip.next
    else:
        flow.sinks[trip.sink].head = trip.next
    if trip.next >= 0:
        trips[trip.next].previous = trip.previous
    before = flow.first_trip[trip.point]
    if before == at:
        flow.first_trip[trip.point] = trip.sibling
    else:
        while trips[before].sibling != at:
            before = trips[before].sibling
        trips[before].sibling = trip.sibling
    trip.next = flow.total[0].vacant
    flow.total[0].vacant = at


@part
def move(instance: Instance, flow: Flow, at: int, pair: int, amount: int) -> None:
    """Send some vehicles of a trip along another pair; -1 leaves them unserved."""
    trip = flow.trips[at]
    entry = flow.journal[flow.total[0].journal]
    flow.total[0].journal += 1
    entry.point = trip.point
    entry.sink = trip.sink
    entry.pair = trip.pair
    entry.amount = amount
    entry.to = instance.sink[pair] if pair >= 0 else unserved_sink(flow)
    touch(flow, wide(entry.sink))
    touch(flow, wide(entry.to))
    _remove(instance, flow, at, amount)
    _add(instance, flow, wide(entry.point), pair, amount)


@part
def commit(flow: Flow) -> None:
    """Keep the changes made since the last commit."""
    total = flow.total[0]
    for at in range(total.touched):
        flow.sinks[flow.touched[at]].is_touched = 0
    total.touched = total.journal = 0


@part
def undo(instance: Instance, flow: Flow) -> None:
    """Take back the changes made since the last commit."""
    total = flow.total[0]
    for at in range(total.journal - 1, -1, -1):
        entry = flow.journal[at]
        _remove(instance, flow, _trip_at(flow, wide(entry.point), wide(entry.to)), entry.amount)
        _add(instance, flow, wide(entry.point), wide(entry.pair), entry.amount)
    for at in range(total.touched):
        sink = wide(flow.touched[at])
        own = flow.sinks[sink]
        flow.price[sink] = own.old_price
        if own.mix != own.old_mix:
            set_mix(instance, flow, sink // instance.uses, wide(own.old_mix))
    commit(flow)


@part
def best_pair(instance: Instance, flow: Flow, point: int) -> int:
    """The pair on which a vehicle's travel plus the price is least; -1 if it is better left unserved."""
    best = -1
    least = instance.penalty[point]
    for pair in range(instance.start[point], instance.start[point + 1]):
        if instance.cost[pair] >= least:
            break
        charge = instance.cost[pair] + flow.price[instance.sink[pair]]
        if charge < least:
            best = pair
            least = charge
    return best


@part
def reset(instance: Instance, flow: Flow, layout: Ints) -> None:
    """Start from a layout with every vehicle at its nearest station, however full that is."""
    total = flow.total[0]
    total.travel = total.spend = total.overdraw = 0.0
    total.trips = total.journal = total.touched = 0
    total.vacant = -1
    for use in flow.uses:
        use.capacity = use.required = use.stranded = 0
    for substation in range(len(flow.drawn)):
        flow.drawn[substation] = 0.0
        total.overdraw += max(-instance.headroom[substation], 0.0)
    for own in flow.sinks:
        own.load = own.capacity = own.is_touched = 0
        own.head = own.mix = -1
        own.distance = np.inf
    for site in range(len(layout)):
        if layout[site] >= 0:
            set_mix(instance, flow, site, layout[site])
    flow.sinks[unserved_sink(flow)].capacity = 2**62
    for sink in range(len(flow.sinks)):
        flow.price[sink] = 0.0 if flow.sinks[sink].capacity > 0 else np.inf
    for point in range(len(instance.vehicles)):
        flow.first_trip[point] = -1
        flow.uses[instance.use[point]].required += instance.vehicles[point] * instance.required[point]
        if instance.vehicles[point] > 0:
            _add(instance, flow, point, best_pair(instance, flow, point), instance.vehicles[point])
    commit(flow)


@part
def find_near(instance: Instance, flow: Flow, depth: int) -> None:
    """List for each sink the points to which it is at most `depth` stations beyond their own."""
    start = flow.near_start
    for sink in range(len(start)):
        start[sink] = 0
    # The first round counts each sink's points, and the second writes them.
    for filling in range(2):
        for point in range(len(instance.vehicles)):
            if flow.first_trip[point] < 0:
                continue
            own = flow.trips[flow.first_trip[point]].pair
            beyond = 0
            for pair in range(instance.start[point], instance.start[point + 1]):
                sink = instance.sink[pair]
                if filling:
                    entry = flow.near[start[sink + 1]]
                    entry.key = instance.cost[pair]
                    entry.id = point
                    entry.pair = pair
                start[sink + 2 - filling] += 1
                beyond += pair > own and flow.price[sink] < np.inf
                if beyond == depth:
                    break
        if not filling:
            for sink in range(2, len(start)):
                start[sink] += start[sink - 1]
