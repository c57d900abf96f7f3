"""From a plan that splits points to one that sends each to a single station."""

import math

import numpy as np

from evplanner.model.arrays import Floats, Ints, offsets, spans
from evplanner.model.compiled.problem import Solution
from evplanner.solvers.auto.kernels.anneal import Walk
from evplanner.solvers.auto.kernels.instance import Instance
from evplanner.solvers.auto.kernels.packing import new_packing, place_all, shake

_REPAIRS, _HARSHER, _REPAIR_HEAT = 80, 1.15, 0.003
"""While a station is overloaded, the penalties rise by this factor, so many times at most, at nearly no heat."""


def single_source(
    instance: Instance, walk: Walk, travel: float, heats: Floats, sweeps: int, depth: int, rng: np.random.Generator
) -> tuple[Ints, Solution, float] | None:
    """Send each point where most of its vehicles went, anneal at each heat, and raise the penalties until all fits.

    A heat is a share of the average point's travel. Each point keeps the sites as far as about its
    `depth` nearest stations, so that the data stays in the processor's cache. Returns the best
    layout met, its solution and its value.
    """
    layout, trips = walk.layout, walk.trips[: walk.state["trips"][0]]
    trips = trips[trips["amount"] > 0]
    trips = trips[np.argsort(trips["amount"])]
    pairs = np.full(len(instance.vehicles), -1)
    pairs[trips["point"]] = trips["pair"]
    first = instance.start[:-1]
    reach = math.ceil(depth * len(layout) / max(int((layout >= 0).sum()), 1))
    counts = np.minimum(np.diff(instance.start), np.maximum(pairs - first, 0) + reach)
    kept, start = spans(first, counts), offsets(counts)
    site = instance.site[kept]
    slot = offsets(np.bincount(site, minlength=len(layout)))
    core = instance._replace(start=start, site=site, cost=instance.cost[kept], slot=slot)

    packing = new_packing(core)
    place_all(core, packing, layout, walk.price, np.where(pairs >= 0, pairs - first + start[:-1], -1))
    point_cost, penalty = travel / len(pairs), 0.5 * travel / max(instance.vehicles.sum(), 1)
    for heat in heats:
        shake(core, packing, sweeps, heat * point_cost, penalty, int(rng.integers(2**31)))
    for _ in range(_REPAIRS):
        if packing.state["overload"][0] > 0:
            penalty *= _HARSHER
            shake(core, packing, 8 + sweeps // 5, _REPAIR_HEAT * point_cost, penalty, int(rng.integers(2**31)))
    value = float(packing.state["best"][0])
    if math.isinf(value):
        return None
    served = np.flatnonzero(packing.best_pair >= 0)
    solution = Solution(packing.best_layout >= 0, kept[packing.best_pair[served]], instance.vehicles[served])
    return packing.best_layout, solution, value
