"""Who charges where under one layout, with a journal so that a trial change can be undone.

Vehicles sit in trips, which are linked by station and by point. One station more than there are
sites stands for "unserved". A full station has a price, and each vehicle is where its travel plus
the price is least; `balance` restores that after a change.
"""

from typing import NamedTuple

import numpy as np

from evplanner.model.arrays import Floats, Indices, Ints
from evplanner.solvers.auto.kernels.instance import Instance
from evplanner.solvers.auto.kernels.jit import ITEM, Records, part, records, sort_falling, wide


class Flow(NamedTuple):
    """The state, and the scratch space of the functions that work on it."""

    total: Records
    stations: Records
    price: Floats
    """`inf` at a closed site."""
    trips: Records
    first_trip: Indices
    journal: Records
    touched: Indices
    """The stations changed since the last commit."""
    queue: Indices
    near_start: Ints
    near: Records
    """For each site, the points that it could plausibly serve, with `key` the cost of a vehicle."""
    items: Records
    spare: Records
    buckets: Indices


def new_flow(instance: Instance) -> Flow:
    """An empty flow; `reset` gives it a layout."""
    points, nodes = len(instance.vehicles), len(instance.free) + 1
    most_trips = min(int(instance.vehicles.sum()), 16 * (points + nodes)) + 2 * nodes + 16
    return Flow(
        total=records(1, "travel spend", "capacity trips vacant journal touched"),
        stations=records(nodes, "distance old_price", "load capacity", "mix old_mix is_touched head via via_pair to"),
        price=np.zeros(nodes),
        trips=records(most_trips, "cost", "amount", "point site pair next previous sibling"),
        first_trip=np.zeros(points, dtype=np.int32),
        journal=records(8 * most_trips + 4 * nodes + 50_000, "", "amount", "point site pair to"),
        touched=np.zeros(nodes, dtype=np.int32),
        queue=np.zeros(nodes, dtype=np.int32),
        near_start=np.zeros(nodes + 1, dtype=np.int64),
        near=np.zeros(len(instance.site), ITEM),
        items=np.zeros(most_trips, ITEM),
        spare=np.zeros(most_trips, ITEM),
        buckets=np.zeros(most_trips, dtype=np.int32),
    )


@part
def touch(flow: Flow, site: int) -> None:
    """Remember a station's mix and price before its first change."""
    station, total = flow.stations[site], flow.total[0]
    if not station.is_touched:
        station.is_touched, station.old_mix, station.old_price = 1, station.mix, flow.price[site]
        flow.touched[total.touched] = site
        total.touched += 1


@part
def set_mix(instance: Instance, flow: Flow, site: int, mix: int) -> None:
    """Change a station's chargers, and nothing else."""
    touch(flow, site)
    station, total = flow.stations[site], flow.total[0]
    if station.mix >= 0:
        total.spend -= instance.mix_cost[station.mix]
    total.capacity -= station.capacity
    station.mix, station.capacity = mix, 0
    if mix >= 0:
        station.capacity = instance.mix_capacity[mix]
        total.spend += instance.mix_cost[mix]
    total.capacity += station.capacity


@part
def _trip_at(flow: Flow, point: int, site: int) -> int:
    at = wide(flow.first_trip[point])
    while at >= 0 and flow.trips[at].site != site:
        at = wide(flow.trips[at].sibling)
    return at


@part
def _add(instance: Instance, flow: Flow, point: int, pair: int, amount: int) -> None:
    site = instance.site[pair] if pair >= 0 else len(instance.free)
    total, station = flow.total[0], flow.stations[site]
    at = _trip_at(flow, point, site)
    if at < 0:
        if total.vacant >= 0:
            at, total.vacant = total.vacant, flow.trips[total.vacant].next
        else:
            at, total.trips = total.trips, total.trips + 1
        trip = flow.trips[at]
        trip.point, trip.site, trip.pair, trip.amount = point, site, pair, 0
        trip.cost = instance.cost[pair] if pair >= 0 else instance.penalty[point]
        trip.sibling, trip.next, trip.previous = flow.first_trip[point], station.head, -1
        if station.head >= 0:
            flow.trips[station.head].previous = at
        station.head = flow.first_trip[point] = at
    flow.trips[at].amount += amount
    station.load += amount
    total.travel += amount * flow.trips[at].cost


@part
def _remove(flow: Flow, at: int, amount: int) -> None:
    trips, total = flow.trips, flow.total[0]
    trip = trips[at]
    trip.amount -= amount
    flow.stations[trip.site].load -= amount
    total.travel -= amount * trip.cost
    if trip.amount > 0:
        return
    if trip.previous >= 0:
        trips[trip.previous].next = trip.next
    else:
        flow.stations[trip.site].head = trip.next
    if trip.next >= 0:
        trips[trip.next].previous = trip.previous
    before = flow.first_trip[trip.point]
    if before == at:
        flow.first_trip[trip.point] = trip.sibling
    else:
        while trips[before].sibling != at:
            before = trips[before].sibling
        trips[before].sibling = trip.sibling
    trip.next, total.vacant = total.vacant, at


@part
def move(instance: Instance, flow: Flow, at: int, pair: int, amount: int) -> None:
    """Send some vehicles of a trip along another pair; -1 leaves them unserved."""
    trip, entry = flow.trips[at], flow.journal[flow.total[0].journal]
    flow.total[0].journal += 1
    entry.point, entry.site, entry.pair, entry.amount = trip.point, trip.site, trip.pair, amount
    entry.to = instance.site[pair] if pair >= 0 else len(instance.free)
    touch(flow, wide(entry.site))
    touch(flow, wide(entry.to))
    _remove(flow, at, amount)
    _add(instance, flow, wide(entry.point), pair, amount)


@part
def commit(flow: Flow) -> None:
    """Keep the changes made since the last commit."""
    total = flow.total[0]
    for at in range(total.touched):
        flow.stations[flow.touched[at]].is_touched = 0
    total.touched = total.journal = 0


@part
def undo(instance: Instance, flow: Flow) -> None:
    """Take back the changes made since the last commit."""
    total = flow.total[0]
    for at in range(total.journal - 1, -1, -1):
        entry = flow.journal[at]
        _remove(flow, _trip_at(flow, wide(entry.point), wide(entry.to)), entry.amount)
        _add(instance, flow, wide(entry.point), wide(entry.pair), entry.amount)
    for at in range(total.touched):
        site = wide(flow.touched[at])
        flow.price[site] = flow.stations[site].old_price
        if flow.stations[site].mix != flow.stations[site].old_mix:
            set_mix(instance, flow, site, wide(flow.stations[site].old_mix))
    commit(flow)


@part
def _best_pair(instance: Instance, flow: Flow, point: int) -> int:
    best, least = -1, instance.penalty[point]
    for pair in range(instance.start[point], instance.start[point + 1]):
        if instance.cost[pair] >= least:
            break
        charge = instance.cost[pair] + flow.price[instance.site[pair]]
        if charge < least:
            best, least = pair, charge
    return best


@part
def reset(instance: Instance, flow: Flow, layout: Ints) -> None:
    """Start from a layout with every vehicle at its nearest station, however full that is."""
    total, unserved = flow.total[0], len(instance.free)
    total.travel = total.spend = 0.0
    total.capacity = total.trips = total.journal = total.touched = 0
    total.vacant = -1
    for site in range(unserved + 1):
        station = flow.stations[site]
        station.load = station.capacity = station.is_touched = 0
        station.head = station.mix = -1
        station.distance = flow.price[site] = np.inf
        if site < unserved and layout[site] >= 0:
            set_mix(instance, flow, site, layout[site])
            flow.price[site] = 0.0
    flow.price[unserved], flow.stations[unserved].capacity = 0.0, 2**62
    for point in range(len(instance.vehicles)):
        flow.first_trip[point] = -1
        if instance.vehicles[point] > 0:
            _add(instance, flow, point, _best_pair(instance, flow, point), instance.vehicles[point])
    commit(flow)


@part
def find_near(instance: Instance, flow: Flow, depth: int) -> None:
    """List for each site the points to which it is at most `depth` stations beyond their own."""
    start = flow.near_start
    for site in range(len(start)):
        start[site] = 0
    for filling in range(2):
        for point in range(len(instance.vehicles)):
            if flow.first_trip[point] < 0:
                continue
            own, beyond = flow.trips[flow.first_trip[point]].pair, 0
            for pair in range(instance.start[point], instance.start[point + 1]):
                site = instance.site[pair]
                if filling:
                    entry = flow.near[start[site + 1]]
                    entry.key, entry.id, entry.pair = instance.cost[pair], point, pair
                start[site + 2 - filling] += 1
                beyond += pair > own and flow.price[site] < np.inf
                if beyond == depth:
                    break
        if not filling:
            for site in range(2, len(start)):
                start[site] += start[site - 1]


@part
def close_site(instance: Instance, flow: Flow, site: int) -> None:
    """Close a station, and send its vehicles wherever is next best."""
    set_mix(instance, flow, site, wide(-1))
    flow.price[site] = np.inf
    while flow.stations[site].head >= 0:
        at = wide(flow.stations[site].head)
        move(instance, flow, at, _best_pair(instance, flow, wide(flow.trips[at].point)), flow.trips[at].amount)


@part
def open_site(instance: Instance, flow: Flow, site: int, mix: int, budget_multiplier: float) -> None:
    """Open a station and fill it with those who gain most.

    With `mix` -1, it gets the mix whose gain most exceeds its cost times `budget_multiplier`.
    """
    items, trips = flow.items, flow.trips
    count = wide(0)
    for entry in range(flow.near_start[site], flow.near_start[site + 1]):
        near = flow.near[entry]
        at = flow.first_trip[near.id]
        while at >= 0:
            gain = trips[at].cost + flow.price[trips[at].site] - near.key
            if gain > 1e-12 * near.key:
                items[count].key, items[count].id, items[count].pair = gain, at, near.pair
                count += 1
            at = trips[at].sibling
    sort_falling(items, wide(0), count, flow.spare, flow.buckets)
    if mix < 0:
        best, gained, filled, at = np.inf, 0.0, 0, 0
        for option in range(instance.mix_start[site], instance.mix_start[site + 1]):
            while at < count and filled + trips[items[at].id].amount <= instance.mix_capacity[option]:
                filled += trips[items[at].id].amount
                gained += trips[items[at].id].amount * items[at].key
                at += 1
            part = (instance.mix_capacity[option] - filled) * items[at].key if at < count else 0.0
            value = budget_multiplier * instance.mix_cost[option] - gained - part
            if value < best:
                best, mix = value, option
    set_mix(instance, flow, site, mix)
    flow.price[site] = 0.0
    station = flow.stations[site]
    for at in range(count):
        wanting = trips[items[at].id].amount
        amount = min(wanting, station.capacity - station.load)
        if amount > 0:
            move(instance, flow, wide(items[at].id), wide(items[at].pair), amount)
        if amount < wanting:
            flow.price[site] = items[at].key
            break
