"""Road distances on disk, so that a later run need not route again."""

import os
import threading
import zipfile
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from evplanner.files.locations import cache_folder
from evplanner.model.distances import DistanceTable
from evplanner.model.roads.cache import Routed
from evplanner.model.roads.joins import Joins

_MOST_FILES = 12
_ENDS = ("origins", "destinations")


@dataclass(frozen=True)
class DiskStore:
    """A file for each key, of which the newest few are kept."""

    folder: Path = field(default_factory=lambda: cache_folder() / "road-distances")

    def read(self, key: str) -> Routed | None:
        """The distances under a key. A damaged file counts as none."""
        damage = OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile
        with suppress(*damage), (self.folder / key).open("rb") as file:
            saved = np.load(file, allow_pickle=False)
            table = DistanceTable(saved["demand"].astype(np.int64), saved["site"].astype(np.int64), saved["km"])
            origins, destinations = (Joins._make(saved[f"{end}_{name}"] for name in Joins._fields) for end in _ENDS)
            return Routed(float(saved["within_km"]), table, origins, destinations, saved["xy"])
        return None

    def write(self, key: str, routed: Routed) -> None:
        """Keep distances, and delete the oldest. A folder that cannot be written only costs time later."""
        draft = self.folder / f"{key}.{os.getpid()}.{threading.get_ident()}.part"
        table = routed.table
        joins: dict[str, Any] = {
            f"{end}_{name}": column for end in _ENDS for name, column in getattr(routed, end)._asdict().items()
        }
        with suppress(OSError):
            self.folder.mkdir(parents=True, exist_ok=True)
            try:
                with draft.open("wb") as file:
                    np.savez(
                        file,
                        within_km=routed.within_km,
                        demand=table.demand.astype(np.int32),
                        site=table.site.astype(np.int32),
                        km=table.km,
                        xy=routed.xy,
                        **joins,
                    )
                draft.replace(self.folder / key)
            finally:
                draft.unlink(missing_ok=True)
            for stale in sorted(self.folder.iterdir(), key=lambda path: path.stat().st_mtime)[:-_MOST_FILES]:
                stale.unlink()
