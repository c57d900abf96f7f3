"""Made-up cities of any size, so that benchmarks can use draws that nothing was tuned on."""

import numpy as np

from evplanner import Settings, Study
from evplanner.files.study.study_tables import parse_places
from evplanner.files.tabular.tables import table_of
from evplanner.model.arrays import Floats
from evplanner.model.prices.lists import priced
from evplanner.model.substations import Substations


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


def draw_city_with_uses(points: int, seed: int, substations: int = 0) -> Study:
    """A dense town at typical prices, whose points are dealt out to residents, visitors and fast charging.

    With `substations`, each site is fed by the nearest of so many, and about a third of them have little to give.
    """
    rng = np.random.default_rng([seed, points, 1])
    plain = draw_city(points, seed)
    homes = plain.demand.xy / 3
    use = rng.choice(["overnight", "daytime", "fast"], points, p=[0.5, 0.25, 0.25])
    vehicles = np.where(use == "overnight", rng.integers(1, 9, points), rng.integers(1, 4, points))
    demand = {"id": np.arange(points), "x": homes[:, 0], "y": homes[:, 1], "vehicles": vehicles, "use": use}
    count = points * 3 // 10
    plots = homes[rng.choice(points, count, replace=False)] + rng.normal(0, 0.05, (count, 2))
    is_kerb = rng.random(count) < 0.7
    sites = {"id": np.arange(count), "x": plots[:, 0], "y": plots[:, 1]}
    sites["places"] = np.where(is_kerb, 4, rng.integers(4, 13, count))
    sites["power_kw"] = np.where(is_kerb, 44, rng.integers(100, 401, count))
    sites["site_cost"] = np.where(is_kerb, 5_000, 10_000)
    feeds = plots[rng.choice(count, substations, replace=False)]
    if substations:
        sites["substation"] = np.linalg.norm(plots[:, None] - feeds, axis=2).argmin(axis=1)
    tables = (table_of("", {name: column.tolist() for name, column in table.items()}) for table in (demand, sites))
    places = parse_places(*tables)
    walk = {"levels": "level2", "radius_km": 0.4}
    settings = priced(Settings(detour=1.3, goal="coverage", budget=1500 * points), "typical").changed(
        {
            "level2": {"kw": 11, "cost": 4_400},
            "uses.overnight": walk | {"stay_hours": 15, "visits_per_week": 0.9, "peak_share": 0.07},
            "uses.daytime": walk | {"stay_hours": 2.8, "importance": 0.4, "peak_share": 0.095},
            "uses.fast": {"levels": "level3", "radius_km": 3, "stay_hours": 0.6, "peak_share": 0.085},
        }
    )
    grid = Substations(
        ids=tuple(map(str, range(substations))),
        names=("",) * substations,
        xy=feeds,
        headroom_kw=rng.choice([60.0, 400, 1000], substations),
        upgrade_kw=np.full(substations, 300.0),
        upgrade_cost=np.full(substations, 60_000.0),
    )
    name = f"{points:,} points with uses, draw {seed}"
    return Study(name, places[0], places[1], settings, geographic=False, substations=grid)
