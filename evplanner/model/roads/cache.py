"""Road distances once found, kept in this process and on disk, by a digest of what they depend on."""

import os
import threading
import zipfile
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from evplanner.model.arrays import Bools, Floats
from evplanner.model.distances import DistanceTable

_IN_MEMORY = 3
_ON_DISK = 12


@dataclass(frozen=True, eq=False)
class Routed:
    """All pairs within `within_km`. The last two fields list the origins and then the destinations."""

    within_km: float
    table: DistanceTable
    to_road_km: Floats
    cut_off: Bools
    """The nearest road is not part of the connected network, which is joined further away."""


_recent: dict[str, Routed] = {}
_lock = threading.Lock()


def recall(key: str, within_km: float, folder: Path | None) -> Routed | None:
    """Earlier distances that reach at least `within_km`. A damaged file counts as none."""
    routed = _recent.get(key)
    if (routed is None or routed.within_km < within_km) and folder is not None:
        with suppress(OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile), (folder / key).open("rb") as file:
            saved = np.load(file, allow_pickle=False)
            table = DistanceTable(saved["demand"].astype(np.int64), saved["site"].astype(np.int64), saved["km"])
            routed = Routed(float(saved["within_km"]), table, saved["to_road_km"], saved["cut_off"])
            keep(key, routed, None)
    return routed if routed is not None and routed.within_km >= within_km else None


def keep(key: str, routed: Routed, folder: Path | None) -> None:
    """Remember distances, and forget the oldest. A folder that cannot be written only costs time later."""
    with _lock:
        _recent.pop(key, None)
        _recent[key] = routed
        for old in list(_recent)[:-_IN_MEMORY]:
            del _recent[old]
    if folder is None:
        return
    draft, table = folder / f"{key}.{os.getpid()}.{threading.get_ident()}.part", routed.table
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("wb") as file:
                np.savez(
                    file,
                    within_km=routed.within_km,
                    demand=table.demand.astype(np.int32),
                    site=table.site.astype(np.int32),
                    km=table.km,
                    to_road_km=routed.to_road_km,
                    cut_off=routed.cut_off,
                )
            draft.replace(folder / key)
        finally:
            draft.unlink(missing_ok=True)
        for stale in sorted(folder.iterdir(), key=lambda path: path.stat().st_mtime)[:-_ON_DISK]:
            stale.unlink()
