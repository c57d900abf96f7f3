"""The car parks and fuel stations at which a station could be built, and how many cars each has room for."""

from collections.abc import Sequence

import numpy as np

from evplanner.files.importing.columns.terms import Terms
from evplanner.files.importing.osm import tags as osm_tags
from evplanner.files.importing.osm.area import KM_A_DEGREE
from evplanner.files.importing.osm.land import Grounds
from evplanner.files.importing.osm.land_tags import Ground
from evplanner.files.importing.osm.outlines import measured
from evplanner.files.importing.osm.spots import Spot

_INSIDE = {
    Ground.SCHOOL: "it is inside a school",
    Ground.WORKS: "it is inside a works or an industrial estate",
    Ground.DEPOT: "it is inside a depot",
    Ground.PORT: "it is inside a port",
    Ground.BARRACKS: "it is inside a barracks or a prison",
}
_NOT_FOR_ALL = Terms("""pound, impound*, tow, depot, depósito, dépôt, deposito, fourrière, betriebshof, abschlepp*,
    staff, employee*, mitarbeiter*, personnel, school, colegio, escuela, escola, école, *schule, scuola""")
_M2_A_SPACE = 25.0
"""With its share of the aisles."""
_M2_A_STREET_SPACE = 12.5
_USUAL_DECKS = 3
_LARGE_SPACES = 50
"""A smaller car park, such as a church's or a lay-by, is no place for the traffic of a fast charger."""
_TOUCHING_M = 3.0


def kind_of(spot: Spot) -> str:
    """Its row in the table of kinds of site."""
    build = _build(spot)
    return "small car park" if build == "car park" and not spaces(spot) >= _LARGE_SPACES else build


def _build(spot: Spot) -> str:
    parking = spot.tags.get("parking")
    if spot.kind == "fuel":
        return "fuel station"
    if parking in ("street_side", "lane", "on_kerb", "half_on_kerb", "shoulder"):
        return "kerbside"
    indoors = spot.kind == "parking_entrance" or parking in ("underground", "multi-storey")
    return "garage" if indoors else "car park"


def closed_off(spots: Sequence[Spot], grounds: Grounds) -> dict[str, str]:
    """By their ids, why some sites are not the public's, although no tag says so. One tagged as open to all stays."""
    reasons = {}
    xy = np.array([(spot.lon, spot.lat) for spot in spots]).reshape(-1, 2)
    for spot, ground in zip(spots, grounds.at(xy).tolist(), strict=True):
        if osm_tags.states_access(spot.tags) and osm_tags.access(spot.tags) == "public":
            continue
        # Anyone may fill up, or park by the road, in an industrial estate.
        if ground in _INSIDE and not (ground == Ground.WORKS and _build(spot) in ("fuel station", "kerbside")):
            reasons[spot.id] = _INSIDE[ground]
        elif spot.kind != "fuel" and not osm_tags.states_access(spot.tags) and _NOT_FOR_ALL(spot.tags.get("name", "")):
            reasons[spot.id] = f"its name, '{spot.tags['name'][:60]}', is that of a pound, a depot, a school or staff"
    return reasons


def spaces(spot: Spot) -> float:
    """How many cars can park: as mapped, or else by the area. NaN if neither is known, as for a fuel station."""
    if spot.kind == "fuel":
        return np.nan
    if stated := osm_tags.count(spot.tags.get("capacity", "")):
        return stated
    if spot.shape is None or not spot.shape.area:
        return np.nan
    square_m = measured(np.array([spot.shape]))[1][0]
    if spot.tags.get("parking") == "multi-storey":
        square_m *= osm_tags.count(spot.tags.get("building:levels", "")) or _USUAL_DECKS
    return max(square_m // (_M2_A_STREET_SPACE if _build(spot) == "kerbside" else _M2_A_SPACE), 1)


def merged(spots: Sequence[Spot]) -> tuple[list[Spot], dict[str, str]]:
    """Plots that touch, and are of one kind and open to the same people, as the largest of them, with all the spaces.

    The reasons say where each of the others has gone.
    """
    import shapely
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    if not spots:
        return [], {}
    shapes = np.array([spot.shape for spot in spots], dtype=object)
    sorts = np.array([f"{_build(spot)} {osm_tags.access(spot.tags)}" for spot in spots])
    one, other = shapely.STRtree(shapes).query(shapes, "dwithin", _TOUCHING_M / (1000 * KM_A_DEGREE))
    alike = sorts[one] == sorts[other]
    touching = coo_array((np.ones(alike.sum()), (one[alike], other[alike])), shape=(len(spots), len(spots)))
    groups: dict[int, list[Spot]] = {}
    for spot, group in zip(spots, connected_components(touching, directed=False)[1].tolist(), strict=True):
        groups.setdefault(group, []).append(spot)
    wholes = []
    reasons: dict[str, str] = {}
    for group in groups.values():
        largest, *rest = sorted(group, key=lambda spot: -np.nan_to_num(spaces(spot)))
        reasons |= {spot.id: f"it touches {largest.id}, and is merged with that" for spot in rest}
        tags = {key: value for spot in (*rest, largest) for key, value in spot.tags.items() if key == "name"}
        tags |= largest.tags
        if total := np.nansum([spaces(spot) for spot in group]):
            tags["capacity"] = str(int(total))
        wholes.append(largest._replace(tags=tags))
    return wholes, reasons
