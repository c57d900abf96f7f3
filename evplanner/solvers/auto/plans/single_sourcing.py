"""From a plan that splits points to one that sends each to a single station."""

import math

import numpy as np

from evplanner.model.arrays import Floats, offsets, spans, totals
from evplanner.model.compiled.problem import Solution
from evplanner.solvers.auto.kernels.instance import Instance
from evplanner.solvers.auto.kernels.moves import Walk
from evplanner.solvers.auto.kernels.packing import new_packing, place_all, shake
from evplanner.solvers.auto.params import SingleSourcingParams


def single_source(
    instance: Instance,
    params: SingleSourcingParams,
    walk: Walk,
    travel: float,
    heats: Floats,
    sweeps: int,
    depth: int,
    rng: np.random.Generator,
) -> Solution | None:
    """Send each point where most of its vehicles went, anneal at each heat, and raise the penalties until all fits.

    A heat is a share of the average point's travel. Each point keeps the sites as far as about its
    `depth` nearest stations, so that the data stays in the processor's cache.
    """
    trips = walk.trips[: walk.state["trips"][0]]
    trips = trips[(trips["amount"] > 0) & ~instance.is_dummy[trips["point"]]]
    trips = trips[np.argsort(trips["amount"])]
    pairs = np.full(len(instance.vehicles), -1)
    pairs[trips["point"]] = trips["pair"]
    first = instance.start[:-1]
    reach = math.ceil(depth * len(walk.layout) / max(int((walk.layout >= 0).sum()), 1))
    counts = np.minimum(np.diff(instance.start), np.maximum(pairs - first, 0) + reach)
    kept = spans(first, counts)
    start = offsets(counts)
    sink = instance.sink[kept]
    slot = offsets(np.bincount(sink, minlength=len(instance.slot) - 1))
    core = instance._replace(start=start, sink=sink, cost=instance.cost[kept], slot=slot)
    core = core._replace(vehicles=instance.vehicles * ~instance.is_dummy)

    packing = new_packing(core, params.moves)
    dummies = {point: np.arange(*instance.start[point : point + 2]) for point in np.flatnonzero(instance.is_dummy)}
    for point, own in dummies.items():
        site, use = np.divmod(instance.sink[own], instance.uses)
        pool = instance.use[point] + 1
        packing.sinks["pool"][instance.sink[own]] = pool
        packing.pools["capacity"][pool] = instance.mix_capacity[walk.layout[site], use].sum() - instance.vehicles[point]
    place_all(core, packing, walk.layout, walk.price, np.where(pairs >= 0, pairs - first + start[:-1], -1))
    point_cost = travel / len(pairs)
    penalty = 0.5 * travel / max(instance.vehicles.sum(), 1)
    # Where money is scarce, it is kept for the overloads that moving points has failed to mend.
    is_scarce = instance.minimises_cost or (instance.picks < 0 and math.isfinite(instance.budget))
    for heat in heats:
        shake(core, packing, sweeps, heat * point_cost, penalty, float(not is_scarce), int(rng.integers(2**31)))
    for repair in range(params.repairs):
        if packing.state["overload"][0] > 0:
            penalty *= params.harsher
            buying = params.scarce_buying * (repair >= params.repairs / 4) if is_scarce else 1.0
            shake(
                core,
                packing,
                8 + sweeps // 5,
                params.repair_heat * point_cost,
                penalty,
                buying,
                int(rng.integers(2**31)),
            )
    if math.isinf(packing.state["best"][0]):
        return None
    served = np.flatnonzero(packing.best_pair >= 0)
    pair = kept[packing.best_pair[served]]
    vehicles = instance.vehicles[served]
    room = packing.sinks["capacity"] - totals(instance.sink[pair], vehicles, len(packing.sinks))
    for point, own in dummies.items():
        filled = np.minimum(np.cumsum(room[instance.sink[own]]), instance.vehicles[point])
        pair = np.append(pair, own)
        vehicles = np.append(vehicles, np.diff(filled, prepend=0))
    return Solution(packing.best_layout, pair[vehicles > 0], vehicles[vehicles > 0])
