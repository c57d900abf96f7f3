"""Road distances once found, kept by a digest of what they depend on."""

import threading
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from evplanner.model.arrays import Floats, Ints, offsets, spans
from evplanner.model.distances import DistanceTable
from evplanner.model.roads.joins import Joins

_IN_MEMORY = 3


@dataclass(frozen=True, eq=False)
class Routed:
    """All pairs within `within_km`, in the order of the destinations, and where the points join the roads."""

    within_km: float
    table: DistanceTable
    origins: Joins
    destinations: Joins
    xy: Floats
    """The positions of the destinations."""

    def rows_of(self, xy: Floats) -> Ints:
        """The destination at each position, or -1."""
        return _rows_among(self.xy, xy)

    def at(self, rows: Ints) -> "Routed":
        """The distances to some of the destinations."""
        if np.array_equal(self.xy[rows], self.xy):
            return self
        counts = np.bincount(self.table.site, minlength=len(self.xy))
        pairs = spans(offsets(counts)[rows], counts[rows])
        site = np.repeat(np.arange(len(rows)), counts[rows])
        table = DistanceTable(self.table.demand[pairs], site, self.table.km[pairs])
        return Routed(self.within_km, table, self.origins, self.destinations.at(rows), self.xy[rows])

    def then(self, more: "Routed") -> "Routed":
        """With the distances from the same origins to some more destinations."""
        old = self.table
        new = more.table
        site = np.append(old.site, new.site + len(self.xy))
        table = DistanceTable(np.append(old.demand, new.demand), site, np.append(old.km, new.km))
        joins = self.destinations.then(more.destinations)
        return Routed(self.within_km, table, self.origins, joins, np.vstack((self.xy, more.xy)))


@dataclass(frozen=True, eq=False)
class SharedOrigins:
    """The points of all the uses that travel on one network, so that one search finds the routes of them all."""

    xy: Floats
    within_km: float

    def part(self, routed: Routed, xy: Floats) -> Routed | None:
        """What was routed from these origins, for some of their positions; None if one is not among them."""
        rows = _rows_among(self.xy, xy)
        if (rows < 0).any():
            return None
        return replace(routed, table=routed.table.from_rows(rows), origins=routed.origins.at(rows))


def _rows_among(known: Floats, xy: Floats) -> Ints:
    row_of = {position: row for row, position in enumerate(map(tuple, known.tolist()))}
    return np.array([row_of.get(position, -1) for position in map(tuple, xy.tolist())], dtype=np.int64)


class Store(Protocol):
    """Somewhere to keep distances that outlasts this process. It goes to workers with its roads, so it must pickle."""

    def read(self, key: str) -> Routed | None:
        """The distances under a key, if they are still there."""

    def write(self, key: str, routed: Routed) -> None:
        """Keep distances, if that can be done."""


_recent: dict[str, Routed] = {}
_lock = threading.Lock()


def recall(key: str, within_km: float, store: Store | None) -> Routed | None:
    """Earlier distances that reach at least `within_km`."""
    routed = _recent.get(key)
    if (routed is None or routed.within_km < within_km) and store is not None and (routed := store.read(key)):
        keep(key, routed, None)
    return routed if routed is not None and routed.within_km >= within_km else None


def keep(key: str, routed: Routed, store: Store | None) -> None:
    """Remember distances, and forget the oldest."""
    with _lock:
        _recent.pop(key, None)
        _recent[key] = routed
        for old in list(_recent)[:-_IN_MEMORY]:
            del _recent[old]
    if store is not None:
        store.write(key, routed)
