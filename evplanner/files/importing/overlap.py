"""Tables that reach far beyond the map, or beyond each other."""

from collections.abc import Mapping

import numpy as np

from evplanner.files.importing.findings import Findings
from evplanner.files.importing.positions import centre_of
from evplanner.files.importing.rows import Rows
from evplanner.model.arrays import Floats
from evplanner.model.errors import Advice
from evplanner.model.geometry import embed, straight_km

_FAR_FROM_MAP_KM = 5.0
_ON_MAP_KM = 1.0
_FAR_FROM_TABLE_KM = 15.0
_BESIDE_TABLE_KM = 5.0
_MOST_NODES = 200_000
_NOTABLE_SHARE = 0.1
"""Fewer rows than this are strays, which have their own warning."""


def review_overlap(tables: Mapping[str, Rows], roads: Floats | None, keep_shared: bool, findings: Findings) -> None:
    """Say which tables reach far beyond the nodes of the `roads` or each other, or else cut them to what they share."""
    cuts = []
    apart: set[frozenset[str]] = set()
    for kind, rows in tables.items():
        bounds = []
        if roads is not None:
            bounds.append((_km_off_roads(rows, roads), "the map", roads, _FAR_FROM_MAP_KM, _ON_MAP_KM))
        if other := _bounding(kind, tables, roads is not None):
            theirs = other.xy[other.kept]
            bounds.append((_km_outside(rows, theirs), other.file, theirs, _FAR_FROM_TABLE_KM, _BESIDE_TABLE_KM))
        for km, name, theirs, far_km, near_km in bounds:
            far = km > far_km
            outside = km > near_km
            if far.all() and frozenset((rows.file, name)) not in apart:
                apart.add(frozenset((rows.file, name)))
                findings.beyond.append(_wholly_apart(rows, name, theirs, km.min()))
            if outside.all():
                break
            if keep_shared:
                cuts.append((rows, rows.kept[outside].tolist(), f"it lies beyond the area shared with {name}"))
            elif far.mean() >= _NOTABLE_SHARE and far.sum() > 2:
                sentence = (
                    f"{rows.file} reaches far beyond {name}: {far.sum():,} of its {len(km):,} rows lie more than "
                    f"{far_km:g} km outside, by up to {km.max():,.0f} km. A plan for all of it would mislead. "
                    "Keep only the area that they share."
                )
                findings.beyond.append(Advice(sentence, "--shared-area"))
                break
    for rows, indexes, reason in cuts:
        rows.drop(indexes, reason)


def _bounding(kind: str, tables: Mapping[str, Rows], has_map: bool) -> Rows | None:
    """A town may have its few chargers in one corner, so a register sets no bounds where there are candidates."""
    if kind == "demand":
        return tables.get("sites" if "sites" in tables or has_map else "existing")
    return tables.get("demand") or (tables.get("sites") if kind == "existing" else None)


def _wholly_apart(rows: Rows, name: str, theirs: Floats, km: float) -> str:
    middle = centre_of(rows.xy[rows.kept])
    as_read, swapped = straight_km(np.array([middle, middle[::-1]]), centre_of(theirs), rows.geographic)
    advice = "Check that they are of the same place."
    if swapped < as_read / 5:
        advice = "Latitude and longitude look swapped in one of them."
    return f"{rows.file} lies wholly outside {name}, by {km:,.0f} km or more, so a plan would mislead. {advice}"


def _km_off_roads(rows: Rows, roads: Floats) -> Floats:
    from scipy.spatial import KDTree

    nodes = embed(roads[:: len(roads) // _MOST_NODES + 1], True)
    return np.asarray(KDTree(nodes, compact_nodes=False).query(embed(rows.xy[rows.kept], True))[0])


def _km_outside(rows: Rows, theirs: Floats) -> Floats:
    """How far each row lies outside the box round another table, less that table's few strays."""
    xy = rows.xy[rows.kept]
    low = np.quantile(theirs, 0.01, axis=0, method="lower")
    high = np.quantile(theirs, 0.99, axis=0, method="higher")
    return straight_km(xy, xy.clip(low, high), rows.geographic)
