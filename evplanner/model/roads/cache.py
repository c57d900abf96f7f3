"""Road distances once found, kept by a digest of what they depend on."""

import threading
from dataclasses import dataclass
from typing import Protocol

from evplanner.model.arrays import Bools, Floats
from evplanner.model.distances import DistanceTable

_IN_MEMORY = 3


@dataclass(frozen=True, eq=False)
class Routed:
    """All pairs within `within_km`. The last two fields list the origins and then the destinations."""

    within_km: float
    table: DistanceTable
    to_road_km: Floats
    cut_off: Bools
    """The nearest road is not part of the connected network, which is joined further away."""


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
