"""Where people live: in the buildings where those are mapped, and elsewhere along streets and on residential land.

Whether buildings are mapped is judged around each stretch of residential street, by the share of such streets that
have none beside them. So an empty lane in a well mapped village gets nobody, and a suburb with no buildings is filled.
"""

from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np

from evplanner.files.importing.osm.area import KM_A_DEGREE, Area
from evplanner.files.importing.osm.cells import around
from evplanner.files.importing.osm.land import Buildings, Grounds, Weighted
from evplanner.files.importing.osm.land_tags import Ground, Home
from evplanner.model.arrays import Bools, Floats, Ints
from evplanner.model.geometry import embed

_LARGEST_HOME_M2 = 3000.0
"""Any more ground than this is mostly not lived on."""
_SMALLEST_HOME_M2 = 30.0
_LARGEST_HOUSE_M2 = 400.0
_LARGEST_TERRACE_M2 = 120.0
_FRONTAGE_M = 35.0
"""A street has a building beside it if one is so near."""
_BACKLAND_M = 120.0
"""Further than this from a residential street, a building of no stated type is seldom a home."""
_DOUBTFUL_SHARE = 0.3
"""Of such buildings, and of those among shops or barns, this share of the house-sized ones is taken to be lived in."""
_AROUND_M = 400.0
_WIDER_M = 2000.0
_TELLING_M = 1000.0
_TOWN_STREETS_M = 3000.0
"""With fewer metres of street around it, a lane is in the country, where homes have driveways."""
_BARE_SHARES = (0.3, 0.6)
"""With less of the streets around it bare, a place is taken as wholly mapped; with more, as not mapped."""
_CLOSE_BUILT = 0.2
"""Where buildings cover more of the ground than this, there is little room for driveways."""
_BLOCK_M = 75.0
_SCATTERED = 0.05
_HAMLET_M = 200.0
_USUAL_FLOOR_M2_A_METRE = 12.0
"""A house of 150 m² every 25 m on both sides of a street."""
_USUAL_STREET_M_A_M2 = 0.01
"""Streets 100 m apart."""
_LEAST_SAMPLE_M = 2000.0
_PLOT_M = 70.0
_MOST_PLOTS = 1_000_000


@dataclass(frozen=True, eq=False)
class Dwellings:
    """Floor area that is lived in, in m². `home` is `HOUSE`, `TERRACE` or `FLATS`."""

    xy: Floats
    floor: Floats
    home: Ints
    unmapped: Bools
    """Which stand for buildings that the map lacks."""

    def only(self, rows: Bools) -> Self:
        """Some of them."""
        columns = {field.name: getattr(self, field.name) for field in fields(self)}
        return replace(self, **{name: cells[rows] for name, cells in columns.items() if isinstance(cells, np.ndarray)})


def dwellings(buildings: Buildings, streets: Weighted, other_roads: Floats, grounds: Grounds) -> Dwellings:
    """The mapped homes, followed by those that must be missing."""
    lived_on = grounds.at(streets.xy) <= Ground.RESIDENTIAL
    streets = Weighted(streets.xy[lived_on], streets.amount[lived_on])
    kinds = _kinds(buildings)
    floor = _lived_ground(buildings, streets, grounds) * _floors(buildings, kinds)
    plots = _plots(grounds, streets, other_roads)
    frontage = Weighted(np.vstack((streets.xy, plots.xy)), np.append(streets.amount, plots.amount))
    missing = _missing_floor(frontage, buildings, floor)
    in_town = around(frontage.xy, frontage.xy, frontage.amount, _AROUND_M) >= _TOWN_STREETS_M
    everything = Dwellings(
        np.vstack((buildings.xy, frontage.xy)),
        np.append(floor, missing),
        np.append(kinds, np.where(in_town, Home.TERRACE, Home.HOUSE)),
        np.arange(len(floor) + len(missing)) >= len(floor),
    )
    return everything.only(everything.floor > 0)


def _lived_ground(buildings: Buildings, streets: Weighted, grounds: Grounds) -> Floats:
    """How much of each building's ground is likely to be that of homes."""
    ground = grounds.at(buildings.xy)
    lived = np.minimum(buildings.ground_m2, _LARGEST_HOME_M2)
    untyped = buildings.home == Home.UNTYPED
    lived[(buildings.home == Home.NONE) | (ground > Ground.MIXED)] = 0
    lived[untyped & (buildings.ground_m2 < _SMALLEST_HOME_M2)] = 0
    doubtful = ground == Ground.MIXED
    # A map with no residential street at all says nothing by a building's distance from one.
    if len(streets.xy):
        doubtful |= (ground == Ground.UNKNOWN) & (_metres_to(streets.xy, buildings.xy) > _BACKLAND_M)
        # A large building that stands alone is a hall or a works.
        alone = (_cover(buildings, _HAMLET_M) < _SCATTERED) & (buildings.floors == 0) & (ground == Ground.UNKNOWN)
        doubtful |= alone & (buildings.ground_m2 > _LARGEST_HOUSE_M2)
    doubtful &= untyped
    lived[doubtful] *= _DOUBTFUL_SHARE * (buildings.ground_m2[doubtful] <= _LARGEST_HOUSE_M2)
    return lived


def _kinds(buildings: Buildings) -> Ints:
    """Where the map does not say what kind of home a building is, its size and that of its neighbours do."""
    home = buildings.home
    close = _cover(buildings, _BLOCK_M) > _CLOSE_BUILT
    small = (buildings.ground_m2 <= _LARGEST_TERRACE_M2) | (home == Home.ANY_HOUSE)
    tall = (buildings.floors > 3) & (home != Home.ANY_HOUSE)
    return np.select([home <= Home.FLATS, tall | (close & ~small), close], [home, Home.FLATS, Home.TERRACE], Home.HOUSE)


def _floors(buildings: Buildings, kinds: Ints) -> Ints:
    """Where they are not stated: more in blocks of flats, and one in scattered buildings, which may be barns."""
    scattered = (buildings.home == Home.UNTYPED) & (_cover(buildings, _HAMLET_M) < _SCATTERED)
    cases = [buildings.floors > 0, buildings.home == Home.FLATS, kinds == Home.FLATS, scattered]
    return np.select(cases, [buildings.floors, 4, 3, 1], 2)


def _cover(buildings: Buildings, metres: float) -> Floats:
    """The share of the ground around each building that is built on."""
    return around(buildings.xy, buildings.xy, buildings.ground_m2, metres) / (2 * metres) ** 2


def _plots(grounds: Grounds, streets: Weighted, other_roads: Floats) -> Weighted:
    """Spots on residential land that has no residential streets, each with the metres of street that it would have."""
    found = [np.empty((0, 2))]
    for shape in grounds.shapes[grounds.kinds == Ground.RESIDENTIAL]:
        west, south, east, north = shape.bounds
        step = _PLOT_M / (1000 * KM_A_DEGREE)
        across = np.arange(west, east, step / max(np.cos(np.radians(south)), 0.1))
        up = np.arange(south + step / 2, north, step)
        if len(across) * len(up) <= _MOST_PLOTS:
            grid = np.stack(np.meshgrid(across, up), axis=-1).reshape(-1, 2)
            found.append(grid[Area(shape).holds(grid)])
    xy = np.vstack(found)
    xy = xy[(grounds.at(xy) == Ground.RESIDENTIAL) & (_metres_to(streets.xy, xy) > _BACKLAND_M)]
    # A file keeps an area whole where it crosses the edge, but none of the roads and buildings beyond.
    xy = xy[_metres_to(other_roads, xy) <= _BACKLAND_M]
    return Weighted(xy, np.full(len(xy), _PLOT_M**2 * _USUAL_STREET_M_A_M2))


def _missing_floor(frontage: Weighted, buildings: Buildings, floor: Floats) -> Floats:
    """The floor area that the map lacks along each stretch."""
    xy, metres = frontage
    bare = _metres_to(buildings.xy, xy, np.sqrt(buildings.ground_m2) / 2) > _FRONTAGE_M
    streets = around(xy, xy, metres, _AROUND_M)
    # A few hundred metres of bare lane prove little, so there the state of the wider area counts too.
    wider = around(xy, xy, metres * bare, _WIDER_M) / around(xy, xy, metres, _WIDER_M)
    bare_share = (around(xy, xy, metres * bare, _AROUND_M) + _TELLING_M * wider) / (streets + _TELLING_M)
    unmapped = np.interp(bare_share, _BARE_SHARES, (0, 1))
    usual = _USUAL_FLOOR_M2_A_METRE
    mapped = unmapped == 0
    if metres[mapped].sum() >= _LEAST_SAMPLE_M:
        # Mappers begin in the centre, so what is left is like the thinnest of the mapped places.
        usual = np.quantile(around(xy[mapped], buildings.xy, floor, _AROUND_M) / streets[mapped], 0.1)
    # A lane on its own has fewer homes than a street among others.
    return metres * bare * unmapped * usual * np.minimum(streets / _TELLING_M, 1)


def _tree(xy: Floats) -> Any:
    from scipy.spatial import KDTree

    return KDTree(1000 * embed(xy, True))


def _metres_to(others: Floats, xy: Floats, radii: Floats | None = None) -> Floats:
    """How far each position is from the nearest of some others, which may have `radii` in metres."""
    metres, nearest = _tree(others).query(1000 * embed(xy, True), k=[1] if radii is None else [1, 2, 3, 4])
    if radii is not None:
        metres -= np.append(radii, 0)[nearest]
    return np.asarray(metres.min(axis=1))
