"""The layers of a study and of its plan."""

from collections.abc import Collection
from functools import lru_cache

import numpy as np

from evplanner.files.study.plan_files import assumed_at, station_columns
from evplanner.model.arrays import Bools, Floats
from evplanner.model.geometry import straight_km
from evplanner.model.plan import CheckedPlan
from evplanner.model.prices.placeholders import marked
from evplanner.model.study import Demand, Study
from evplanner.model.wording import counted, money
from evplanner.views.colors import LIGHT, Palette, rgba
from evplanner.views.map.busy import busy_layers
from evplanner.views.map.camera import extent
from evplanner.views.map.coverage import coverage_layers
from evplanner.views.map.layers import Key, Layer, dots, labels, rows_at, segments

_CROWDED_STATIONS = 45


def plan_layers(
    study: Study,
    plan: CheckedPlan | None,
    colors: Palette,
    *,
    trips: bool = True,
    edited: Study | None = None,
    busy: bool = False,
) -> list[Layer]:
    """Demand and sites and, with a plan of this study, its trips and stations. Clicked sites give their `site` id.

    Where the study has been `edited` since the plan was made, the sites are shown as they are now.
    With `busy`, stations show their busy chance in place of their chargers.
    """
    edited = edited or study
    if plan is None:
        return [demand_layer(study.demand, colors), *site_layers(edited, None, colors)]
    *badges, targets = station_layers(study, plan, colors)
    if plan.goal == "coverage":
        demand = coverage_layers(study, plan, colors)
    else:
        demand = demand_layer(study.demand, colors), _unserved(study, plan, colors)
    return [
        *([_trips(study, plan, colors)] if trips else []),
        *demand,
        *site_layers(edited, plan, colors),
        *(busy_layers(study, plan, colors, _badge_size(study, plan)) if busy else badges),
        targets,
        *_status_marks(edited, plan, colors),
    ]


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
    tips = [
        f"Demand {demand.label(row)}\n{counted(n, 'vehicle')} a day" for row, n in enumerate(demand.vehicles.tolist())
    ]
    alpha = 170 if len(demand) < 1500 else 100
    return dots("demand", demand.xy, colors.green, radius=demand_radii(demand), tips=tips, label="Demand", alpha=alpha)


@lru_cache(maxsize=8)
def site_layers(study: Study, plan: CheckedPlan | None, colors: Palette) -> tuple[Layer, ...]:
    """The sites that the plan leaves unused, marked by their status."""
    sites, unused = study.sites, ~_opened(study, plan)
    rows, radius = np.flatnonzero(unused).tolist(), 4.5 if len(sites) < 150 else 3.2 if len(sites) < 500 else 2.2
    free, excluded, existing, required = (
        sites.xy[unused & sites.having(status)] for status in ("candidate", "excluded", "existing", "required")
    )
    return (
        dots("sites", free, colors.muted, radius=radius, ring=True, label="Unused site" if plan else "Candidate site"),
        dots("existing", existing, colors.ink, radius=radius + 2, ring=True, label="Existing station"),
        dots("required", required, colors.purple, radius=7, ring=True, label="Required site"),
        _crosses("excluded", excluded, colors, 24),
        _targets("site-targets", study, rows, [_site_tip(study, row) for row in rows], radius + 3),
    )


def _opened(study: Study, plan: CheckedPlan | None) -> Bools:
    ids = {station.id for station in plan.stations} if plan else set()
    return np.array([id_ in ids for id_ in study.sites.ids], dtype=bool)


def _crosses(name: str, xy: Floats, colors: Palette, size: int) -> Layer:
    return labels(name, xy, "×" * len(xy), colors.red, get_size=size, key=Key("cross", colors.red, "Excluded site"))


def _status_marks(study: Study, plan: CheckedPlan, colors: Palette) -> list[Layer]:
    """Rings around the stations that are existing or required, and a cross over any that is now excluded."""
    opened, radius = _opened(study, plan), _badge_size(study, plan) * 1.5
    existing, required, excluded = (
        study.sites.xy[opened & study.sites.having(status)] for status in ("existing", "required", "excluded")
    )
    return [
        dots("existing-stations", existing, colors.ink, radius=radius, ring=True, label="Existing station"),
        dots("required-stations", required, colors.purple, radius=radius, ring=True, label="Required site"),
        _crosses("excluded-stations", excluded, colors, 56),
    ]


def _badge_size(study: Study, plan: CheckedPlan) -> int:
    """Smaller where stations are many, or where a quarter of them nearly touch on the first view."""
    if len(plan.stations) > _CROWDED_STATIONS:
        return 10
    xy = study.sites.xy[plan.station_site]
    low, high = extent(study)
    across = straight_km(low, high, study.geographic)
    close = (straight_km(xy[:, None], xy, study.geographic) < 0.03 * across).sum(axis=1) > 1
    return 10 if 4 * close.sum() > len(xy) else 14


@lru_cache(maxsize=8)
def station_layers(study: Study, plan: CheckedPlan, colors: Palette) -> tuple[Layer, ...]:
    """A badge for each station: its Level 2 chargers on blue, and its Level 3 chargers on orange.

    Where only one level is planned, the badge has only that half.
    """
    table, rows = station_columns(study, plan), plan.station_site
    xy, size = study.sites.xy[rows], _badge_size(study, plan)
    two, three = (np.add(table[level], table[f"installed_{level}"]).tolist() for level in ("level2", "level3"))  # type: ignore[arg-type]
    cost_label = marked("Cost", study)
    tips = [
        f"{'Existing' if status == 'existing' else 'New'} station {study.sites.label(row)}\n"
        f"{slow} Level 2 and {fast} Level 3 chargers\n{load:,} of {capacity:,} vehicles a day\n"
        f"Busy chance at the peak {busy:.0%}\n{cost_label} {money(cost, study.settings.currency)}"
        for row, status, slow, fast, load, capacity, cost, busy in zip(
            rows.tolist(),
            table["status"],
            two,
            three,
            plan.station_load,
            plan.station_capacity,
            plan.station_cost,
            table["busy_chance"],
            strict=True,
        )
    ]

    def half(level: int, counts: list[int], fill: str, ink: str, side: int) -> Layer:
        pad = size // 4 + 1
        return labels(
            f"level{level}",
            xy,
            [str(number) for number in counts],
            ink,
            key=Key("box", fill, f"Level {level} chargers"),
            get_size=size,
            get_text_anchor=("'end'", "'middle'", "'start'")[side + 1],
            get_pixel_offset=[side * pad, 0],
            background=True,
            get_background_color=rgba(fill),
            background_padding=[pad, pad - 1],
            background_border_radius=([0, 0, 4, 4], [4, 4, 4, 4], [4, 4, 0, 0])[side + 1],
        )

    settings, both = study.settings, int(study.settings.levels == "both")
    return (
        *([half(3, three, LIGHT.orange, LIGHT.ink, both)] if settings.uses("level3") else []),
        *([half(2, two, LIGHT.blue, LIGHT.paper, -both)] if settings.uses("level2") else []),
        _targets("station-targets", study, rows.tolist(), tips, size + 2),
    )


@lru_cache(maxsize=8)
def _trips(study: Study, plan: CheckedPlan, colors: Palette) -> Layer:
    starts, ends = study.demand.xy[plan.trip_demand], study.sites.xy[plan.trip_site]
    width, alpha = (2.2, 190) if len(starts) < 120 else (1.2, 130) if len(starts) < 1500 else (1.0, 60)
    return segments("trips", starts, ends, colors.green, width=width, alpha=alpha, label="Trip to charge")


def _unserved(study: Study, plan: CheckedPlan, colors: Palette) -> Layer:
    rows = np.flatnonzero(plan.unserved)
    radius = demand_radii(study.demand)[rows] + 0.5
    tips = [
        f"Demand {study.demand.label(row)}\n{counted(plan.unserved[row], 'vehicle')} a day not served"
        for row in rows.tolist()
    ]
    return dots("unserved", study.demand.xy[rows], colors.red, radius=radius, tips=tips, label="Not served")


def _targets(name: str, study: Study, rows: list[int], tips: list[str], radius: float) -> Layer:
    """Unseen discs that catch the pointer, a little larger than what is drawn."""
    props = {"get_position": "p", "get_radius": radius, "radius_units": "'pixels'", "get_fill_color": [0, 114, 178, 0]}
    ids = [study.sites.ids[row] for row in rows]
    return Layer("ScatterplotLayer", name, rows_at(study.sites.xy[rows], tip=tips, site=ids), props)


def site_room(study: Study, row: int) -> str:
    """A site's places and power in words, with what is assumed marked."""
    sites, settings, assumed = study.sites, study.settings, assumed_at(study, row)
    parts = []
    for column, default, unit in (
        ("places", settings.default_places, "places"),
        ("power_kw", settings.default_power_kw, "kW"),
    ):
        value = getattr(sites, column)[row]
        if column in assumed:
            parts.append(f"{default:,g} {unit} (assumed)")
        elif not np.isnan(value):
            parts.append(f"{value:,g} {unit}")
    return ", ".join(parts) or "no room to grow"


def _site_tip(study: Study, row: int) -> str:
    return f"{study.sites.status[row].title()} site {study.sites.label(row)}\n{site_room(study, row)}"
