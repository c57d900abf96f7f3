"""The geometry of a plan's printed map. It holds numbers only; the report's template draws it."""

import math
from dataclasses import dataclass

import numpy as np

from evplanner.model.arrays import Floats
from evplanner.model.geometry import EARTH_RADIUS_KM
from evplanner.model.plan import CheckedPlan
from evplanner.model.study import Study

WIDTH = 720
_TALLEST = 520
_MARGIN = 28
_MOST_NUMBERED = 99
_MOST_LINES = 12_000
_MOST_ROADS = 80_000


@dataclass(frozen=True)
class PrintedMap:
    """SVG paths and positions. A dot is a stroke of almost no length."""

    height: int
    outlines: str
    lines: str
    """Empty where there are too many to tell apart."""
    demand: dict[float, str]
    """Dots by their diameter."""
    unserved: str
    unused: str
    stations: list[tuple[float, float, bool]]
    """x, y, and whether the station exists today."""
    numbered: bool
    scale_km: float
    scale_length: float


def printed_map(study: Study, plan: CheckedPlan) -> PrintedMap:
    """Fit the demand and the sites to the page at one scale: north up, or with a grid's first row on top."""
    everything = np.concatenate((study.demand.xy, study.sites.xy))
    stretch = np.array([1.0, -1.0 if study.grid is None else 1.0])
    if study.geographic:
        stretch *= math.radians(EARTH_RADIUS_KM) * np.array([math.cos(math.radians(everything[:, 1].mean())), 1])

    def in_km(xy: Floats) -> Floats:
        offset = xy - everything[0]
        return ((offset + 180) % 360 - 180 if study.geographic else offset) * stretch

    low, high = in_km(everything).min(axis=0), in_km(everything).max(axis=0)
    span = np.maximum(high - low, 0.1)
    scale = float(min((WIDTH - 2 * _MARGIN) / span[0], (_TALLEST - 2 * _MARGIN) / span[1]))
    height = max(round(span[1] * scale) + 2 * _MARGIN, 200)

    def on_page(xy: Floats) -> Floats:
        return ((in_km(xy) - (low + high) / 2) * scale + (WIDTH / 2, height / 2)).round(1)

    points, sites, vehicles = on_page(study.demand.xy), on_page(study.sites.xy), study.demand.vehicles
    largest = float(np.clip(140 / math.sqrt(len(points)), 2, 9))
    sizes = np.maximum(np.round(2 * largest * np.sqrt(vehicles / max(vehicles.max(), 1))) / 2, 1.5)
    ends = zip(points[plan.trip_demand], sites[plan.trip_site], strict=True)
    existing = study.sites.having("existing")[plan.station_site].tolist()
    power = 10 ** math.floor(math.log10(150 / scale))
    scale_km = max(step * power for step in (1, 2, 5) if step == 1 or step * power * scale <= 150)
    backdrop = [on_page(line).tolist() for line in study.outlines]
    if study.roads is not None:
        # Whole points are fine enough for a backdrop, and merge the many short segments.
        nodes = on_page(study.roads.xy).round()
        roads = np.unique(np.stack((nodes[study.roads.tail], nodes[study.roads.head]), axis=1), axis=0)
        inside = np.all((roads >= 0) & (roads <= np.array([WIDTH, height])), axis=2)
        shown = np.any(roads[:, 0] != roads[:, 1], axis=1) & np.any(inside, axis=1)
        backdrop += roads[shown].tolist() if shown.sum() <= _MOST_ROADS else []
    return PrintedMap(
        height=height,
        outlines="".join(map(_line, backdrop)),
        lines="".join(_line([start.tolist(), end.tolist()]) for start, end in ends)
        if len(plan.assignments) <= _MOST_LINES
        else "",
        demand={size: _dots(points[(sizes == size) & (vehicles > 0)]) for size in np.unique(sizes).tolist()},
        unserved=_dots(points[plan.unserved > 0]),
        unused=_dots(np.delete(sites, plan.station_site, axis=0)),
        stations=[(x, y, old) for (x, y), old in zip(sites[plan.station_site].tolist(), existing, strict=True)],
        numbered=len(plan.stations) <= _MOST_NUMBERED,
        scale_km=scale_km,
        scale_length=round(scale_km * scale, 1),
    )


def _line(positions: list[list[float]]) -> str:
    return "M" + "L".join(f"{x:g} {y:g}" for x, y in positions)


def _dots(xy: Floats) -> str:
    return "".join(f"M{x:g} {y:g}h.01" for x, y in np.unique(xy, axis=0).tolist())
