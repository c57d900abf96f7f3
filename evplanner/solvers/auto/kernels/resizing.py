"""Steps from one mix to another. With several uses no one order runs through a site's mixes, so each is a scan."""

from evplanner.solvers.auto.kernels.instance import Instance
from evplanner.solvers.auto.kernels.jit import part


@part
def _covers(instance: Instance, larger: int, smaller: int) -> bool:
    covers = True
    for use in range(instance.uses):
        covers &= instance.mix_capacity[larger, use] >= instance.mix_capacity[smaller, use]
    return covers


@part
def larger_mix(instance: Instance, site: int, mix: int, use: int) -> int:
    """The cheapest mix that carries more of this use, if possible with no less of another; -1 if there is none."""
    found = -1
    for other in range(instance.mix_start[site], instance.mix_start[site + 1]):
        if instance.mix_capacity[other, use] > instance.mix_capacity[mix, use]:
            if _covers(instance, other, mix):
                return other
            if found < 0:
                found = other
    return found


@part
def smaller_mix(instance: Instance, site: int, mix: int, use: int) -> int:
    """The dearest mix that carries less of this use and no more of another; -1 if there is none."""
    for other in range(instance.mix_start[site + 1] - 1, instance.mix_start[site] - 1, -1):
        if instance.mix_capacity[other, use] < instance.mix_capacity[mix, use] and _covers(instance, mix, other):
            return other
    return -1


@part
def like_mix(instance: Instance, site: int, model: int, most_cost: float) -> int:
    """The cheapest of a site's mixes that fall least short of the mix `model`; -1 if all cost more than `most_cost`."""
    best = -1
    least = 1e300
    for mix in range(instance.mix_start[site], instance.mix_start[site + 1]):
        short = 0.0
        for use in range(instance.uses):
            wanted = instance.mix_capacity[model, use]
            short += max(wanted - instance.mix_capacity[mix, use], 0) / max(wanted, 1)
        if short < least and instance.mix_cost[mix] <= most_cost:
            best = mix
            least = short
    return best
