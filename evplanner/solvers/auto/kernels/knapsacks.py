"""The subproblem at each site: a knapsack a use, of the vehicles whose multipliers most exceed their travel."""

from evplanner.model.arrays import Floats
from evplanner.solvers.auto.kernels.instance import Instance
from evplanner.solvers.auto.kernels.jit import part, sort_falling
from evplanner.solvers.auto.kernels.relaxation import Domain, Relaxation


@part
def _fractional_bound(instance: Instance, relax: Relaxation, at: int, end: int, room: int) -> float:
    value = 0.0
    while at < end and room > 0:
        amount = min(room, instance.vehicles[relax.items[at].id])
        value += amount * relax.items[at].key
        room -= amount
        at += 1
    return value


@part
def _pack_by_search(instance: Instance, relax: Relaxation, sink: int, room: int) -> float:
    """The 0-1 knapsack of a sink's sorted items, by depth-first search; -1 if that takes too long."""
    items = relax.items
    first = instance.slot[sink]
    count = relax.item_count[sink]
    best = -1.0
    value = 0.0
    at = 0
    for _ in range(relax.params.knapsack_nodes):
        if value + _fractional_bound(instance, relax, first + at, first + count, room) > best * (1 + 1e-12):
            skipped = False
            while at < count and not skipped:
                size = instance.vehicles[items[first + at].id]
                skipped = size > room
                relax.taken[at] = not skipped
                if not skipped:
                    room -= size
                    value += size * items[first + at].key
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
        room += size
        value -= size * items[first + at].key
        at += 1
    return -1.0


@part
def _pack_whole(instance: Instance, relax: Relaxation, sink: int, room: int) -> float:
    """The 0-1 knapsack of a sink's sorted items, with the choice in `best_taken`; -1 if it is too large."""
    value = _pack_by_search(instance, relax, sink, room)
    first = instance.slot[sink]
    count = relax.item_count[sink]
    table = relax.table
    if value >= 0 or room >= len(relax.choices) // count:
        return value
    for left in range(room + 1):
        table[left] = 0.0
    for at in range(count):
        size = instance.vehicles[relax.items[first + at].id]
        profit = size * relax.items[first + at].key
        for left in range(room, -1, -1):
            better = left >= size and table[left - size] + profit > table[left]
            relax.choices[at * (room + 1) + left] = better
            if better:
                table[left] = table[left - size] + profit
    left = room
    for at in range(count - 1, -1, -1):
        relax.best_taken[at] = relax.choices[at * (room + 1) + left]
        if relax.best_taken[at]:
            left -= instance.vehicles[relax.items[first + at].id]
    return table[room]


@part
def _keep_best(instance: Instance, relax: Relaxation, sink: int, room: int) -> None:
    """Sort only those of a sink's items that its room can take, and drop the others."""
    items = relax.items
    first = instance.slot[sink]
    end = first
    held = 0
    for at in range(first, first + relax.item_count[sink]):
        key = items[at].key
        point = items[at].id
        if held > room and key <= items[end - 1].key:
            continue
        place = end
        while place > first and items[place - 1].key < key:
            items[place] = items[place - 1]
            place -= 1
        items[place].key = key
        items[place].id = point
        end += 1
        held += instance.vehicles[point]
        while held - instance.vehicles[items[end - 1].id] > room:
            end -= 1
            held -= instance.vehicles[items[end].id]
    relax.item_count[sink] = end - first


@part
def _sort_items(instance: Instance, relax: Relaxation, sink: int, least: int, most: int) -> None:
    """Order a sink's items as far as capacities from `least` to `most` need it."""
    first = instance.slot[sink]
    count = relax.item_count[sink]
    wanting = 0
    for at in range(first, first + count):
        wanting += instance.vehicles[relax.items[at].id]
    if not relax.single_sourcing[sink] and 2 * most < wanting and most * count < relax.params.most_selected * wanting:
        _keep_best(instance, relax, sink, most)
    elif wanting > least:
        sort_falling(relax.items, first, count, relax.spare, relax.buckets)


@part
def _fill_sink(instance: Instance, relax: Relaxation, domain: Domain, site: int, use: int) -> None:
    """Add this use's knapsack to the gain of each of the site's mixes."""
    sink = site * instance.uses + use
    least = 2**62
    most = 0
    for mix in range(domain.first[site], domain.last[site] + 1):
        room = instance.mix_capacity[mix, use]
        most = max(most, room)
        if room > 0:
            least = min(least, room)
    if most == 0 or relax.item_count[sink] == 0:
        return
    _sort_items(instance, relax, sink, least, most)
    items = relax.items
    at = instance.slot[sink]
    end = at + relax.item_count[sink]
    gained = gain = 0.0
    filled = room = 0
    for rank in range(instance.mix_start[site], instance.mix_start[site + 1]):
        mix = instance.by_capacity[use, rank]
        if not domain.first[site] <= mix <= domain.last[site]:
            continue
        if instance.mix_capacity[mix, use] > room:
            room = instance.mix_capacity[mix, use]
            while at < end and filled + instance.vehicles[items[at].id] <= room:
                filled += instance.vehicles[items[at].id]
                gained += instance.vehicles[items[at].id] * items[at].key
                at += 1
            gain = gained
            if at < end:
                gain += (room - filled) * items[at].key
                whole = _pack_whole(instance, relax, sink, room) if relax.single_sourcing[sink] else -1.0
                if whole >= 0:
                    gain = whole
        relax.gain[mix] += gain


@part
def fill_sites(instance: Instance, relax: Relaxation, domain: Domain, multipliers: Floats) -> None:
    """Set the `gain` of every mix in the domain."""
    count = relax.item_count
    for sink in range(len(count)):
        count[sink] = 0
    for point in range(len(instance.vehicles)):
        for pair in range(instance.start[point], instance.start[point + 1]):
            profit = multipliers[point] - instance.cost[pair]
            if profit <= 1e-300:
                break
            sink = instance.sink[pair]
            item = relax.items[instance.slot[sink] + count[sink]]
            item.key = profit
            item.id = point
            count[sink] += 1
    for site in range(len(relax.sites)):
        for mix in range(domain.first[site], domain.last[site] + 1):
            relax.gain[mix] = 0.0
        for use in range(instance.uses):
            _fill_sink(instance, relax, domain, site, use)


@part
def _serve_sink(instance: Instance, relax: Relaxation, sink: int, room: int, weight: float) -> None:
    first = instance.slot[sink]
    wanting = 0
    if relax.single_sourcing[sink]:
        for at in range(relax.item_count[sink]):
            wanting += instance.vehicles[relax.items[first + at].id]
    whole = wanting > room and _pack_whole(instance, relax, sink, room) >= 0
    for at in range(relax.item_count[sink]):
        point = relax.items[first + at].id
        if not whole or relax.best_taken[at]:
            amount = min(room, instance.vehicles[point])
            relax.subgradient[point] -= weight * amount / instance.vehicles[point]
            room -= amount
            if room == 0:
                break


@part
def serve(instance: Instance, relax: Relaxation, site: int, mix: int, weight: float) -> None:
    """Add a mix with its knapsacks to the solution, and to the subgradient, at this weight."""
    if mix < 0 or weight <= 0:
        return
    relax.x[mix] += weight
    for use in range(instance.uses):
        if instance.mix_capacity[mix, use] > 0:
            _serve_sink(instance, relax, site * instance.uses + use, instance.mix_capacity[mix, use], weight)
