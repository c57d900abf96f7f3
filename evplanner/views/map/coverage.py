"""Under the goal of coverage, the demand as the answer has it: who is served, and who is left out."""

from functools import lru_cache

import numpy as np

from evplanner.model.arrays import Ints
from evplanner.model.plan import CheckedPlan
from evplanner.model.study import Study
from evplanner.views.colors import Palette
from evplanner.views.map.layers import Layer, dots


@lru_cache(maxsize=8)
def coverage_layers(study: Study, plan: CheckedPlan, colors: Palette) -> tuple[Layer, Layer]:
    """The served and the left out, with areas that follow their vehicles. A point that has none is neither."""
    demand = study.demand
    served = demand.vehicles - plan.unserved
    largest = float(np.clip(170 / np.sqrt(len(demand)), 2.8, 10.0))

    def marks(name: str, vehicles: Ints, color: str, label: str, alpha: int) -> Layer:
        rows = np.flatnonzero(vehicles)
        radius = np.maximum(largest * np.sqrt(vehicles[rows] / max(demand.vehicles.max(), 1)), largest / 3)

        def tips() -> list[str]:
            return [
                f"Demand {demand.label(row)}\nServed: {served[row]:,} a day\nLeft out: {plan.unserved[row]:,} a day"
                for row in rows.tolist()
            ]

        return dots(
            name, demand.xy[rows], color, radius=radius, tips=tips, label=label, alpha=alpha, vehicles=vehicles[rows]
        )

    return (
        marks("demand", served, colors.green, "Served", 130),
        marks("unserved", plan.unserved, colors.red, "Left out", 200),
    )
