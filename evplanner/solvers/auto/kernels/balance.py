"""The best assignment for a layout, by successive shortest paths between stations.

An overloaded station pushes vehicles down the cheapest chain to one with room, and prices rise
along the way. A station with a price and room pulls vehicles in, and prices fall. Travel plus the
priced imbalance is a lower bound that rises with each path, so a bad change is given up early.
"""

import numpy as np

from evplanner.model.arrays import Ints
from evplanner.solvers.auto.kernels.flow import Flow, commit, move, reset, touch
from evplanner.solvers.auto.kernels.instance import Instance
from evplanner.solvers.auto.kernels.jit import kernel, part, wide


@part
def _nearest_waiting(flow: Flow, done: int, seen: int) -> int:
    """Bring the nearest station not yet expanded to the front of the queue."""
    queue, best = flow.queue, done
    for at in range(done + 1, seen):
        if flow.stations[queue[at]].distance < flow.stations[queue[best]].distance:
            best = at
    queue[done], queue[best] = queue[best], queue[done]
    return wide(queue[done])


@part
def _reprice(flow: Flow, done: int, seen: int, length: float, sign: float) -> None:
    for at in range(seen):
        site = wide(flow.queue[at])
        if at < done:
            touch(flow, site)
            flow.price[site] = max(flow.price[site] + sign * (length - flow.stations[site].distance), 0.0)
        flow.stations[site].distance = np.inf


@part
def _push(instance: Instance, flow: Flow, source: int) -> None:
    stations, trips, price, unserved = flow.stations, flow.trips, flow.price, len(instance.free)
    flow.queue[0], stations[source].distance = source, 0.0
    done, seen, length, end = wide(0), wide(1), np.inf, unserved
    while done < seen:
        here = _nearest_waiting(flow, done, seen)
        so_far = stations[here].distance
        if so_far >= length:
            break
        done += 1
        at = stations[here].head
        while at >= 0:
            point, base = trips[at].point, so_far - trips[at].cost - price[here]
            if base + instance.penalty[point] < length:
                length, end = max(base + instance.penalty[point], so_far), unserved
                stations[end].via, stations[end].via_pair = at, -1
            for pair in range(instance.start[point], instance.start[point + 1]):
                distance = base + instance.cost[pair]
                if distance >= length:
                    break
                site = instance.site[pair]
                distance = max(distance + price[site], so_far)
                if distance < length and distance < stations[site].distance:
                    station = stations[site]
                    if station.distance == np.inf:
                        flow.queue[seen] = site
                        seen += 1
                    station.distance, station.via, station.via_pair = distance, at, pair
                    if station.load < station.capacity:
                        length, end = distance, site
            at = trips[at].next
    _reprice(flow, done, seen, length, 1.0)
    amount = min(stations[source].load - stations[source].capacity, stations[end].capacity - stations[end].load)
    site = end
    while site != source:
        amount = min(amount, trips[stations[site].via].amount)
        site = trips[stations[site].via].site
    while end != source:
        station = stations[end]
        end = trips[station.via].site
        move(instance, flow, wide(station.via), wide(station.via_pair), amount)


@part
def _pull(instance: Instance, flow: Flow, target: int) -> None:
    stations, trips, price = flow.stations, flow.trips, flow.price
    flow.queue[0], stations[target].distance = target, 0.0
    done, seen, length, end = wide(0), wide(1), price[target], target
    while done < seen:
        here = _nearest_waiting(flow, done, seen)
        so_far = stations[here].distance
        if so_far >= length:
            break
        done += 1
        for entry in range(flow.near_start[here], flow.near_start[here + 1]):
            near = flow.near[entry]
            at = flow.first_trip[near.id]
            while at >= 0:
                site = trips[at].site
                distance = so_far + max(near.key + price[here] - trips[at].cost - price[site], 0.0)
                if distance < length and distance < stations[site].distance:
                    station = stations[site]
                    if station.distance == np.inf:
                        flow.queue[seen] = site
                        seen += 1
                    station.distance, station.via, station.via_pair, station.to = distance, at, near.pair, here
                    if distance + price[site] < length:
                        length, end = distance + price[site], site
                at = trips[at].sibling
    _reprice(flow, done, seen, length, -1.0)
    touch(flow, end)
    price[end] = 0.0
    amount, site = stations[target].capacity - stations[target].load, end
    while site != target:
        amount = min(amount, trips[stations[site].via].amount)
        site = stations[site].to
    while end != target:
        move(instance, flow, wide(stations[end].via), wide(stations[end].via_pair), amount)
        end = stations[end].to


@part
def _may_go_on(instance: Instance, flow: Flow) -> bool:
    """Whether the search is still on, and the buffers have room for one more path."""
    total, longest = flow.total[0], len(flow.queue) + 8
    has_room = total.journal + longest < len(flow.journal) and total.trips + longest < len(flow.trips)
    return has_room and not instance.halt[0]


@part
def balance(instance: Instance, flow: Flow, limit: float) -> bool:
    """Settle the stations changed since the last commit; give up once travel must reach `limit`."""
    total = flow.total[0]
    while _may_go_on(instance, flow):
        bound, fullest, emptiest, most, least = total.travel, -1, -1, 0, 0
        for at in range(total.touched):
            site = flow.touched[at]
            excess = flow.stations[site].load - flow.stations[site].capacity
            if excess > most:
                fullest, most = site, excess
            if 0.0 < flow.price[site] < np.inf:
                bound += excess * flow.price[site]
                if excess < least:
                    emptiest, least = site, excess
        if bound >= limit:
            return False
        if fullest >= 0:
            _push(instance, flow, fullest)
        elif emptiest >= 0:
            _pull(instance, flow, emptiest)
        else:
            return True
    return False


@kernel
def assign(instance: Instance, flow: Flow, layout: Ints) -> bool:
    """Find the best assignment for a layout from nothing. False if it had to give up."""
    reset(instance, flow, layout)
    for site in range(len(layout)):
        while flow.stations[site].load > flow.stations[site].capacity:
            if not _may_go_on(instance, flow):
                return False
            _push(instance, flow, site)
            commit(flow)
    return True
