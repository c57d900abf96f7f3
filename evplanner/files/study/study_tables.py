"""Between a study's demand, sites and distances and the tables that hold them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from evplanner.files.tabular.column_names import squashed
from evplanner.files.tabular.headers import with_known_headers
from evplanner.files.tabular.tables import Cell, Table
from evplanner.model.arrays import Floats, Ints
from evplanner.model.distances import DistanceTable
from evplanner.model.errors import InputError, unknown
from evplanner.model.places import SITE_LIMITS, STATUSES, Demand, Places, Sites
from evplanner.model.study import Study

Columns = dict[str, Sequence[Cell]]

DEMAND_COLUMNS = ("vehicles", "weight")
SITE_COLUMNS = ("places", "power_kw", "site_cost", "status", "installed_level2", "installed_level3", *SITE_LIMITS)


def parse_places(demand: Table, sites: Table) -> tuple[Demand, Sites, bool]:
    """Read both tables, and whether their positions are latitudes and longitudes."""
    demand = with_known_headers(demand, DEMAND_COLUMNS)
    sites = with_known_headers(sites, SITE_COLUMNS)
    kinds = [_position_kinds(table) for table in (demand, sites)]
    shared = kinds[0] & kinds[1]
    if not shared:
        raise InputError(
            f"{demand.file} and {sites.file} must give positions the same way: both lat and lon, or both x and y."
        )
    geographic = True in shared
    return _parse_demand(demand, geographic), parse_sites(sites, geographic), geographic


def _position_kinds(table: Table) -> set[bool]:
    table.require("id")
    kinds = {geographic for geographic in (True, False) if set(axes_of(geographic)) <= table.columns.keys()}
    if not kinds:
        table.require(*axes_of(not {"x", "y"} & table.columns.keys()))
    if not len(table):
        raise InputError.at(table.file, None, "the table has no rows.")
    return kinds


def axes_of(geographic: bool) -> tuple[str, str]:
    """The headers of a position."""
    return ("lon", "lat") if geographic else ("x", "y")


def unique_ids(table: Table) -> tuple[str, ...]:
    """A table's ids, none of which may be blank or repeated."""
    first: dict[str, int] = {}
    for index, id_ in enumerate(table.columns["id"]):
        if not id_:
            raise table.error(index, "'id' is blank.")
        if first.setdefault(id_, index) != index:
            raise table.error(index, f"duplicate id '{id_}', first used in row {table.rows[first[id_]]}.")
    return tuple(first)


def _common(table: Table, geographic: bool) -> tuple[tuple[str, ...], tuple[str, ...], Floats]:
    ids = unique_ids(table)
    reach = (180, 90) if geographic else (1e9, 1e9)
    xy = [table.numbers(axis, low=-most, high=most) for axis, most in zip(axes_of(geographic), reach, strict=True)]
    return ids, tuple(table.texts("name")), np.column_stack(xy)


def _extra(table: Table, geographic: bool, names: Sequence[str]) -> dict[str, tuple[str, ...]]:
    used = {"id", "name", *axes_of(geographic), *names}
    return {name: tuple(cells) for name, cells in table.columns.items() if name not in used}


def _parse_demand(table: Table, geographic: bool) -> Demand:
    return Demand(
        *_common(table, geographic),
        vehicles=table.counts("vehicles", blank=1),
        weight=table.numbers("weight", blank=np.nan),
        extra=_extra(table, geographic, DEMAND_COLUMNS),
    )


def refuse_unknown_uses(demand: Table, names: Sequence[str]) -> None:
    """Refuse, by its row, a demand point that is in none of the uses which the settings define."""
    header = next((header for header in demand.columns if header.casefold() == "use"), "use")
    demand.require(header)
    for index, name in enumerate(demand.texts(header)):
        if not name:
            raise demand.error(index, f"'use' is blank. Give every row one of {', '.join(names)}.")
        if name not in names:
            raise demand.error(index, f"{unknown('use', name, names)} A use is a table [uses.NAME] in settings.toml.")


def status_of(text: str) -> str:
    """A site's status in our spelling, or the text as it is if it is none of ours."""
    return next((status for status in STATUSES if status == squashed(text)), text) if text else "candidate"


def parse_sites(table: Table, geographic: bool) -> Sites:
    """Read a table of sites that has our own headers."""
    status = tuple(map(status_of, table.texts("status")))
    for index, text in enumerate(status):
        if text not in STATUSES:
            raise table.error(index, unknown("status", text, STATUSES))
    return Sites(
        *_common(table, geographic),
        places=table.whole_numbers("places", blank=np.nan),
        power_kw=table.numbers("power_kw", blank=np.nan),
        site_cost=table.numbers("site_cost", blank=np.nan),
        status=status,
        installed_level2=table.counts("installed_level2", blank=0),
        installed_level3=table.counts("installed_level3", blank=0),
        max_level2=table.whole_numbers("max_level2", blank=np.nan),
        max_level3=table.whole_numbers("max_level3", blank=np.nan),
        extra=_extra(table, geographic, SITE_COLUMNS),
    )


def parse_distances(table: Table, demand: Demand, sites: Sites) -> DistanceTable:
    """Read `demand, site, km` rows. A blank or `inf` distance bars the pair, as a missing row does."""
    table = with_known_headers(table, ("demand", "site", "km"))
    table.require("demand", "site", "km")
    points = _rows_of(table, "demand", demand)
    targets = _rows_of(table, "site", sites)
    km = table.numbers("km", blank=np.inf, high=np.inf)
    return distance_table(table, points, targets, km)


def distance_table(table: Table, points: Ints, targets: Ints, km: Floats) -> DistanceTable:
    """The finite distances of a table, one from each of its rows. A pair may repeat only with the same distance."""
    _, first, inverse = np.unique((points << 32) | targets, return_index=True, return_inverse=True)
    for index in np.flatnonzero(km != km[first[inverse]]).tolist():
        raise table.error(index, f"this pair has another distance in row {table.rows[first[inverse[index]]]}.")
    keep = np.sort(first[np.isfinite(km[first])])
    return DistanceTable(points[keep], targets[keep], km[keep])


def _rows_of(table: Table, column: str, places: Places) -> Ints:
    rows = _find(table.columns[column], places)
    for index in np.flatnonzero(rows < 0).tolist():
        raise table.error(index, f"there is no {column} with the id '{table.columns[column][index][:60]}'.")
    return rows


def _find(ids: Sequence[str], places: Places) -> Ints:
    index = places.index
    return np.array([index.get(id_, -1) for id_ in ids], dtype=np.int64)


def with_places(study: Study, new_demand: Demand, new_sites: Sites, geographic: bool) -> Study:
    """A study with edited demand and sites. Rows of its distance table follow their ids."""
    distances = study.distances
    if distances is not None:
        points = _find(study.demand.ids, new_demand)[distances.demand]
        targets = _find(study.sites.ids, new_sites)[distances.site]
        keep = (points >= 0) & (targets >= 0)
        distances = DistanceTable(points[keep], targets[keep], distances.km[keep])
    return replace(study, demand=new_demand, sites=new_sites, geographic=geographic, distances=distances)


def position_columns(xy: Floats, geographic: bool) -> Columns:
    """Positions under their usual headers, latitude first."""
    x = xy[:, 0].tolist()
    y = xy[:, 1].tolist()
    return {"lat": y, "lon": x} if geographic else {"x": x, "y": y}


def demand_columns(study: Study) -> Columns:
    """The columns of demand.csv, which holds the demand before any growth."""
    return place_columns(study.demand.stated, study.geographic)


def site_columns(study: Study) -> Columns:
    """The columns of sites.csv."""
    return place_columns(study.sites, study.geographic)


def place_columns(places: Places, geographic: bool) -> Columns:
    """The columns of demand.csv or sites.csv, whichever holds these places."""
    names: Sequence[str] = DEMAND_COLUMNS
    if isinstance(places, Sites):
        unused = all(np.isnan(getattr(places, name)).all() for name in SITE_LIMITS)
        names = [name for name in SITE_COLUMNS if not (unused and name in SITE_LIMITS)]
    own = {name: np.asarray(getattr(places, name)).tolist() for name in names}
    return {"id": places.ids, "name": places.names, **position_columns(places.xy, geographic), **own, **places.extra}


def distance_columns(study: Study, table: DistanceTable) -> Columns:
    """The columns of distances.csv."""
    return {
        "demand": [study.demand.ids[row] for row in table.demand.tolist()],
        "site": [study.sites.ids[row] for row in table.site.tolist()],
        "km": table.km.tolist(),
    }
