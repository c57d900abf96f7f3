"""A plan under a demand that has outgrown it."""

import numpy as np

from evplanner.analysis.operation.growth import Strain
from evplanner.model.arrays import Bools
from evplanner.model.plan import CheckedPlan
from evplanner.model.study import Use
from evplanner.views.colors import Palette
from evplanner.views.map.demand import demand_radii, point_dots
from evplanner.views.map.layers import Layer, dots


def strain_layers(use: Use, strain: Strain, plan: CheckedPlan, colors: Palette) -> list[Layer]:
    """One use's demand, with the unserved part of each dot in red, and its stations with and without room."""
    study = strain.study
    vehicles = study.demand.vehicles
    radii = demand_radii(study)
    unserved_radii = radii * np.sqrt(strain.unserved / np.maximum(vehicles, 1))

    def words(_: Use, row: int) -> str:
        return f"{strain.unserved[row]:,} of {use.unit.counted(vehicles[row])} not served"

    def stations(name: str, chosen: Bools, color: str, label: str) -> Layer:
        tips = [
            f"Station {study.sites.label(plan.station_site[at])}\n"
            f"{use.unit.counted(strain.arrivals[at])}, and room for {plan.station_capacity[at]:,}"
            for at in np.flatnonzero(chosen).tolist()
        ]
        xy = study.sites.xy[plan.station_site[chosen]]
        return dots(name, xy, color, radius=5, ring=True, tips=tips, label=label)

    return [
        point_dots("demand", study, vehicles > 0, radii, colors.green, words, label="Demand", alpha=120),
        point_dots("unserved", study, strain.unserved > 0, unserved_radii, colors.red, words, label="Not served"),
        stations("roomy", ~strain.over & (plan.station_capacity > 0), colors.blue, "Station with room"),
        stations("overflowing", strain.over, colors.ink, "Station that overflows"),
    ]
