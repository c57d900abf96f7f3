"""A drivable road network, and shortest paths on it."""

from dataclasses import dataclass

import numpy as np

from evplanner.model.arrays import Bools, Floats, Ints
from evplanner.model.distances import DistanceTable
from evplanner.model.geometry import embed, straight_km


@dataclass(frozen=True, eq=False)
class RoadNetwork:
    """Straight segments between nodes at (lon, lat). A one-way segment runs from tail to head."""

    xy: Floats
    tail: Ints
    head: Ints
    oneway: Bools

    def travel(self, origins: Floats, destinations: Floats, within_km: float) -> DistanceTable:
        """Road distances, with the way to the road counted, of every pair within `within_km`."""
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import dijkstra
        from scipy.spatial import KDTree

        tail = np.concatenate((self.tail, self.head[~self.oneway]))
        head = np.concatenate((self.head, self.tail[~self.oneway]))
        length = straight_km(self.xy[tail], self.xy[head], True)
        backwards = csr_array((length, (head, tail)), shape=(len(self.xy),) * 2)
        tree = KDTree(embed(self.xy, True))
        first_leg, start = tree.query(embed(origins, True))
        last_leg, end = tree.query(embed(destinations, True))
        km = dijkstra(backwards, indices=end, limit=within_km)[:, start].T + first_leg[:, None] + last_leg
        demand, site = np.nonzero(np.isfinite(km))
        return DistanceTable(demand, site, km[demand, site])
