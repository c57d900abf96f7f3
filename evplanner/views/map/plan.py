"""The layers of a study and of its plan."""

from collections.abc import Collection, Sequence
from functools import lru_cache
from typing import Any, TypeVar

import numpy as np

from evplanner.files.study.plan_files import assumed_at, station_columns
from evplanner.model import usage
from evplanner.model.arrays import Bools, Floats
from evplanner.model.plan import CheckedPlan
from evplanner.model.prices.placeholders import marked
from evplanner.model.study import Demand, Sites, Study
from evplanner.model.wording import counted, money
from evplanner.views.colors import LIGHT, Palette
from evplanner.views.map.busy import busy_layers
from evplanner.views.map.coverage import coverage_layers
from evplanner.views.map.layers import Key, Layer, Marks, Row, dots, labels, segments

T = TypeVar("T")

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
) -> list[Layer]:
    """Demand and sites and, with a plan of this study, its trips and stations. Clicked sites give their `site` id.

    Any of `trips`, `demand` and the unused `sites` may be `hidden`; demand that is not served stays.
    Where the study has been `edited` since the plan was made, the sites are shown as they are now.
    With `busy`, stations show their busy chance in place of their chargers.
    """
    edited = edited or study
    if plan is None:
        layers = [demand_layer(study.demand, colors), *under_sites, *site_layers(edited, None, colors)]
    else:
        if study.goal.counts_served:
            demand = coverage_layers(study, plan, colors)
        else:
            demand = demand_layer(study.demand, colors), _unserved(study, plan, colors)
        layers = [_trips(study, plan, colors), *demand, *under_sites, *site_layers(edited, plan, colors)]
        badges = badge_layer(study, edited.sites, plan, colors)
        if busy:
            layers += [*busy_layers(study, plan, colors, _BUSY_PIXELS), _targets("stations", badges.rows, _BUSY_PIXELS)]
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


def demand_radii(demand: Demand) -> Floats:
    """Radii in pixels, so that area follows vehicles. Dots shrink as they grow in number."""
    largest = float(np.clip(95 / np.sqrt(len(demand)), 2.2, 6.5))
    return np.maximum(largest * np.sqrt(demand.vehicles / max(demand.vehicles.max(), 1)), largest / 2.5)


@lru_cache(maxsize=8)
def demand_layer(demand: Demand, colors: Palette) -> Layer:
    """A dot for each demand point."""

    def tips() -> list[str]:
        counts = enumerate(demand.vehicles.tolist())
        return [f"Demand {demand.label(row)}\n{counted(count, 'vehicle')} a day" for row, count in counts]

    alpha = _by_count(len(demand), {300: 170, 1500: 120}, 90)
    grows = 300 <= len(demand) < 1500
    look: dict[str, Any] = {"radius": demand_radii(demand), "label": "Demand", "alpha": alpha, "grows": grows}
    return dots("demand", demand.xy, colors.green, tips=tips, vehicles=demand.vehicles, **look)


def _by_count(count: int, below: dict[int, T], otherwise: T) -> T:
    """Marks grow fainter as they grow in number. This gives the look for the first limit that a count is below."""
    return next((look for limit, look in below.items() if count < limit), otherwise)


@lru_cache(maxsize=8)
def site_layers(study: Study, plan: CheckedPlan | None, colors: Palette) -> tuple[Layer, ...]:
    """The sites that the plan leaves unused, marked by their status. Many of them recede behind a plan."""
    sites = study.sites
    unused = ~_opened(study, plan)
    free, excluded, existing, required = (
        unused & sites.having(status) for status in ("candidate", "excluded", "existing", "required")
    )
    radius = _by_count(len(sites), {_MANY_SITES: 4.5, 500: 3.2}, 2.2)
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


@lru_cache(maxsize=8)
def badge_layer(study: Study, edited: Sites, plan: CheckedPlan, colors: Palette) -> Layer:
    """A badge for each station, with its chargers. Those that exist, or are now required, have an outline."""
    rows = plan.station_site
    two, three = (usage.bought(plan) + usage.installed(study, plan)).T.tolist()
    existing = study.sites.having("existing")[rows].tolist()

    def tips() -> list[str]:
        costs = [money(cost, study.settings.currency) for cost in plan.station_cost]
        cost_label = marked("Cost", study)
        return [
            f"{'Existing' if existing[at] else 'New'} station {names[at]}\n"
            f"{two[at]} Level 2 and {three[at]} Level 3 chargers\n"
            f"{plan.station_load[at]:,} of {plan.station_capacity[at]:,} vehicles a day\n"
            f"Busy chance at the peak {busy:.0%}\n{cost_label} {costs[at]}"
            for at, busy in enumerate(station_columns(study, plan)["busy_chance"])
        ]

    ids = [station.id for station in plan.stations]
    names = [study.sites.label(row) for row in rows.tolist()]
    frames = {
        "existing": Key("frame", colors.ink, "Existing station"),
        "required": Key("frame", colors.purple, "Required station"),
    }
    framed = [frames.get(edited.status[edited.index[id_]]) if id_ in edited.index else None for id_ in ids]
    props = {
        "level2": {"fill": LIGHT.blue, "ink": LIGHT.paper},
        "level3": {"fill": LIGHT.orange, "ink": LIGHT.ink},
        "count": {"fill": colors.ink, "ink": colors.paper},
    }
    keys = []
    if any(two):
        keys.append(Key("box", LIGHT.blue, "Level 2 chargers"))
    if any(three):
        keys.append(Key("box", LIGHT.orange, "Level 3 chargers"))
    keys += dict.fromkeys(filter(None, framed))
    outlines = [key and key.color for key in framed]
    marks = Marks(
        study.sites.xy[rows], site=ids, name=names, tip=tips, two=two, three=three, existing=existing, outline=outlines
    )
    return Layer("Badges", "stations", marks, props, more_keys=tuple(keys))


@lru_cache(maxsize=8)
def _trips(study: Study, plan: CheckedPlan, colors: Palette) -> Layer:
    starts = study.demand.xy[plan.trip_demand]
    ends = study.sites.xy[plan.trip_site]
    width, alpha = _by_count(len(starts), {120: (2.2, 190), 300: (1.2, 130)}, (1.0, 60))
    return segments("trips", starts, ends, colors.green, width=width, alpha=alpha, label="Trip to charge")


def _unserved(study: Study, plan: CheckedPlan, colors: Palette) -> Layer:
    rows = np.flatnonzero(plan.unserved)
    radius = demand_radii(study.demand)[rows] + 0.5

    def tips() -> list[str]:
        return [
            f"Demand {study.demand.label(row)}\n{counted(plan.unserved[row], 'vehicle')} a day not served"
            for row in rows.tolist()
        ]

    return dots("unserved", study.demand.xy[rows], colors.red, radius=radius, tips=tips, label="Not served")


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
