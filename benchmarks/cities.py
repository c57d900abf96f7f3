"""Made-up cities of any size, so that benchmarks can use draws that nothing was tuned on."""

import numpy as np

from evplanner import Settings, Study
from evplanner.files.study.study_tables import parse_places
from evplanner.files.tabular.tables import table_of
from evplanner.model.arrays import Floats


def draw_city(points: int, seed: int) -> Study:
    """Demand in clusters, five points a square kilometre, with 15 sites and 2.5 stations to 100 points."""
    rng = np.random.default_rng([seed, points])
    side, count, stations = (points / 5) ** 0.5, points * 15 // 100, max(points // 40, 1)
    centres = rng.uniform(0.15 * side, 0.85 * side, (max(points // 250, 2), 2))
    spreads = rng.uniform(0.8, 2.5, len(centres))

    def scatter(size: int, clustered: float) -> Floats:
        home = rng.integers(len(centres), size=size)
        near = np.clip(centres[home] + spreads[home, None] * rng.normal(size=(size, 2)), 0, side)
        return np.where(rng.random((size, 1)) < clustered, near, rng.uniform(0, side, (size, 2))).round(3)

    homes, plots, vehicles = scatter(points, 0.8), scatter(count, 0.5), rng.integers(1, 4, points)
    demand = {"x": homes[:, 0], "y": homes[:, 1], "vehicles": vehicles, "id": np.arange(points)}
    sites = {"x": plots[:, 0], "y": plots[:, 1], "id": np.arange(count)}
    sites |= {"places": rng.integers(2, 9, count), "power_kw": rng.integers(50, 501, count)}
    tables = (table_of("", {name: column.tolist() for name, column in table.items()}) for table in (demand, sites))
    budget = round(1.25 * 125 * vehicles.sum()) + 100 * stations
    settings = Settings(stations=stations, budget=budget, spacing_km=0.5, detour=1.3, radius_on="straight")
    places = parse_places(*tables)
    return Study(f"{points:,} points, draw {seed}", places[0], places[1], settings, geographic=False)
