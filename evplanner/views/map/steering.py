"""The layers that answer the user: the radius, a selected site with its catchment, and places to click."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from evplanner.model.arrays import Floats
from evplanner.model.geometry import EARTH_RADIUS_KM
from evplanner.model.plan import CheckedPlan
from evplanner.model.study import Study
from evplanner.views.colors import Palette
from evplanner.views.map.layers import Layer, dots, paths, segments
from evplanner.views.map.plan import demand_radii


def reach_layer(study: Study, xy: Floats, colors: Palette) -> Layer:
    """How far the radius reaches from each position: a circle, or a diamond for travel along a grid."""
    settings = study.settings
    by_travel = settings.radius_on == "travel"
    km = settings.radius_km
    if by_travel and settings.distance == "straight":
        km /= settings.detour
    corners = 4 if by_travel and settings.distance == "manhattan" else 64
    angles = np.linspace(0, 2 * np.pi, corners + 1)
    ring = min(km, 5000) * np.column_stack((np.cos(angles), np.sin(angles)))
    if not np.isfinite(km):
        shapes = []
    elif study.geographic:
        degrees = np.degrees(ring / EARTH_RADIUS_KM)
        shapes = [centre + degrees / [np.cos(np.radians(centre[1])), 1] for centre in xy]
    else:
        shapes = [centre + ring for centre in xy]
    roughly = ", as the crow flies" if by_travel and (settings.routed or settings.distance == "table") else ""
    return paths("reach", shapes, colors.blue, width=1.3, alpha=150, label=f"Radius {settings.radius_km:g} km{roughly}")


@lru_cache(maxsize=8)
def catchment_layers(study: Study, plan: CheckedPlan, site: int, colors: Palette) -> tuple[Layer, ...]:
    """The demand that a station serves and the way there, along the roads where trips follow them."""
    points = plan.trip_demand[plan.trip_site == site]
    origins = study.demand.xy[points]
    station = study.sites.xy[site]
    if study.network is not None:
        ways = paths("routes", study.network.routes(origins, station), colors.purple, width=2.5, label="Route")
    else:
        ways = segments("ways", origins, np.broadcast_to(station, origins.shape), colors.purple, width=2)
    radius = demand_radii(study.demand)[points] + 1
    return ways, dots("catchment", origins, colors.purple, radius=radius, label="Catchment", alpha=255)


def selection_layer(xy: Floats, colors: Palette) -> Layer:
    """A glow behind the selected site, which the map brings into view."""
    glow = dots("selected", xy.reshape(1, 2), colors.purple, radius=32, alpha=90)
    return replace(glow, props=glow.props | {"reveal": True})


def anywhere_layer(study: Study) -> Layer:
    """Takes a click on any spot of the map, or on a grid the nearest cell. Its row has `spot` and the position."""
    props = {"digits": 5} if study.grid is None else {"digits": 0, "limits": [0, study.grid.side - 1]}
    return Layer("Anywhere", "anywhere", [{"tip": "Add a site here", "spot": 1}], props)
