"""Districts for demand, and for sites a street, a district and a name that a person can find."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from evplanner.files.importing.findings import Findings
from evplanner.files.importing.osm.area import KM_A_DEGREE
from evplanner.files.importing.osm.basemap.reader import Surroundings
from evplanner.model.arrays import Floats
from evplanner.model.basemap import PLACE_KINDS
from evplanner.model.errors import Advice
from evplanner.model.places import Demand, Sites
from evplanner.model.wording import counted

_BY_PLACES = "the nearest named place"
_STREET_KM = 0.25
_NEIGHBOURHOOD_KM = 1.0
_DISTRICT_KM = 5.0
_LEAST_COVERED = 0.7
_LARGEST_DISTRICT = 0.5
"""Borders divide a study if they hold most of its points, and no one district holds more than half."""


def with_addresses(
    demand: Demand | None, sites: Sites | None, around: Surroundings, has_districts: bool, findings: Findings
) -> tuple[Demand | None, Sites | None]:
    """Add the columns that the tables lack. Sites are divided into the same districts as the demand."""
    points, plots = (places.xy if places else np.empty((0, 2)) for places in (demand, sites))
    if not len(points) + len(plots):
        return demand, sites
    centres = np.array([place[2:] for place in around.basemap.places]).reshape(-1, 2)
    districts, source = _districts(np.vstack((points, plots, centres)), len(points) or len(plots), around)
    own = demand is not None and _header(demand.extra, "district") in demand.extra
    if demand is not None and not own and (names := set(districts[: len(points)]) - {""}):
        demand = replace(demand, extra={**demand.extra, "district": tuple(districts[: len(points)])})
        findings.notes.append(f"The demand lies in {counted(len(names), 'district')}, by {source} in OpenStreetMap.")
        if source == _BY_PLACES:
            advice = "Place names are no basis for a floor in each district. Give your own districts for that."
            findings.notes.append(Advice(advice, "--districts"))
    if sites is not None:
        streets = _nearest(plots, _shapes(around), around.streets.names, _STREET_KM)
        of_site = districts[len(points) :][: len(plots)]
        of_place = districts[len(points) + len(plots) :]
        within = set(zip((place.name for place in around.basemap.places), of_place, strict=True))
        nearest = zip(_nearest_place(plots, around, PLACE_KINDS[1:], _NEIGHBOURHOOD_KM), of_site, strict=True)
        nearby = [place if (place, district) in within else "" for place, district in nearest]
        extra = dict(sites.extra)
        for column, cells in (("street", streets), ("neighbourhood", nearby), ("district", of_site)):
            given = extra.get(header := _header(extra, column), ("",) * len(sites))
            if any(cells) and not (has_districts and column == "district"):
                extra[header] = tuple(stated or found for stated, found in zip(given, cells, strict=True))
        sites = _named(replace(sites, extra=extra))
    return demand, sites


def _header(extra: Mapping[str, Any], column: str) -> str:
    return next((header for header in extra if header.casefold() == column), column)


def _named(sites: Sites) -> Sites:
    """A site with no name of its own, or with that of a chain, is called after where it is."""
    counts = Counter(sites.names)
    seen = Counter[str]()
    names = []
    for row, name in enumerate(sites.names):
        from_map = sites.ids[row].startswith(("node/", "way/", "relation/"))
        kind = sites.cell("kind", row)
        if not name or (from_map and (counts[name] > 1 or name.removesuffix(" (customers)") == kind.capitalize())):
            where = sites.cell("neighbourhood", row) or sites.cell("district", row)
            name = ", ".join(dict.fromkeys(filter(None, (name, sites.cell("street", row), where))))
            seen[name] += 1
            name += f" ({seen[name]})" if name and seen[name] > 1 else ""
        names.append(name)
    return replace(sites, names=tuple(names))


def _districts(xy: Floats, judged: int, around: Surroundings) -> tuple[list[str], str]:
    """The district of each position and what gave it: the largest units that divide the first `judged` of them."""
    import shapely

    tree = shapely.STRtree(shapely.points(xy))
    coarser = np.full(len(xy), "", dtype=object)
    for level in sorted({border.level for border in around.borders}):
        names = np.full(len(xy), "", dtype=object)
        for border in around.borders:
            if border.level == level:
                names[tree.query(border.shape, predicate="intersects")] = border.name
        coarser = np.where(names == "", coarser, names)
        if _divides(names[:judged].tolist()):
            return coarser.tolist(), "the administrative boundaries"
    nearest: list[str] = []
    for least in ("village", "quarter", "hamlet"):
        nearest = _nearest_place(xy, around, PLACE_KINDS[: PLACE_KINDS.index(least) + 1], _DISTRICT_KM)
        if _divides(nearest[:judged]):
            break
    return [place or border for place, border in zip(nearest, coarser, strict=True)], _BY_PLACES


def _divides(names: Sequence[str]) -> bool:
    counts = Counter(filter(None, names))
    return counts.total() >= _LEAST_COVERED * len(names) and max(counts.values()) <= _LARGEST_DISTRICT * counts.total()


def _shapes(around: Surroundings) -> Any:
    import shapely

    streets = around.streets
    line = np.repeat(np.arange(len(streets)), np.diff(streets.ends, prepend=0))
    return shapely.linestrings(streets.xy, indices=line) if len(streets) else []


def _nearest_place(xy: Floats, around: Surroundings, kinds: Sequence[str], km: float) -> list[str]:
    """A city is no district of itself where its suburbs are named."""
    import shapely

    places = [place for place in around.basemap.places if place.kind in kinds]
    if any(place.kind == "suburb" for place in places):
        places = [place for place in places if place.kind != "city"]
    points = [shapely.Point(place.lon, place.lat) for place in places]
    return _nearest(xy, points, [place.name for place in places], km)


def _nearest(xy: Floats, shapes: Any, names: Sequence[str], km: float) -> list[str]:
    """For each position the name of the nearest shape, or a blank if none is within `km`."""
    import shapely

    found = [""] * len(xy)
    if len(shapes):
        scale = KM_A_DEGREE * np.array([np.cos(np.radians(np.median(xy[:, 1]))), 1])
        tree = shapely.STRtree(shapely.transform(shapes, lambda corners: corners * scale))
        for row, shape in tree.query_nearest(shapely.points(xy * scale), km, all_matches=False).T.tolist():
            found[row] = names[shape]
    return found
