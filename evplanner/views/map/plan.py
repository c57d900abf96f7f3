"""The layers of a study and of its plan."""

from collections.abc import Collection, Sequence
from functools import lru_cache

import numpy as np

from evplanner.files.study.plan_files import assumed_at
from evplanner.model.arrays import Bools, Floats
from evplanner.model.plan import CheckedPlan
from evplanner.model.study import Study
from evplanner.views.colors import Palette
from evplanner.views.map.busy import busy_layers
from evplanner.views.map.demand import demand_layer, served_layers, trip_layer
from evplanner.views.map.layers import Key, Layer, Marks, Row, by_count, dots, labels
from evplanner.views.map.stations import station_layers

_BUSY_PIXELS = 12
_MANY_SITES = 150


def plan_layers(
    study: Study,
    plan: CheckedPlan | None,
    colors: Palette,
    *,
    hidden: Collection[str] = (),
    edited: Study | None = None,
    busy: bool = False,
    under_sites: Sequence[Layer] = (),
    only: str = "",
) -> list[Layer]:
    """Demand and sites and, with a plan of this study, its trips and stations. Clicked sites give their `site` id.

    Any of `trips`, `demand` and the unused `sites` may be `hidden`; demand that is not served stays.
    Where the study has been `edited` since the plan was made, the sites are shown as they are now.
    With `busy`, stations show their busy chance in place of their chargers.
    With `only`, the map is of the use of that name.
    """
    edited = edited or study
    if plan is None:
        layers = [demand_layer(study, colors, only), *under_sites, *site_layers(edited, None, colors)]
    else:
        layers = [trip_layer(study, plan, colors, only), *served_layers(study, plan, colors, only), *under_sites]
        layers += site_layers(edited, plan, colors)
        badges, others = station_layers(study, edited.sites, plan, colors, only)
        layers.append(others)
        if busy:
            layers += busy_layers(study, plan, colors, _BUSY_PIXELS, only)
            layers.append(_targets("stations", badges.rows, _BUSY_PIXELS))
        else:
            layers.append(badges)
        excluded = edited.sites.xy[_opened(edited, plan) & edited.sites.having("excluded")]
        layers.append(_crosses("excluded-stations", excluded, colors, 56))
    return [layer for layer in layers if layer.name.removesuffix("-targets") not in hidden]


def culprit_layers(study: Study, points: Collection[str], sites: Collection[str], colors: Palette) -> list[Layer]:
    """Rings around the demand points and sites, by id, that stand in the way of a plan."""
    xy = [
        places.xy[[places.index[id_] for id_ in ids if id_ in places.index]]
        for places, ids in ((study.demand, points), (study.sites, sites))
    ]
    radius = 10 if len(points) < 200 else 4
    return [
        dots("culprit-points", xy[0], colors.red, radius=radius, ring=True, label="Demand at fault"),
        dots("culprit-sites", xy[1], colors.purple, radius=13, ring=True, label="Site at fault"),
    ]


@lru_cache(maxsize=8)
def site_layers(study: Study, plan: CheckedPlan | None, colors: Palette) -> tuple[Layer, ...]:
    """The sites that the plan leaves unused, marked by their status. Many of them recede behind a plan."""
    sites = study.sites
    unused = ~_opened(study, plan)
    free, excluded, existing, required = (
        unused & sites.having(status) for status in ("candidate", "excluded", "existing", "required")
    )
    radius = by_count(len(sites), {_MANY_SITES: 4.5, 500: 3.2}, 2.2)
    recede = plan is not None and len(sites) >= _MANY_SITES
    small = 2.0 if recede else radius
    alpha = 120 if recede else 200
    label = "Unused site" if plan else "Candidate site"

    def targets(name: str, which: Bools, reach: float) -> Layer:
        rows = np.flatnonzero(which).tolist()
        ids = [sites.ids[row] for row in rows]
        marks = Marks(sites.xy[rows], tip=lambda: [_site_tip(study, row) for row in rows], site=ids)
        return _targets(name, marks, reach + 3)

    return (
        dots("sites", sites.xy[free], colors.muted, radius=small, ring=True, label=label, alpha=alpha, grows=True),
        dots("existing", sites.xy[existing], colors.ink, radius=radius + 2, ring=True, label="Existing station"),
        dots("required", sites.xy[required], colors.purple, radius=7, ring=True, label="Required site"),
        _crosses("excluded", sites.xy[excluded], colors, 24),
        targets("sites", free, radius),
        targets("ruled", unused & ~free, 6),
    )


def _opened(study: Study, plan: CheckedPlan | None) -> Bools:
    ids = {station.id for station in plan.stations} if plan else set()
    return np.array([id_ in ids for id_ in study.sites.ids], dtype=bool)


def _crosses(name: str, xy: Floats, colors: Palette, size: int) -> Layer:
    return labels(name, xy, "×" * len(xy), colors.red, get_size=size, key=Key("cross", colors.red, "Excluded site"))


def _targets(name: str, rows: Sequence[Row], radius: float) -> Layer:
    """Unseen discs that catch the pointer, a little larger than what is drawn."""
    props = {"get_position": "p", "get_radius": radius, "radius_units": "'pixels'", "get_fill_color": [0, 114, 178, 0]}
    return Layer("ScatterplotLayer", f"{name}-targets", rows, props)


def site_room(study: Study, row: int) -> str:
    """A site's places and power in words, with what is assumed marked."""
    settings = study.settings
    assumed = assumed_at(study, row)
    parts = []
    for column, default, unit in (
        ("places", settings.default_places, "places"),
        ("power_kw", settings.default_power_kw, "kW"),
    ):
        value = getattr(study.sites, column)[row]
        if column in assumed:
            parts.append(f"{default:,g} {unit} (assumed)")
        elif not np.isnan(value):
            parts.append(f"{value:,g} {unit}")
    return ", ".join(parts) or "no room to grow"


def _site_tip(study: Study, row: int) -> str:
    return f"{study.sites.status[row].title()} site {study.sites.label(row)}\n{site_room(study, row)}"
