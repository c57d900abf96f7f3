"""Tables that reach far beyond the map, or beyond each other."""

from collections.abc import Mapping

import numpy as np

from evplanner.files.importing.findings import Findings
from evplanner.files.importing.rows import Rows
from evplanner.model.arrays import Floats
from evplanner.model.errors import Advice
from evplanner.model.geometry import embed, straight_km

_FAR_FROM_MAP_KM, _ON_MAP_KM = 5.0, 1.0
_FAR_FROM_TABLE_KM, _BESIDE_TABLE_KM = 15.0, 5.0
_MOST_NODES = 200_000
_NOTABLE_SHARE = 0.1
"""Fewer rows than this are strays, which have their own warning."""


def review_overlap(tables: Mapping[str, Rows], roads: Floats | None, keep_shared: bool, findings: Findings) -> None:
    """Say which tables reach far beyond the nodes of the `roads` or each other, or else cut them to what they share."""
    cuts = []
    for kind, rows in tables.items():
        # A town may have its few chargers in one corner, so a register sets no bounds where there are candidates.
        rivals = (
            ("sites" if "sites" in tables or roads is not None else "existing",) if kind == "demand" else ("demand",)
        )
        bounds = [(_km_off_roads(rows, roads), "the map", _FAR_FROM_MAP_KM, _ON_MAP_KM)] if roads is not None else []
        for other in (tables[rival] for rival in rivals if rival in tables):
            bounds.append((_km_outside(rows, other), other.file, _FAR_FROM_TABLE_KM, _BESIDE_TABLE_KM))
        for km, name, far_km, near_km in bounds:
            far, outside = km > far_km, km > near_km
            if outside.all():
                continue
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


def _km_off_roads(rows: Rows, roads: Floats) -> Floats:
    from scipy.spatial import KDTree

    nodes = embed(roads[:: len(roads) // _MOST_NODES + 1], True)
    return np.asarray(KDTree(nodes, compact_nodes=False).query(embed(rows.xy[rows.kept], True))[0])


def _km_outside(rows: Rows, other: Rows) -> Floats:
    """How far each row lies outside the box round another table, less that table's few strays."""
    theirs, xy = other.xy[other.kept], rows.xy[rows.kept]
    low, high = np.quantile(theirs, 0.01, axis=0, method="lower"), np.quantile(theirs, 0.99, axis=0, method="higher")
    return straight_km(xy, xy.clip(low, high), rows.geographic)
