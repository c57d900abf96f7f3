"""roads.npz: a study's road network as compressed NumPy arrays."""

import io
from collections.abc import Mapping
from tokenize import TokenError
from typing import Any

import numpy as np

from evplanner.files.road_distances import DiskStore
from evplanner.files.tabular.archive import make_zip, unzip
from evplanner.model.arrays import Floats, Ints
from evplanner.model.errors import InputError
from evplanner.model.roads.network import RoadNetwork
from evplanner.model.roads.walking import Footways

FORMAT = 1
_DAMAGE = (ValueError, TypeError, EOFError, MemoryError, OverflowError, SyntaxError, TokenError)


def read_roads(data: bytes, file: str = "roads.npz") -> RoadNetwork:
    """Read a network. The file holds numbers only; nothing in it is ever run."""
    members = unzip(data, file)
    try:
        arrays = {path.stem: np.lib.format.read_array(io.BytesIO(content)) for path, content in members.items()}
        if arrays.get("format", FORMAT) != FORMAT:
            raise ValueError(f"this release reads format {FORMAT}; a newer one needs a newer evplanner")
        xy = _nodes(arrays["xy"])
        arrays.setdefault("through", np.zeros(arrays["tail"].size))
        tail, head, oneway, through = _segments(arrays, ("tail", "head", "oneway", "through"), len(xy))
        if not len(tail):
            raise ValueError("there is no road")
        footways = _footways(arrays, len(xy)) if "walkable" in arrays else None
    except KeyError as error:
        raise InputError.at(file, None, f"the road network lacks the array {error}.") from None
    except _DAMAGE as error:
        raise InputError.at(file, None, f"the road network cannot be read ({str(error)[:100]}).") from None
    return RoadNetwork(xy, tail, head, oneway.astype(bool), through.astype(bool), DiskStore(), footways)


def _nodes(array: Floats) -> Floats:
    xy = array.astype(np.float64).reshape(-1, 2)
    if not (np.abs(xy) <= (180, 90)).all():
        raise ValueError("a node is not at a longitude and latitude")
    return xy


def _segments(arrays: Mapping[str, Any], names: tuple[str, ...], nodes: int) -> Ints:
    """Arrays of one length, of which the first two are rows of the nodes."""
    columns = np.stack([arrays[name].astype(np.int64).ravel() for name in names])
    if ((columns[:2] < 0) | (columns[:2] >= nodes)).any():
        raise ValueError("a road or a path leads to a node that is not there")
    return columns


def _footways(arrays: Mapping[str, Any], road_nodes: int) -> Footways:
    xy = _nodes(arrays["path_xy"])
    tail, head, through = _segments(arrays, ("path_tail", "path_head", "path_through"), road_nodes + len(xy))
    return Footways(arrays["walkable"].astype(bool).reshape(arrays["tail"].size), xy, tail, head, through.astype(bool))


def write_roads(roads: RoadNetwork) -> bytes:
    """The network as the bytes of roads.npz, the same whenever it is written."""
    through = np.zeros_like(roads.oneway) if roads.through is None else roads.through
    arrays = {"xy": roads.xy, "tail": roads.tail, "head": roads.head, "oneway": roads.oneway, "through": through}
    if foot := roads.footways:
        arrays |= {"walkable": foot.on_road, "path_xy": foot.xy, "path_through": foot.through}
        arrays |= {"path_tail": foot.tail, "path_head": foot.head}
    members = {}
    for name, array in {"format": np.array(FORMAT), **arrays}.items():
        out = io.BytesIO()
        np.save(out, array)
        members[f"{name}.npy"] = out.getvalue()
    return make_zip(members)
