"""The sea, from the pieces of coastline in an extract. OpenStreetMap draws them with the land on their left."""

from typing import Any

import numpy as np

from evplanner.model.arrays import Floats

_BESIDE_DEGREES = 1e-6
_MOST_FLOODED = 0.2
"""A face that holds more than this share of the streets is land, whatever a broken coastline says."""


def sea(coasts: Any, box: Floats, streets: Floats) -> Any:
    """The polygons of the sea in and around a `box` of two corners. `streets` are positions known to be mostly dry.

    Beyond the box, where nothing is mapped, the coast runs straight on, so that the sea does not end in a cliff.
    """
    import shapely

    inside = shapely.get_parts(shapely.clip_by_rect(coasts, *box.ravel()))
    inside = inside[shapely.length(inside) > 0]
    if not len(inside):
        return inside
    chains = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(inside), directed=True))
    margin = 1.5 * float(np.max(box[1] - box[0]))
    frame = np.clip(box + np.array([[-margin], [margin]]), (-180, -85), (180, 85))
    closing = _closing([chain for chain in chains if not chain.is_closed], box, frame)
    edges = shapely.union_all([*chains, *closing, shapely.box(*frame.ravel()).exterior])
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(edges)))
    xy, chain = shapely.get_coordinates(chains, return_index=True)
    joined = chain[1:] == chain[:-1]
    step, middle = np.diff(xy, axis=0)[joined], ((xy[1:] + xy[:-1]) / 2)[joined]
    length = np.hypot(*step.T)
    right = step[:, ::-1] * (1, -1) / np.maximum(length, 1e-12)[:, None] * _BESIDE_DEGREES

    def held(positions: Floats, weights: Floats) -> Floats:
        face, position = shapely.STRtree(shapely.points(positions)).query(faces, predicate="contains")
        return np.bincount(face, weights[position], len(faces)).astype(np.float64)

    wet = held(middle + right, length) > held(middle - right, length)
    return faces[wet & (held(streets, np.ones(len(streets))) <= _MOST_FLOODED * len(streets))]


def _closing(chains: list[Any], box: Floats, frame: Floats) -> list[Any]:
    """Lines that take each loose end over a gap to the next piece, or else out of the frame."""
    import shapely

    if not chains:
        return []
    tips, behind = (
        np.array([[chain.interpolate(at, normalized=True).coords[0] for chain in chains] for at in shares])
        for shares in ((1, 0), (0.7, 0.3))
    )
    # An end leaves by the side on which it lies, or else by the nearest of those that it heads for.
    away = np.abs(tips[:, :, None] - box)
    heading = (tips - behind)[:, :, None] * np.array([[-1], [1]])
    ahead = heading >= 0.5 * np.abs(heading).max(axis=(2, 3), keepdims=True)
    away = np.where(ahead | (away < _BESIDE_DEGREES), away, np.inf).reshape(2, -1, 4)
    gaps = np.linalg.norm(tips[0][:, None] - tips[1], axis=2)
    gaps[gaps >= away[0].min(axis=1)[:, None] + away[1].min(axis=1)] = np.inf
    lines, loose = [], np.ones((2, len(chains)), dtype=bool)
    while np.isfinite(gaps).any():
        end, start = np.unravel_index(gaps.argmin(), gaps.shape)
        lines.append([tips[0, end], tips[1, start]])
        gaps[end], gaps[:, start] = np.inf, np.inf
        loose[0, end] = loose[1, start] = False
    for tip, exit_ in zip(tips[loose], away[loose].argmin(axis=1).tolist(), strict=True):
        side, axis = divmod(exit_, 2)
        lines.append([tip, np.where(np.arange(2) == axis, frame[side], tip)])
    return [shapely.LineString(line) for line in lines]
