"""The sea, from the pieces of coastline in an extract. OpenStreetMap draws them with the land on their left."""

from typing import Any

import numpy as np

from evplanner.model.arrays import Floats

_BESIDE_DEGREES = 1e-6
_OFFSHORE_DEGREES = 0.03
"""How far out from the mapped coast the sea is taken to reach."""
_LEAST_OPEN = 0.15
"""Water that meets less of the map's edge than this share may be a tidal river, of which one bank is missing."""
_WIDEST_GAP = 0.5
"""As a share of the longer of the two pieces that it parts."""
_MOST_FLOODED = 0.2
"""A face that holds more than this share of the streets is land, whatever a broken coastline says."""


def sea(coasts: Any, hull: Any, streets: Floats) -> Any:
    """The sea within the convex `hull` of the map's data, and straight out from there.

    `streets` are positions known to be mostly dry.
    """
    import shapely

    inside = shapely.get_parts(shapely.intersection(coasts, hull))
    inside = inside[shapely.length(inside) > 0]
    if not len(inside):
        return shapely.Polygon()
    chains = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(inside), directed=True))
    closing = _closing(chains[~shapely.is_closed(chains)], hull)
    edges = shapely.union_all([*chains, *closing, hull.exterior])
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(edges)))
    faces = faces[shapely.contains(hull, shapely.point_on_surface(faces))]
    water = shapely.union_all(faces[_are_wet(faces, chains, streets)])
    stretches = shapely.get_parts(shapely.line_merge(hull.exterior & water.buffer(_BESIDE_DEGREES)))
    for stretch in stretches[shapely.length(stretches) >= _LEAST_OPEN * hull.length]:
        bands = [stretch.buffer(side * _OFFSHORE_DEGREES, single_sided=True) for side in (1, -1)]
        offshore = min((band for band in bands if band.area), key=lambda band: (band & hull).area)
        # A hair's width makes the band overlap the water, so that no seam shows between them.
        water |= offshore.buffer(_BESIDE_DEGREES)
    return water


def _are_wet(faces: Any, chains: Any, streets: Floats) -> Any:
    """Which faces lie more to the right of the coast than to its left."""
    import shapely

    xy, chain = shapely.get_coordinates(chains, return_index=True)
    joined = chain[1:] == chain[:-1]
    step = np.diff(xy, axis=0)[joined]
    middle = xy[:-1][joined] + step / 2
    length = np.hypot(*step.T)
    right = step[:, ::-1] * (1, -1) / np.maximum(length, 1e-12)[:, None] * _BESIDE_DEGREES

    def held(positions: Floats, weights: Floats) -> Floats:
        face, position = shapely.STRtree(shapely.points(positions)).query(faces, predicate="contains")
        return np.bincount(face, weights[position], len(faces)).astype(np.float64)

    wet = held(middle + right, length) > held(middle - right, length)
    return wet & (held(streets, np.ones(len(streets))) <= _MOST_FLOODED * len(streets))


def _closing(chains: Any, hull: Any) -> list[Any]:
    """Lines that take each loose end over a gap to the next piece, or else the shortest way out of the hull."""
    import shapely

    ends = shapely.get_point(chains, -1)
    starts = shapely.get_point(chains, 0)
    lengths = shapely.length(chains)
    gaps = shapely.distance(ends[:, None], starts)
    gaps[gaps >= np.add.outer(shapely.distance(ends, hull.exterior), shapely.distance(starts, hull.exterior))] = np.inf
    gaps[gaps >= _WIDEST_GAP * np.maximum.outer(lengths, lengths)] = np.inf
    lines = []
    while np.isfinite(gaps).any():
        end, start = np.unravel_index(gaps.argmin(), gaps.shape)
        lines.append(shapely.shortest_line(ends[end], starts[start]))
        gaps[end] = gaps[:, start] = np.inf
        ends[end] = starts[start] = None
    # These overshoot the edge a little, since a line that only touches it may miss it by a rounding error.
    outside = hull.buffer(_BESIDE_DEGREES).exterior
    return [*lines, *(shapely.shortest_line(tip, outside) for tip in (*ends, *starts) if tip is not None)]
