"""Distances between positions. A position is (x, y) in km, or (lon, lat) in degrees."""

from collections.abc import Iterator

import numpy as np

from evplanner.model.arrays import Floats, Ints

EARTH_RADIUS_KM = 6371.0088
TOLERANCE_KM = 1e-9
_BLOCK_CELLS = 250_000


def straight_km(a: Floats, b: Floats, geographic: bool) -> Floats:
    """The straight line, or the great circle, between positions. The arguments broadcast."""
    if not geographic:
        return np.sqrt((a[..., 0] - b[..., 0]) ** 2 + (a[..., 1] - b[..., 1]) ** 2)
    a = np.radians(a)
    b = np.radians(b)
    north = np.sin((a[..., 1] - b[..., 1]) / 2) ** 2
    east = np.cos(a[..., 1]) * np.cos(b[..., 1]) * np.sin((a[..., 0] - b[..., 0]) / 2) ** 2
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(north + east, 1.0)))


def manhattan_km(a: Floats, b: Floats, geographic: bool) -> Floats:
    """North-south plus east-west distance; on the globe, east-west is taken at the mean latitude."""
    east = np.abs(a[..., 0] - b[..., 0])
    north = np.abs(a[..., 1] - b[..., 1])
    if not geographic:
        return east + north
    shrink = np.cos(np.radians((a[..., 1] + b[..., 1]) / 2))
    return EARTH_RADIUS_KM * np.radians(np.minimum(east, 360 - east) * shrink + north)


def embed(xy: Floats, geographic: bool) -> Floats:
    """Cartesian coordinates in km, in which no two positions are further apart than in truth."""
    if not geographic:
        return xy
    lon = np.radians(xy[:, 0])
    lat = np.radians(xy[:, 1])
    return EARTH_RADIUS_KM * np.column_stack((np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)))


def near_blocks(
    a: Floats, b: Floats, geographic: bool, km: float, cells: int = _BLOCK_CELLS
) -> Iterator[tuple[Ints, Ints]]:
    """Cut `a` into compact groups, each with the members of `b` that may lie within `km` of it.

    No block is larger as a dense matrix than `cells`, so memory never follows a x b.
    """
    a = embed(a, geographic)
    b = embed(b, geographic)
    reach = km * (1 + 1e-9) + 1e-6
    waiting = [(np.arange(len(a)), np.arange(len(b)))] if len(a) else []
    while waiting:
        rows, columns = waiting.pop()
        low = a[rows].min(axis=0)
        high = a[rows].max(axis=0)
        outside = b[columns] - np.clip(b[columns], low, high)
        columns = columns[np.sqrt((outside**2).sum(axis=1)) <= reach]
        if len(rows) * len(columns) <= cells or len(rows) == 1:
            yield rows, columns
        else:
            order = rows[np.argsort(a[rows, np.argmax(high - low)], kind="stable")]
            waiting += [(half, columns) for half in np.array_split(order, 2)]
