"""The sea, from the pieces of coastline in an extract. OpenStreetMap draws them with the land on their left."""

from typing import Any

import numpy as np

from evplanner.model.arrays import Floats

_BESIDE_DEGREES = 1e-6
_HEADING_DEGREES = 0.03
"""The length of coast that tells where an end is heading."""
_WIDEST_GAP = 0.5
"""As a share of the longer of the two pieces that it parts."""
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
    faces = faces[shapely.contains(shapely.box(*frame.ravel()), shapely.point_on_surface(faces))]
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
    lengths = shapely.length(chains)
    back = np.minimum(_HEADING_DEGREES, 0.3 * lengths)
    tips, behind = (
        np.array([shapely.get_coordinates(shapely.line_interpolate_point(chains, at)) for at in (lengths - way, way)])
        for way in (0 * back, back)
    )
    # An end runs on as it was heading. One on a side of the box must not turn back into it.
    heading = (tips - behind) / np.maximum(np.linalg.norm(tips - behind, axis=2, keepdims=True), 1e-12)
    outward = np.diff((np.abs(tips[:, :, None] - box) < _BESIDE_DEGREES).astype(float), axis=2)[:, :, 0]
    heading = np.where(
        ((heading * outward).sum(axis=2, keepdims=True) < 0.3) & outward.any(axis=2, keepdims=True), outward, heading
    )
    away = (np.abs(np.where(heading > 0, box[1], box[0]) - tips) / np.maximum(np.abs(heading), 1e-12)).min(axis=2)
    gaps = np.linalg.norm(tips[0][:, None] - tips[1], axis=2)
    gaps[gaps >= away[0][:, None] + away[1]] = np.inf
    gaps[gaps >= _WIDEST_GAP * np.maximum.outer(lengths, lengths)] = np.inf
    lines, loose = [], np.ones((2, len(chains)), dtype=bool)
    while np.isfinite(gaps).any():
        end, start = np.unravel_index(gaps.argmin(), gaps.shape)
        lines.append([tips[0, end], tips[1, start]])
        gaps[end], gaps[:, start] = np.inf, np.inf
        loose[0, end] = loose[1, start] = False
    lines += np.stack((tips, tips + heading * 2 * np.ptp(frame, axis=0).sum()), axis=2)[loose].tolist()
    return [shapely.LineString(line) for line in lines]
