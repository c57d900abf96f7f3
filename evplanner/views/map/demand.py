"""The demand on a map: its points, its trips, and who is left out. Each layer shows all uses, or `only` one."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from evplanner.model.arrays import Bools, Floats, Ints
from evplanner.model.places import Demand
from evplanner.model.plan import CheckedPlan
from evplanner.model.study import Study, Use
from evplanner.model.units import VEHICLES
from evplanner.views.colors import Palette
from evplanner.views.map.layers import Layer, by_count, dots, segments
from evplanner.views.uses import headed, shown_uses


def shown_points(study: Study, only: str = "") -> Bools:
    """Which demand points belong to the uses on show."""
    shown = np.zeros(len(study.demand), dtype=bool)
    for use in shown_uses(study, only):
        shown[use.rows] = True
    return shown


def demand_radii(study: Study) -> Floats:
    """Radii in pixels, so that area follows vehicles."""
    largest = _largest(_crowd(study))
    return _radii(study, study.demand.vehicles, largest, largest / 2.5)


def _largest(crowd: int) -> float:
    """Dots shrink as they grow in number."""
    return float(np.clip(95 / np.sqrt(crowd), 2.2, 6.5))


def _look(crowd: int) -> dict[str, Any]:
    return {"label": "Demand", "alpha": by_count(crowd, {300: 170, 1500: 120}, 90), "grows": 300 <= crowd < 1500}


def _radii(study: Study, counts: Ints, largest: float, least: float) -> Floats:
    """Cars and visits cannot be compared, so each use has a scale of its own."""
    most = np.array([max(use.study.demand.vehicles.max(), 1) for use in study.uses])
    return np.maximum(largest * np.sqrt(counts / most[study.use_of_point]), least)


@lru_cache(maxsize=8)
def _crowd(study: Study) -> int:
    """How many dots the map has. Uses may share their places."""
    if study.has_uses:
        return len(np.unique(study.demand.xy, axis=0))
    return len(study.demand)


def point_dots(
    name: str,
    study: Study,
    chosen: Bools,
    radii: Floats,
    color: str,
    words: Callable[[Use, int], str],
    vehicles: Ints | None = None,
    **look: Any,
) -> Layer:
    """Dots for some demand points, with the `words` on each row as a tip. The arrays cover all points.

    The uses of one place share its largest dot, and that dot's tip tells of them all.
    """
    demand = study.demand
    rows = np.flatnonzero(chosen)
    dot_of_row = np.arange(len(rows))
    drawn = rows
    if study.has_uses:
        dot_of_row = np.unique(demand.xy[rows], axis=0, return_inverse=True)[1].ravel()
        by_size = np.argsort(-radii[rows], kind="stable")
        drawn = rows[by_size[np.unique(dot_of_row[by_size], return_index=True)[1]]]

    def tips() -> list[str]:
        uses = study.uses
        texts = [f"Demand {demand.label(row)}" for row in drawn.tolist()]
        for row, dot in zip(rows.tolist(), dot_of_row.tolist(), strict=True):
            use = uses[study.use_of_point[row]]
            texts[dot] += "\n" + headed(use, words(use, row))
        return texts

    counts = None if vehicles is None else vehicles[drawn]
    return dots(name, demand.xy[drawn], color, radius=radii[drawn], tips=tips, vehicles=counts, **look)


@lru_cache(maxsize=8)
def demand_layer(study: Study, colors: Palette, only: str = "") -> Layer:
    """A dot for each demand point."""
    vehicles = study.demand.vehicles
    return point_dots(
        "demand",
        study,
        shown_points(study, only),
        demand_radii(study),
        colors.green,
        lambda use, row: use.unit.counted(vehicles[row]),
        vehicles,
        **_look(_crowd(study)),
    )


@lru_cache(maxsize=2)
def loose_demand_layer(demand: Demand, colors: Palette) -> Layer:
    """The same for a table that is not part of a study yet."""

    def tips() -> list[str]:
        counts = enumerate(demand.vehicles.tolist())
        return [f"Demand {demand.label(row)}\n{VEHICLES.counted(count)}" for row, count in counts]

    shares = demand.vehicles / max(demand.vehicles.max(), 1)
    radii = _largest(len(demand)) * np.maximum(np.sqrt(shares), 0.4)
    return dots("demand", demand.xy, colors.green, radius=radii, tips=tips, **_look(len(demand)))


@lru_cache(maxsize=8)
def served_layers(study: Study, plan: CheckedPlan, colors: Palette, only: str = "") -> tuple[Layer, Layer]:
    """The demand, and over it that which the plan does not serve."""
    if study.goal.counts_served:
        return _coverage_layers(study, plan, colors, only)
    unserved = point_dots(
        "unserved",
        study,
        shown_points(study, only) & (plan.unserved > 0),
        demand_radii(study) + 0.5,
        colors.red,
        lambda use, row: f"{use.unit.counted(plan.unserved[row])} not served",
        label="Not served",
    )
    return demand_layer(study, colors, only), unserved


def _coverage_layers(study: Study, plan: CheckedPlan, colors: Palette, only: str) -> tuple[Layer, Layer]:
    """The served and the left out, with areas that follow their vehicles. A point that has none is neither."""
    served = study.demand.vehicles - plan.unserved
    largest = float(np.clip(170 / np.sqrt(_crowd(study)), 2.8, 10.0))

    def words(use: Use, row: int) -> str:
        return f"{use.unit.counted(served[row])} served, {plan.unserved[row]:,} left out"

    def marks(name: str, vehicles: Ints, color: str, label: str, alpha: int) -> Layer:
        chosen = shown_points(study, only) & (vehicles > 0)
        radii = _radii(study, vehicles, largest, largest / 3)
        return point_dots(name, study, chosen, radii, color, words, vehicles, label=label, alpha=alpha)

    return (
        marks("demand", served, colors.green, "Served", 130),
        marks("unserved", plan.unserved, colors.red, "Left out", 200),
    )


@lru_cache(maxsize=8)
def trip_layer(study: Study, plan: CheckedPlan, colors: Palette, only: str = "") -> Layer:
    """A straight line from each demand point to each station that it uses."""
    shown = shown_points(study, only)[plan.trip_demand]
    starts = study.demand.xy[plan.trip_demand[shown]]
    ends = study.sites.xy[plan.trip_site[shown]]
    width, alpha = by_count(len(starts), {120: (2.2, 190), 300: (1.2, 130)}, (1.0, 60))
    return segments("trips", starts, ends, colors.green, width=width, alpha=alpha, label="Trip to charge")
