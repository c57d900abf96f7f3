"""The layers that answer the user: the radius, a selected site with its catchment, and places to click."""

from dataclasses import replace
from functools import lru_cache
from itertools import cycle

import numpy as np

from evplanner.model.arrays import Floats
from evplanner.model.geometry import EARTH_RADIUS_KM
from evplanner.model.plan import CheckedPlan
from evplanner.model.study import Study
from evplanner.views.colors import Palette
from evplanner.views.map.demand import demand_radii, shown_points
from evplanner.views.map.layers import Layer, dots, paths, segments
from evplanner.views.uses import headed, shown_parts


def reach_layers(study: Study, plan: CheckedPlan, colors: Palette, only: str = "") -> list[Layer]:
    """How far each use reaches from the stations that have chargers for it."""
    layers: list[Layer] = []
    for (use, own), color in zip(shown_parts(study, plan, only), cycle(colors.series)):
        settings = use.study.settings
        label = f"Radius {settings.radius_km:g} km"
        if settings.radius_on == "travel" and (settings.routed or settings.distance == "table"):
            label += ", as the crow flies"
        shapes = _reach_shapes(use.study, study.sites.xy[own.station_site[own.station_capacity > 0]])
        layers.append(paths(f"reach-{len(layers)}", shapes, color, width=1.3, alpha=150, label=headed(use, label)))
    return layers


def _reach_shapes(study: Study, xy: Floats) -> list[Floats]:
    """Around each position a circle, or a diamond for travel along a grid."""
    settings = study.settings
    by_travel = settings.radius_on == "travel"
    km = settings.radius_km
    if by_travel and settings.distance == "straight":
        km /= settings.detour
    corners = 4 if by_travel and settings.distance == "manhattan" else 64
    angles = np.linspace(0, 2 * np.pi, corners + 1)
    ring = min(km, 5000) * np.column_stack((np.cos(angles), np.sin(angles)))
    if not np.isfinite(km):
        return []
    if not study.geographic:
        return [centre + ring for centre in xy]
    degrees = np.degrees(ring / EARTH_RADIUS_KM)
    return [centre + degrees / [np.cos(np.radians(centre[1])), 1] for centre in xy]


@lru_cache(maxsize=8)
def catchment_layers(study: Study, plan: CheckedPlan, site: int, colors: Palette, only: str = "") -> tuple[Layer, ...]:
    """The demand that a station serves and the way there, along the roads or footways where a use follows them."""
    station = study.sites.xy[site]
    ways = []
    walks = []
    for at, (use, own) in enumerate(shown_parts(study, plan, only)):
        name = f"routes-{at}"
        origins = use.study.demand.xy[own.trip_demand[own.trip_site == site]]
        network = use.study.network
        if network is None or not len(origins):
            ways.append(segments(name, origins, np.broadcast_to(station, origins.shape), colors.purple, width=2))
        elif use.name and use.study.settings.distance == "walking":
            walks.append(paths(name, network.routes(origins, station), colors.ink, width=2.5, label="Walk"))
        else:
            ways.append(paths(name, network.routes(origins, station), colors.purple, width=2.5, label="Route"))
    points = plan.trip_demand[plan.trip_site == site]
    points = points[shown_points(study, only)[points]]
    radius = demand_radii(study)[points] + 1
    homes = dots("catchment", study.demand.xy[points], colors.purple, radius=radius, label="Catchment", alpha=255)
    return *ways, *walks, homes


def selection_layer(xy: Floats, colors: Palette) -> Layer:
    """A glow behind the selected site, which the map brings into view."""
    glow = dots("selected", xy.reshape(1, 2), colors.purple, radius=32, alpha=90)
    return replace(glow, props=glow.props | {"reveal": True})


def anywhere_layer(study: Study) -> Layer:
    """Takes a click on any spot of the map, or on a grid the nearest cell. Its row has `spot` and the position."""
    props = {"digits": 5} if study.grid is None else {"digits": 0, "limits": [0, study.grid.side - 1]}
    return Layer("Anywhere", "anywhere", [{"tip": "Add a site here", "spot": 1}], props)
