"""roads.npz: a study's road network as compressed NumPy arrays."""

import io
from tokenize import TokenError

import numpy as np

from evplanner.files.road_distances import DiskStore
from evplanner.files.tabular.archive import make_zip, unzip
from evplanner.model.errors import InputError
from evplanner.model.roads.network import RoadNetwork

FORMAT = 1
_DAMAGE = (ValueError, TypeError, EOFError, MemoryError, OverflowError, SyntaxError, TokenError)


def read_roads(data: bytes, file: str = "roads.npz") -> RoadNetwork:
    """Read a network. The file holds numbers only; nothing in it is ever run."""
    members = unzip(data, file)
    try:
        arrays = {path.stem: np.lib.format.read_array(io.BytesIO(content)) for path, content in members.items()}
        if arrays.get("format", FORMAT) != FORMAT:
            raise ValueError(f"this release reads format {FORMAT}; a newer one needs a newer evplanner")
        xy = arrays["xy"].astype(np.float64).reshape(-1, 2)
        arrays.setdefault("through", np.zeros(arrays["tail"].size))
        tail, head, oneway, through = np.stack(
            [arrays[name].astype(np.int64).ravel() for name in ("tail", "head", "oneway", "through")]
        )
        if not len(tail) or min(tail.min(), head.min()) < 0 or max(tail.max(), head.max()) >= len(xy):
            raise ValueError("there is no road, or one leads to a node that is not there")
        if not (np.abs(xy) <= (180, 90)).all():
            raise ValueError("a node is not at a longitude and latitude")
    except KeyError as error:
        raise InputError.at(file, None, f"the road network lacks the array {error}.") from None
    except _DAMAGE as error:
        raise InputError.at(file, None, f"the road network cannot be read ({str(error)[:100]}).") from None
    return RoadNetwork(xy, tail, head, oneway.astype(bool), through.astype(bool), DiskStore())


def write_roads(roads: RoadNetwork) -> bytes:
    """The network as the bytes of roads.npz, the same whenever it is written."""
    through = np.zeros_like(roads.oneway) if roads.through is None else roads.through
    arrays = {"xy": roads.xy, "tail": roads.tail, "head": roads.head, "oneway": roads.oneway, "through": through}
    members = {}
    for name, array in {"format": np.array(FORMAT), **arrays}.items():
        out = io.BytesIO()
        np.save(out, array)
        members[f"{name}.npy"] = out.getvalue()
    return make_zip(members)
