"""From the objects of an OpenStreetMap file to its buildings, its land use, its streets and where people go."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from evplanner.files.importing.osm import land_tags
from evplanner.files.importing.osm import tags as osm_tags
from evplanner.files.importing.osm.area import KM_A_DEGREE, Area
from evplanner.files.importing.osm.land_tags import DRAWS, GROUNDS, Ground
from evplanner.files.importing.osm.outlines import Outlines
from evplanner.model.arrays import Floats, Ints, spans
from evplanner.model.geometry import straight_km

KEYS = tuple({**GROUNDS, **DRAWS})
"""The keys that tell of land use."""
QUERY = tuple(
    f'nwr["{key}"]' if "" in values else f'nwr["{key}"~"^({"|".join(values)})$"]'
    for table in (GROUNDS, DRAWS)
    for key, values in table.items()
)
"""The same, as Overpass is asked for it."""
STRETCH_M = 25
_QUAY_M = 20
_OUTSIDE_THE_GATE = 0.25


class Weighted(NamedTuple):
    """Positions, each with an amount."""

    xy: Floats
    amount: Floats

    def within(self, area: Area) -> "Weighted":
        """Those in an area."""
        inside = area.holds(self.xy)
        return Weighted(self.xy[inside], self.amount[inside])


class Buildings(NamedTuple):
    """All buildings, whether lived in or not. `home` is a `Home`, and `floors` is 0 where it is not stated."""

    xy: Floats
    ground_m2: Floats
    floors: Ints
    home: Ints


class Grounds(NamedTuple):
    """Areas of land, the largest first, each with its `Ground`."""

    shapes: Any
    kinds: Ints

    def at(self, xy: Floats) -> Ints:
        """The `Ground` at each position. Of several the smallest counts, as that of a school among homes does."""
        import shapely

        area, point = shapely.STRtree(shapely.points(xy)).query(self.shapes, predicate="intersects")
        smallest = np.full(len(xy), -1)
        np.maximum.at(smallest, point, area)
        return np.append(self.kinds, Ground.UNKNOWN)[smallest]


@dataclass(frozen=True, eq=False)
class Land:
    """How a town is used, beyond its homes."""

    grounds: Grounds
    destinations: Weighted
    """Where people go by day, by the cars that each place draws."""
    main_roads: Weighted
    """In stretches, by their metres."""

    def within(self, area: Area) -> "Land":
        """The same grounds, with only the destinations and main roads of an area."""
        return Land(self.grounds, self.destinations.within(area), self.main_roads.within(area))


class LandReader:
    """Gathers what tells where people live and go."""

    def __init__(self) -> None:
        self._buildings = Outlines()
        self._homes: list[tuple[int, int]] = []
        self._grounds = Outlines()
        self._ground_kinds: list[int] = []
        self._destinations = Outlines()
        self._draws: list[float] = []
        self._streets = Outlines()
        self._main_roads = Outlines()
        self._other_roads = Outlines()

    def __len__(self) -> int:
        return len(self._homes)

    def take(self, item: Any, tags: osm_tags.Tags) -> None:
        """Add a node, a way or an area."""
        if draw := land_tags.draw_of(tags):
            self._destinations.add(item)
            self._draws.append(draw)
        if item.is_node():
            return
        if tags.get("building", "no") != "no":
            self._buildings.add(item)
            self._homes.append(land_tags.home_of(tags))
        elif ground := land_tags.ground_of(tags):
            self._grounds.add(item)
            self._ground_kinds.append(ground)
        elif item.is_way() and tags.get("tunnel") != "yes":
            if tags.get("highway") in land_tags.LIVED_STREETS and not osm_tags.is_through(tags):
                self._streets.add(item)
            elif tags.get("highway") in land_tags.MAIN_ROADS:
                self._main_roads.add(item)
            elif tags.get("highway") in osm_tags.DRIVABLE:
                self._other_roads.add(item)

    def buildings(self) -> Buildings:
        """Those whose outline the file has."""
        xy, ground_m2, _ = self._buildings.measured()
        home, floors = np.array(self._homes, dtype=np.int64).reshape(-1, 2).T
        known = ground_m2 > 0
        return Buildings(xy[known], ground_m2[known], floors[known], home[known])

    def streets(self) -> Weighted:
        """The residential streets, private ones too, in stretches by their metres."""
        return _stretches(self._streets.shapes())

    def other_roads(self) -> Floats:
        """Positions along the roads that are neither residential nor main ones."""
        return _stretches(self._other_roads.shapes()).xy

    def land(self) -> Land:
        """All but the buildings and the residential streets."""
        import shapely

        shapes = self._grounds.shapes()
        kinds = np.array(self._ground_kinds, dtype=np.int64)
        # A quay or a pier is often drawn as a line.
        quays = (kinds == Ground.PORT) & (shapely.get_dimensions(shapes) == 1)
        shapes[quays] = shapely.buffer(shapes[quays], _QUAY_M / (1000 * KM_A_DEGREE))
        size = np.nan_to_num(shapely.area(shapes))
        order = np.argsort(-size, kind="stable")[: np.count_nonzero(size)]
        grounds = Grounds(shapely.make_valid(shapes[order]), kinds[order])
        xy = self._destinations.measured()[0]
        placed = ~np.isnan(xy[:, 0])
        draws = np.array(self._draws, dtype=float)[placed]
        # Most who drive to a works or a port park behind its gate.
        draws[grounds.at(xy[placed]) >= Ground.WORKS] *= _OUTSIDE_THE_GATE
        destinations = Weighted(xy[placed], draws)
        return Land(grounds, destinations, _stretches(self._main_roads.shapes()))


def _stretches(ways: Any) -> Weighted:
    """The middles and the lengths of pieces of about `STRETCH_M`. A closed way comes as a polygon."""
    import shapely

    ways = np.where(shapely.get_dimensions(ways) == 2, shapely.boundary(ways), ways)
    ways = ways[shapely.length(ways) > 0]
    corners, way = shapely.get_coordinates(ways, return_index=True)
    steps = 1000 * straight_km(corners[:-1], corners[1:], True) * (way[:-1] == way[1:])
    metres = np.bincount(way[:-1], steps, len(ways))
    pieces = np.clip(np.rint(metres / STRETCH_M), 1, 10_000).astype(np.int64)
    way = np.repeat(np.arange(len(ways)), pieces)
    share = (spans(np.zeros_like(pieces), pieces) + 0.5) / pieces[way]
    middles = shapely.line_interpolate_point(ways[way], share, normalized=True)
    return Weighted(shapely.get_coordinates(middles), (metres / pieces)[way])
