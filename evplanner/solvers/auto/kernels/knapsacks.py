"""The subproblem at each site: fill each mix with the vehicles whose multipliers most exceed their travel."""

from evplanner.model.arrays import Floats
from evplanner.solvers.auto.kernels.instance import Instance
from evplanner.solvers.auto.kernels.jit import part, sort_falling
from evplanner.solvers.auto.kernels.relaxation import Domain, Relaxation

_KNAPSACK_NODES = 200
"""A 0-1 knapsack that needs more is tabulated or, if too large for that, gives way to its fractional bound."""
_MOST_SELECTED = 24
"""Where a site has room for fewer items than this, picking them out is quicker than sorting all."""


@part
def _pack_by_search(instance: Instance, relax: Relaxation, site: int, room: int) -> float:
    """The 0-1 knapsack of a site's sorted items, by depth-first search; -1 if that takes too long."""
    first, count, items = instance.slot[site], relax.sites[site].count, relax.items
    best, value, at = -1.0, 0.0, 0
    for _ in range(_KNAPSACK_NODES):
        bound, left, ahead = value, room, at
        while ahead < count and left > 0:
            amount = min(left, instance.vehicles[items[first + ahead].id])
            bound, left, ahead = bound + amount * items[first + ahead].key, left - amount, ahead + 1
        if bound > best * (1 + 1e-12):
            skipped = False
            while at < count and not skipped:
                size = instance.vehicles[items[first + at].id]
                skipped = size > room
                relax.taken[at] = not skipped
                if not skipped:
                    room, value = room - size, value + size * items[first + at].key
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
        room, value, at = room + size, value - size * items[first + at].key, at + 1
    return -1.0


@part
def _pack_whole(instance: Instance, relax: Relaxation, site: int, room: int) -> float:
    """The 0-1 knapsack of a site's sorted items, with the choice in `best_taken`; -1 if it is too large."""
    value = _pack_by_search(instance, relax, site, room)
    first, count, table = instance.slot[site], relax.sites[site].count, relax.table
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
def _keep_best(instance: Instance, relax: Relaxation, site: int, room: int) -> None:
    """Sort only those of a site's items that its room can take, and drop the others."""
    items, first = relax.items, instance.slot[site]
    end, held = first, 0
    for at in range(first, first + relax.sites[site].count):
        key, point = items[at].key, items[at].id
        if held > room and key <= items[end - 1].key:
            continue
        place = end
        while place > first and items[place - 1].key < key:
            items[place] = items[place - 1]
            place -= 1
        items[place].key, items[place].id = key, point
        end, held = end + 1, held + instance.vehicles[point]
        while held - instance.vehicles[items[end - 1].id] > room:
            end, held = end - 1, held - instance.vehicles[items[end - 1].id]
    relax.sites[site].count = end - first


@part
def fill_sites(instance: Instance, relax: Relaxation, domain: Domain, multipliers: Floats) -> None:
    """Set the `gain` of every mix in the domain."""
    sites, items = relax.sites, relax.items
    for site in range(len(sites)):
        sites[site].count = 0
    for point in range(len(instance.vehicles)):
        for pair in range(instance.start[point], instance.start[point + 1]):
            profit = multipliers[point] - instance.cost[pair]
            if profit <= 1e-300:
                break
            site = instance.site[pair]
            item = items[instance.slot[site] + sites[site].count]
            item.key, item.id = profit, point
            sites[site].count += 1
    for site in range(len(sites)):
        if domain.first[site] > domain.last[site]:
            continue
        at, end = instance.slot[site], instance.slot[site] + sites[site].count
        wanting = 0
        for item in range(at, end):
            wanting += instance.vehicles[items[item].id]
        most = instance.mix_capacity[domain.last[site]]
        if not relax.single_sourcing and 2 * most < wanting and most * (end - at) < _MOST_SELECTED * wanting:
            _keep_best(instance, relax, site, most)
            end = at + sites[site].count
        elif wanting > instance.mix_capacity[domain.first[site]]:
            sort_falling(items, at, sites[site].count, relax.spare, relax.buckets)
        gained, filled = 0.0, 0
        for mix in range(domain.first[site], domain.last[site] + 1):
            room = instance.mix_capacity[mix]
            while at < end and filled + instance.vehicles[items[at].id] <= room:
                filled += instance.vehicles[items[at].id]
                gained += instance.vehicles[items[at].id] * items[at].key
                at += 1
            relax.gain[mix] = gained + ((room - filled) * items[at].key if at < end else 0.0)
            if relax.single_sourcing and at < end:
                whole = _pack_whole(instance, relax, site, room)
                if whole >= 0:
                    relax.gain[mix] = whole


@part
def serve(instance: Instance, relax: Relaxation, site: int, mix: int, weight: float) -> None:
    """Add a mix with its knapsack to the solution, and to the subgradient, at this weight."""
    if mix < 0 or weight <= 0:
        return
    relax.x[mix] += weight
    room, first = instance.mix_capacity[mix], instance.slot[site]
    wanting = 0
    if relax.single_sourcing:
        for at in range(relax.sites[site].count):
            wanting += instance.vehicles[relax.items[first + at].id]
    whole = wanting > room and _pack_whole(instance, relax, site, room) >= 0
    for at in range(relax.sites[site].count):
        point = relax.items[first + at].id
        if not whole or relax.best_taken[at]:
            amount = min(room, instance.vehicles[point])
            relax.subgradient[point] -= weight * amount / instance.vehicles[point]
            room -= amount
            if room == 0:
                break
