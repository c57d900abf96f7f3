"""How many vehicles some stations can serve at most, and where they fall short."""

from dataclasses import dataclass

import numpy as np

from evplanner.model.arrays import Bools, Ints
from evplanner.model.compiled.pairs import Pairs

_LARGEST_FLOW = 2**31 - 1


@dataclass(frozen=True, eq=False)
class Bottleneck:
    """Demand points, every site that they can reach, and by how many vehicles those sites fall short."""

    points: Bools
    sites: Bools
    short: int


def bottleneck(pairs: Pairs, vehicles: Ints, capacity: Ints) -> Bottleneck:
    """The points that their sites fail by most: a minimum cut. With splits, all other vehicles can be served."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order, maximum_flow

    n_points = len(vehicles)
    n_sites = len(capacity)
    total = int(vehicles.sum())
    source = n_points + n_sites
    sink = n_points + n_sites + 1
    # SciPy counts in 32 bits. The cut is measured again below, so its figure is exact at any scale.
    scale = total // _LARGEST_FLOW + 1
    limits = np.concatenate((np.full(len(pairs), total + 1), np.minimum(capacity, total), vehicles)) // scale
    heads = np.concatenate((n_points + pairs.site, np.full(n_sites, sink), np.arange(n_points)))
    start = np.concatenate((pairs.start, len(pairs) + np.arange(1, n_sites + 1), [len(heads)] * 2))
    graph = csr_array((limits.astype(np.int32), heads.astype(np.int32), start.astype(np.int32)), (sink + 1,) * 2)
    graph.sort_indices()
    spare = graph - maximum_flow(graph, source, sink).flow
    spare.eliminate_zeros()
    reached = breadth_first_order(spare, source, return_predecessors=False)
    points = np.zeros(n_points, dtype=bool)
    sites = np.zeros(n_sites, dtype=bool)
    points[reached[reached < n_points]] = True
    sites[pairs.site[np.repeat(points, pairs.counts)]] = True
    return Bottleneck(points, sites, max(int(vehicles[points].sum() - capacity[sites].sum()), 0))
