"""Tying sites to substations, and the cable between them."""

import math
from dataclasses import replace

import numpy as np

from evplanner.model.arrays import Bools, Floats, Ints
from evplanner.model.geometry import straight_km
from evplanner.model.study import Study
from evplanner.model.substations import ASSUMED_FEEDER, FEEDER, Substations

CABLE_M = "cable_m"
CABLE_COST = "cable_cost"
"""The column that says how much of `site_cost` is cable, so that it can be priced again."""
_FURTHEST_KM = 10.0


def with_feeders(study: Study, substations: Substations, fed_by: Ints, assumed: Bools) -> Study:
    """The study with these substations, and the row among them of each site's own; -1 for none."""
    ids = np.array([*substations.ids, ""])[fed_by]
    columns = {FEEDER: tuple(ids.tolist()), ASSUMED_FEEDER: tuple(np.where(assumed, ids, "").tolist())}
    extra = _other_columns(study, *columns) | {name: cells for name, cells in columns.items() if any(cells)}
    return replace(study, sites=replace(study.sites, extra=extra), substations=substations)


def with_feeder(study: Study, site: int, substation: int, assumed: bool = False) -> Study:
    """The study with one site on another row of the substations. Where cables are priced, so is its own."""
    fed_by = study.substation_of_site.copy()
    guessed = study.substation_is_assumed.copy()
    fed_by[site] = substation
    guessed[site] = assumed
    fed = with_feeders(study, study.substations, fed_by, guessed)
    metres = _figures(study, CABLE_M).sum()
    if not metres:
        return fed
    return with_cables(fed, round(_figures(study, CABLE_COST).sum() / metres, 2), np.arange(len(fed_by)) == site)


def likely_feeder(study: Study, site: int) -> int:
    """The row of the substation that is nearest to a site, or feeds a site that is nearer still; -1 if all are far."""
    grid = study.substations
    fed = study.substation_of_site >= 0
    rows = np.concatenate((np.arange(len(grid)), study.substation_of_site[fed]))
    km = straight_km(np.vstack((grid.xy, study.sites.xy[fed])), study.sites.xy[site], study.geographic)
    if not (km <= _FURTHEST_KM).any():
        return -1
    return int(rows[np.nanargmin(km)])


def with_cables(study: Study, price: float, chosen: Bools | bool = True) -> Study:
    """The study with this price for each metre to a new site's substation in its cost, in place of any earlier one."""
    sites = study.sites
    ends = np.vstack((study.substations.xy, [np.nan, np.nan]))[study.substation_of_site]
    metres = np.nan_to_num(1000 * straight_km(sites.xy, ends, study.geographic)).round()
    metres *= ~sites.having("existing") & (price > 0)
    before = _figures(study, CABLE_COST)
    metres = np.where(chosen, metres, _figures(study, CABLE_M))
    cable = np.where(chosen, (metres * price).round(2), before)
    with_cable = np.maximum(np.nan_to_num(sites.site_cost, nan=study.settings.site_cost) - before, 0.0) + cable
    extra = _other_columns(study, CABLE_M, CABLE_COST)
    if cable.any():
        extra |= {CABLE_M: _texts(metres), CABLE_COST: _texts(cable)}
    site_cost = np.where(cable == before, sites.site_cost, with_cable.round(2))
    return replace(study, sites=replace(sites, site_cost=site_cost, extra=extra))


def _other_columns(study: Study, *names: str) -> dict[str, tuple[str, ...]]:
    return {header: cells for header, cells in study.sites.extra.items() if header.casefold() not in names}


def cable_cost(study: Study, site: int) -> float:
    """The part of a site's cost that is its cable."""
    return _figure(study.sites.cell(CABLE_COST, site))


def _figures(study: Study, column: str) -> Floats:
    return np.array([_figure(text) for text in study.sites.column(column)])


def _figure(text: str) -> float:
    """A further column is text that anyone may edit, and whatever is no amount counts as 0."""
    try:
        value = float(text)
    except ValueError:
        return 0.0
    return value if 0 <= value < math.inf else 0.0


def _texts(values: Floats) -> tuple[str, ...]:
    return tuple(f"{value:.2f}".removesuffix(".00") if value else "" for value in values.tolist())
