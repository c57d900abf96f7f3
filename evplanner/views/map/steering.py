"""The layers that answer the user: the radius, a selected site with its catchment, and places to click."""

from functools import lru_cache

import numpy as np

from evplanner.model.arrays import Floats
from evplanner.model.geometry import EARTH_RADIUS_KM
from evplanner.model.plan import CheckedPlan
from evplanner.model.study import Study
from evplanner.views.colors import Palette, rgba
from evplanner.views.map.camera import extent
from evplanner.views.map.layers import Layer, dots, paths, rows_at, segments
from evplanner.views.map.plan import demand_radii

_LATTICE_SIDE = 110


def reach_layer(study: Study, xy: Floats, colors: Palette) -> Layer:
    """How far the radius reaches from each position: a circle, or a diamond for travel along a grid."""
    settings = study.settings
    by_travel = settings.radius_on == "travel"
    km = settings.radius_km / (settings.detour if by_travel and settings.distance == "straight" else 1)
    angles = np.linspace(0, 2 * np.pi, 5 if by_travel and settings.distance == "manhattan" else 65)
    ring = min(km, 5000) * np.column_stack((np.cos(angles), np.sin(angles)))
    shapes = [
        centre + (np.degrees(ring / EARTH_RADIUS_KM) / [np.cos(np.radians(centre[1])), 1] if study.geographic else ring)
        for centre in (xy if np.isfinite(km) else [])
    ]
    roughly = ", as the crow flies" if by_travel and (settings.routed or settings.distance == "table") else ""
    return paths("reach", shapes, colors.blue, width=1.3, alpha=150, label=f"Radius {settings.radius_km:g} km{roughly}")


@lru_cache(maxsize=8)
def catchment_layers(study: Study, plan: CheckedPlan, site: int, colors: Palette) -> tuple[Layer, ...]:
    """The demand that a station serves and the way there, along the roads where trips follow them."""
    points = plan.trip_demand[plan.trip_site == site]
    origins, station = study.demand.xy[points], study.sites.xy[site]
    if study.network is not None:
        ways = paths("routes", study.network.routes(origins, station), colors.purple, width=2.5, label="Route")
    else:
        ways = segments("ways", origins, np.broadcast_to(station, origins.shape), colors.purple, width=2)
    radius = demand_radii(study.demand)[points] + 1
    return ways, dots("catchment", origins, colors.purple, radius=radius, label="Catchment", alpha=255)


def selection_layer(xy: Floats, colors: Palette) -> Layer:
    """A glow behind the selected site."""
    return dots("selected", xy.reshape(1, 2), colors.purple, radius=26, alpha=80)


@lru_cache(maxsize=2)
def lattice_layer(study: Study, colors: Palette) -> Layer:
    """Unseen discs that cover the study, since a click on bare map gives no position. Rows have a `spot`."""
    low, high = extent(study)
    if study.grid is not None:
        step = np.full(2, float(study.grid.side // _LATTICE_SIDE + 1))
        low, high = np.zeros(2), np.full(2, study.grid.side - 1.0)
    else:
        squeeze = np.array([np.cos(np.radians(low[1] + high[1]) / 2) if study.geographic else 1.0, 1.0])
        span = max(float(np.max((high - low) * squeeze)), 0.005) * 1.15
        step, middle = span / _LATTICE_SIDE / squeeze, (low + high) / 2
        low, high = middle - span / 2 / squeeze, middle + span / 2 / squeeze
    x, y = np.meshgrid(*(np.arange(a, b + size / 2, size) for a, b, size in zip(low, high, step, strict=True)))
    xy = np.column_stack((x.ravel(), y.ravel())).round(5)
    radius = 0.71 * float(np.radians(step[1]) * EARTH_RADIUS_KM * 1000 if study.geographic else step[1])
    props = {"get_position": "p", "get_radius": radius, "get_fill_color": rgba(colors.blue, 0), "auto_highlight": True}
    rows = rows_at(xy, tip=["Add a site here"] * len(xy), spot=[1] * len(xy))
    props |= {"highlight_color": rgba(colors.blue, 160), "anywhere": study.grid is None}
    return Layer("ScatterplotLayer", "lattice", rows, props)
