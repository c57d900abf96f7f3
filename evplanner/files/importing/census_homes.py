"""A census on the map's homes, which say how its people live and, within each of its areas, where."""

from dataclasses import replace

import numpy as np

from evplanner.files.importing.findings import Findings
from evplanner.files.importing.osm.cells import Cells
from evplanner.files.importing.osm.population import Homes
from evplanner.files.importing.residents import NO_CHARGER_BY_HOME, Residents
from evplanner.files.importing.rows import distinct
from evplanner.model.arrays import Floats, Ints, rounded
from evplanner.model.geometry import embed
from evplanner.model.places import Demand
from evplanner.model.typical_uses import NO_CHARGER_SHARE

_NEIGHBOURS = 30
_NEAR_KM = 0.5
_ON_MAP_KM = 0.3
_WIDEST_AREA_KM = 3.0


def on_homes(residents: Residents, homes: Homes, cell_m: float, findings: Findings) -> Residents:
    """The residents with their kinds of home, and spread over those homes if the table is too coarse for a walk."""
    from scipy.spatial import KDTree

    tree = KDTree(embed(homes.xy, True))
    residents = _spread(residents, homes, cell_m, findings)
    near = tree.query(embed(residents.points.xy, True), _NEIGHBOURS, distance_upper_bound=_NEAR_KM)[1]
    floor = np.append(homes.floor, 1e-9)[near]
    shares = np.append(NO_CHARGER_BY_HOME[homes.home], NO_CHARGER_SHARE["mixed"])[near]
    return replace(residents, by_home=np.average(shares, axis=1, weights=floor))


def _spread(residents: Residents, homes: Homes, cell_m: float, findings: Findings) -> Residents:
    """Each point keeps its count, and shares it among the homes that are nearer to it than to any other."""
    from scipy.spatial import KDTree

    points = residents.points
    space = embed(points.xy, True)
    census = KDTree(space)
    apart = census.query(space, [3])[0][:, 0]
    if len(points) < 3 or not len(homes.xy) or np.median(apart) < 1.5 * cell_m / 1000:
        return residents
    km, owner = census.query(embed(homes.xy, True))
    on_map = np.bincount(owner, km <= _ON_MAP_KM, len(points)) > 0
    taken = on_map[owner] & (km <= np.clip(apart, _ON_MAP_KM, _WIDEST_AREA_KM)[owner])
    if not taken.any():
        return residents
    owner = np.append(owner[taken], np.flatnonzero(~on_map))
    xy = np.vstack((homes.xy[taken], points.xy[~on_map]))
    cells = Cells.of(xy, np.append(homes.floor[taken], np.ones((~on_map).sum())), cell_m, owner)
    row = cells.shared(owner)
    share = cells.amount / np.bincount(row, cells.amount)[row]
    findings.assumptions.append(
        f"The table's points are too far apart for a walk, so {on_map.sum():,} of them were each spread over the "
        f"nearest homes in OpenStreetMap, in cells of {cell_m:g} m."
    )
    return replace(residents, points=_parts(points, row, share, cells.xy), counts=residents.counts[row] * share)


def _parts(points: Demand, row: Ints, share: Floats, xy: Floats) -> Demand:
    """Other columns are left behind, since a count in them would be repeated in every part."""
    whole = points.only(row.tolist())
    extra = {header: cells for header, cells in whole.extra.items() if header.casefold() == "district"}
    for header in {"population", "households"} & whole.extra.keys():
        counts = np.array([float(cell or 0) for cell in whole.extra[header]])
        extra[header] = tuple(map(str, rounded(counts * share).tolist()))
    return replace(whole, ids=distinct(whole.ids, ()), xy=xy, extra=extra)
