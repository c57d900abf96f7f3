"""Shortest paths from many sources, for networks so large that compiling this is quicker than waiting for SciPy.

Nodes wait in buckets by their distance, as in Dial's algorithm, and so need no heap. One that improves after
its turn waits again, so the distances are exact whatever the width of a bucket.
"""

from typing import Any

import numba
import numpy as np

from evplanner.model.arrays import Floats, Indices, Ints

_BUCKETS = 4096


def bucket_search(graph: Any, sources: Ints, sinks: Ints, limit: float) -> Floats:
    """The km from each source to each sink of a sparse graph, and `inf` beyond the `limit`."""
    nodes = graph.shape[0]
    lengths = graph.data if graph.nnz else np.ones(1)
    width = max(np.quantile(lengths[:: len(lengths) // 1000 + 1], 0.25), lengths.max() / (_BUCKETS - 2))
    start = graph.indptr.astype(np.int32, copy=False)
    end = graph.indices.astype(np.int32, copy=False)
    before, after = np.tile(np.arange(nodes + _BUCKETS, dtype=np.int32), (2, 1))
    km = np.empty((len(sources), len(sinks)))
    for row, source in enumerate(sources.tolist()):
        best = np.full(nodes, np.inf)
        _settle(start, end, graph.data, source, float(limit), 1 / width, best, before, after)
        km[row] = best[sinks]
    return km


@numba.njit(nogil=True, error_model="numpy")
def _settle(
    start: Indices,
    end: Indices,
    km: Floats,
    source: int,
    limit: float,
    buckets_a_km: float,
    best: Floats,
    before: Indices,
    after: Indices,
) -> None:
    """Fill in `best`. A bucket is a ring of links through an entry past the nodes; a node in none links to itself."""
    nodes = len(best)
    node = source
    bucket = 0
    waiting = 0
    best[source] = 0.0
    while True:
        so_far = best[node]
        for arc in range(start[node], start[node + 1]):
            other = end[arc]
            length = so_far + km[arc]
            if length < best[other] and length <= limit:
                best[other] = length
                waiting += after[other] == other
                after[before[other]] = after[other]
                before[after[other]] = before[other]
                ring = nodes + (int(length * buckets_a_km) & (_BUCKETS - 1))
                last = before[ring]
                before[other] = last
                after[other] = ring
                after[last] = other
                before[ring] = other
        if not waiting:
            return
        while after[nodes + bucket] == nodes + bucket:
            bucket = (bucket + 1) & (_BUCKETS - 1)
        node = after[nodes + bucket]
        after[nodes + bucket] = after[node]
        before[after[node]] = nodes + bucket
        before[node] = after[node] = node
        waiting -= 1
