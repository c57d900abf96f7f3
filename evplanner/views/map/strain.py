"""A plan under a demand that has outgrown it."""

import numpy as np

from evplanner.analysis.operation.growth import Strain
from evplanner.model.plan import CheckedPlan
from evplanner.views.colors import Palette
from evplanner.views.map.layers import Layer, dots
from evplanner.views.map.plan import demand_layer, demand_radii


def strain_layers(strain: Strain, plan: CheckedPlan, colors: Palette) -> list[Layer]:
    """The demand, with the unserved part of each dot in red, and the stations with and without room."""
    demand = strain.study.demand
    sites = strain.study.sites
    rows = np.flatnonzero(strain.unserved)
    unserved = strain.unserved[rows]
    vehicles = demand.vehicles[rows]
    tips = [
        f"Demand {demand.label(row)}\n{left:,} of {count:,} vehicles a day not served"
        for row, left, count in zip(rows.tolist(), unserved.tolist(), vehicles.tolist(), strict=True)
    ]
    radius = demand_radii(demand)[rows] * np.sqrt(unserved / vehicles)
    over = strain.arrivals > plan.station_capacity
    layers = [
        demand_layer(demand, colors),
        dots("unserved", demand.xy[rows], colors.red, radius=radius, tips=tips, label="Not served"),
    ]
    for chosen, name, color, label in (
        (~over, "roomy", colors.blue, "Station with room"),
        (over, "overflowing", colors.ink, "Station that overflows"),
    ):
        own = plan.station_site[chosen]
        tips = [
            f"Station {sites.label(row)}\n{count:,} vehicles a day, and room for {room:,}"
            for row, count, room in zip(
                own.tolist(), strain.arrivals[chosen], plan.station_capacity[chosen], strict=True
            )
        ]
        layers.append(dots(name, sites.xy[own], color, radius=5, ring=True, tips=tips, label=label))
    return layers
