"""roads.npz: a study's road network as compressed NumPy arrays."""

import io
import zipfile
import zlib

import numpy as np

from evplanner.model import limits
from evplanner.model.errors import InputError
from evplanner.model.roads import RoadNetwork


def read_roads(data: bytes, file: str = "roads.npz") -> RoadNetwork:
    """Read a network. The file holds numbers only; nothing in it is ever run."""
    try:
        size = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist())
        limits.refuse_above(limits.UNZIPPED_BYTES, size, f"unzipped bytes in {file}")
        with np.load(io.BytesIO(data), allow_pickle=False) as arrays:
            xy = arrays["xy"].astype(np.float64).reshape(-1, 2)
            tail, head, oneway = np.stack(
                [arrays[name].astype(np.int64).ravel() for name in ("tail", "head", "oneway")]
            )
        if min(tail.min(), head.min()) < 0 or max(tail.max(), head.max()) >= len(xy) or not np.isfinite(xy).all():
            raise ValueError("a road leads to a node that is not there")
    except (ValueError, KeyError, OSError, EOFError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError.at(file, None, f"the road network is damaged ({error}).") from None
    return RoadNetwork(xy, tail, head, oneway.astype(bool))


def write_roads(roads: RoadNetwork) -> bytes:
    """The network as the bytes of roads.npz."""
    out = io.BytesIO()
    np.savez_compressed(out, xy=roads.xy, tail=roads.tail, head=roads.head, oneway=roads.oneway)
    return out.getvalue()
