"""The best assignment for a layout, by successive shortest paths between sinks.

An overloaded sink pushes vehicles down the cheapest chain to one with room, and prices rise
along the way. A sink with a price and room pulls vehicles in, and prices fall. Travel plus the
priced imbalance is a lower bound that rises with each path, so a bad change is given up early.
"""

import numpy as np

from evplanner.model.arrays import Ints
from evplanner.solvers.auto.kernels.flow import Flow, commit, move, reset, touch, unserved_sink
from evplanner.solvers.auto.kernels.instance import Instance
from evplanner.solvers.auto.kernels.jit import kernel, part, wide


@part
def _nearest_waiting(flow: Flow, done: int, seen: int) -> int:
    """Bring the nearest sink not yet expanded to the front of the queue."""
    queue = flow.queue
    best = done
    for at in range(done + 1, seen):
        if flow.sinks[queue[at]].distance < flow.sinks[queue[best]].distance:
            best = at
    queue[done], queue[best] = queue[best], queue[done]
    return wide(queue[done])


@part
def _reach(flow: Flow, seen: int, sink: int, distance: float, trip: int, pair: int) -> int:
    """Record a shorter way to a sink, and give the new length of the queue."""
    own = flow.sinks[sink]
    if own.distance == np.inf:
        flow.queue[seen] = sink
        seen += 1
    own.distance = distance
    own.via = trip
    own.via_pair = pair
    return seen


@part
def _reprice(flow: Flow, done: int, seen: int, length: float, sign: float) -> None:
    for at in range(seen):
        sink = wide(flow.queue[at])
        if at < done:
            touch(flow, sink)
            flow.price[sink] = max(flow.price[sink] + sign * (length - flow.sinks[sink].distance), 0.0)
        flow.sinks[sink].distance = np.inf


@part
def _push(instance: Instance, flow: Flow, source: int) -> None:
    sinks = flow.sinks
    trips = flow.trips
    price = flow.price
    seen = _reach(flow, wide(0), source, 0.0, wide(-1), wide(-1))
    done = wide(0)
    length = np.inf
    end = unserved_sink(flow)
    while done < seen:
        here = _nearest_waiting(flow, done, seen)
        so_far = sinks[here].distance
        if so_far >= length:
            break
        done += 1
        at = wide(sinks[here].head)
        while at >= 0 and so_far < length:
            point = trips[at].point
            base = so_far - trips[at].cost - price[here]
            if base + instance.penalty[point] < length:
                length = max(base + instance.penalty[point], so_far)
                end = unserved_sink(flow)
                sinks[end].via = at
                sinks[end].via_pair = -1
            for pair in range(instance.start[point], instance.start[point + 1]):
                distance = base + instance.cost[pair]
                if distance >= length:
                    break
                sink = wide(instance.sink[pair])
                distance = max(distance + price[sink], so_far)
                if distance < length and distance < sinks[sink].distance:
                    seen = _reach(flow, seen, sink, distance, at, pair)
                    if sinks[sink].load < sinks[sink].capacity:
                        length = distance
                        end = sink
            at = wide(trips[at].next)
    _reprice(flow, done, seen, length, 1.0)
    amount = min(sinks[source].load - sinks[source].capacity, sinks[end].capacity - sinks[end].load)
    sink = end
    while sink != source:
        amount = min(amount, trips[sinks[sink].via].amount)
        sink = wide(trips[sinks[sink].via].sink)
    while end != source:
        own = sinks[end]
        end = wide(trips[own.via].sink)
        move(instance, flow, wide(own.via), wide(own.via_pair), amount)


@part
def _pull(instance: Instance, flow: Flow, target: int) -> None:
    sinks = flow.sinks
    trips = flow.trips
    price = flow.price
    seen = _reach(flow, wide(0), target, 0.0, wide(-1), wide(-1))
    done = wide(0)
    length = price[target]
    end = target
    while done < seen:
        here = _nearest_waiting(flow, done, seen)
        so_far = sinks[here].distance
        if so_far >= length:
            break
        done += 1
        for entry in range(flow.near_start[here], flow.near_start[here + 1]):
            near = flow.near[entry]
            at = wide(flow.first_trip[near.id])
            while at >= 0:
                sink = wide(trips[at].sink)
                distance = so_far + max(near.key + price[here] - trips[at].cost - price[sink], 0.0)
                if distance < length and distance < sinks[sink].distance:
                    seen = _reach(flow, seen, sink, distance, at, wide(near.pair))
                    sinks[sink].to = here
                    if distance + price[sink] < length:
                        length = distance + price[sink]
                        end = sink
                at = wide(trips[at].sibling)
            if length <= so_far:
                break
    _reprice(flow, done, seen, length, -1.0)
    touch(flow, end)
    price[end] = 0.0
    amount = sinks[target].capacity - sinks[target].load
    sink = end
    while sink != target:
        amount = min(amount, trips[sinks[sink].via].amount)
        sink = wide(sinks[sink].to)
    while end != target:
        move(instance, flow, wide(sinks[end].via), wide(sinks[end].via_pair), amount)
        end = wide(sinks[end].to)


@part
def _may_go_on(instance: Instance, flow: Flow) -> bool:
    """Whether the search is still on, and the buffers have room for one more path."""
    total = flow.total[0]
    longest = len(flow.queue) + 8
    has_room = total.journal + longest < len(flow.journal) and total.trips + longest < len(flow.trips)
    return has_room and not instance.halt[0]


@part
def balance(instance: Instance, flow: Flow, limit: float) -> bool:
    """Settle the sinks changed since the last commit; give up once travel must reach `limit`."""
    total = flow.total[0]
    while _may_go_on(instance, flow):
        bound = total.travel
        fullest = emptiest = wide(-1)
        most = least = 0
        for at in range(total.touched):
            sink = wide(flow.touched[at])
            excess = flow.sinks[sink].load - flow.sinks[sink].capacity
            if excess > most:
                fullest = sink
                most = excess
            if 0.0 < flow.price[sink] < np.inf:
                bound += excess * flow.price[sink]
                if excess < least:
                    emptiest = sink
                    least = excess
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
    for sink in range(len(flow.sinks)):
        while flow.sinks[sink].load > flow.sinks[sink].capacity:
            if not _may_go_on(instance, flow):
                return False
            _push(instance, flow, sink)
            commit(flow)
    return True
