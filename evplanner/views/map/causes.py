"""The demand that a plan leaves out, marked by the cause."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from evplanner.model.arrays import Ints
from evplanner.model.plan import CheckedPlan
from evplanner.model.study import Study
from evplanner.views.colors import Palette
from evplanner.views.map.demand import demand_radii, point_dots
from evplanner.views.map.layers import Layer, dots
from evplanner.views.map.stations import shown_stations


class Causes(NamedTuple):
    """The unserved at each of one use's points by cause, and the same in words."""

    no_site: Ints
    no_station: Ints
    no_room: Ints
    sentences: list[str]


def cause_layers(
    study: Study, plan: CheckedPlan, causes: Mapping[str, Causes], colors: Palette, only: str
) -> list[Layer]:
    """The stations on show, and the points of the uses in `causes`. Those that no money helps are drawn last."""
    radii = demand_radii(study) + 1.5

    def marks(cause: str, color: str, label: str, ring: bool) -> Layer:
        counts = np.zeros(len(study.demand), dtype=np.int64)
        for use in study.uses:
            if use.name in causes:
                counts[use.rows] = getattr(causes[use.name], cause)
        return point_dots(
            cause,
            study,
            counts > 0,
            radii,
            color,
            lambda use, row: f"{use.unit.counted(counts[row])} left out. {label}",
            label=label,
            ring=ring,
        )

    stations = study.sites.xy[plan.station_site[shown_stations(study, plan, only)]]
    return [
        dots("stations", stations, colors.ink, radius=2.5, label="Station"),
        marks("no_room", colors.sky, "No room at the stations in reach", ring=False),
        marks("no_station", colors.purple, "No station in reach, though a site is", ring=True),
        marks("no_site", colors.red, "No site in reach", ring=False),
    ]
