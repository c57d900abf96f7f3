"""The sample with uses: six real districts of Montreal, with made-up homes, shops and sites on their street grid."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from evplanner.files.study.study_tables import parse_places
from evplanner.files.tabular.tables import table_of
from evplanner.model.about import About, Origin
from evplanner.model.arrays import Floats, Ints, rounded
from evplanner.model.basemap import Basemap, Lines, PlaceName
from evplanner.model.feeders import with_feeders
from evplanner.model.geometry import straight_km
from evplanner.model.places import Demand, Sites
from evplanner.model.prices.lists import priced
from evplanner.model.settings import Settings
from evplanner.model.study import Study
from evplanner.model.substations import Substations
from evplanner.model.typical_uses import (
    DAYTIME,
    FAST,
    HOUSEHOLDS_COLUMN,
    LEVEL2,
    NO_CHARGER_SHARE,
    OVERNIGHT,
    typical_assumptions,
    typical_settings,
)
from evplanner.samples.montreal import CREDIT, district_name, spread

_DISTRICTS = ("111", "112", "113", "131", "132", "133")
"""Those of the Plateau and of the nearer part of Rosemont, by their numbers."""
_STREET_BEARING = np.radians(33)
_BLOCK_KM = 0.22
_HOUSEHOLDS = 80_000
_ELECTRIC_CARS = 2_400
_SHOPS = 40
_KERBS = 110
_CAR_PARKS = 10
_STANDING = 9
_BUDGET = 1_500_000
_SUBSTATIONS = ((900, 0, 0), (275, 0, 0), (900, 0, 0), (900, 0, 0), (100, 400, 30_000), (900, 0, 0))
"""The headroom of each, and the size and the price of its upgrade."""
_BESIDE_THE_NAME = (0.0, -0.002)
Rows = dict[str, list[Any]]


def plateau() -> Study:
    """Build the sample. It is the same every time."""
    import shapely
    from plotly import data

    features = [one for one in data.election_geojson()["features"] if one["properties"]["district"][:3] in _DISTRICTS]
    shapes = [shapely.geometry.shape(feature["geometry"]) for feature in features]
    names = [district_name(feature["properties"]["district"]) for feature in features]
    rng = np.random.default_rng(0)
    xy = _blocks(shapely.get_coordinates(shapes).mean(axis=0), rng)
    inside = shapely.contains(shapes, shapely.points(xy)[:, None])
    zones = data.carshare()
    km = straight_km(xy[:, None], zones[["centroid_lon", "centroid_lat"]].to_numpy(), True)
    # Shared cars stand where people live, so parks and railway yards come out empty.
    density = np.exp(-((km / 0.35) ** 2)) @ zones["car_hours"].to_numpy()
    settled = inside.any(axis=1) & (km.min(axis=1) < 0.45)
    xy = xy[settled]
    district = np.array(names)[inside[settled].argmax(axis=1)]
    homes = np.sqrt(density[settled]) * rng.uniform(0.7, 1.3, len(xy))
    tables = (
        table_of("demand", _demand(xy, district, homes / homes.sum(), rng)),
        table_of("sites", _sites(xy, district, rng)),
    )
    demand, sites, _ = parse_places(*tables)
    settings = priced(Settings(goal="coverage", budget=_BUDGET, detour=1.3, currency="$"), "typical")
    middles = shapely.get_coordinates(shapely.point_on_surface(shapes)).round(5).tolist()
    labels = tuple(PlaceName("suburb", name, *at) for name, at in zip(names, middles, strict=True))
    study = Study(
        "Montreal, three uses",
        demand,
        sites,
        settings.changed({**LEVEL2, "uses": typical_settings(has_roads=False)}),
        geographic=True,
        about=_about(demand, sites),
        outlines=tuple(shapely.get_coordinates(part.exterior) for part in shapely.get_parts(shapes)),
        basemap=Basemap((), Lines.of(()), labels),
    )
    return _with_substations(study, names, np.array(middles))


def _with_substations(study: Study, districts: Sequence[str], xy: Floats) -> Study:
    """One in the middle of each district, which feeds the sites that are nearest to it."""
    headroom_kw, upgrade_kw, upgrade_cost = np.array(_SUBSTATIONS, dtype=float).T
    ids = tuple(f"T{number}" for number in range(1, len(xy) + 1))
    names = tuple(f"{district} (made up)" for district in districts)
    substations = Substations(ids, names, xy + _BESIDE_THE_NAME, headroom_kw, upgrade_kw, upgrade_cost)
    nearest = straight_km(study.sites.xy[:, None], substations.xy, True).argmin(axis=1)
    return with_feeders(study, substations, nearest, assumed=np.zeros(len(nearest), dtype=bool))


def _blocks(middle: Floats, rng: np.random.Generator) -> Floats:
    """Positions on a lattice that runs as the streets do, each a little out of line."""
    steps = np.arange(-25, 26) * _BLOCK_KM
    along, across = (axis.ravel() + rng.uniform(-0.03, 0.03, axis.size) for axis in np.meshgrid(steps, steps))
    east = along * np.sin(_STREET_BEARING) + across * np.cos(_STREET_BEARING)
    north = along * np.cos(_STREET_BEARING) - across * np.sin(_STREET_BEARING)
    return middle + np.column_stack((east / np.cos(np.radians(middle[1])), north)) / 111.2


def _demand(xy: Floats, district: Any, homes: Floats, rng: np.random.Generator) -> Rows:
    """Residents in every block, visitors at some shops, and drivers in a hurry from every fourth block."""
    no_charger = NO_CHARGER_SHARE["flats"]
    cars = np.array([no_charger]) * _ELECTRIC_CARS, np.array([1 - no_charger]) * _ELECTRIC_CARS
    shops = np.sort(rng.choice(len(xy), _SHOPS, replace=False, p=homes**3 / (homes**3).sum()))
    streets = np.arange(0, len(xy), 4)
    columns: Rows = {name: [] for name in ("id", "name", "lat", "lon", "vehicles", "use", "district")}
    for use, noun, rows, weights, aside in (
        (OVERNIGHT, "Homes", np.arange(len(xy)), homes, (0, 0)),
        (DAYTIME, "Shops", shops, rng.uniform(1, 4, _SHOPS), (0.0009, 0.0002)),
        (FAST, "Streets", streets, homes[streets], (-0.0004, 0.0007)),
    ):
        _add_rows(columns, noun, xy[rows] + aside, district[rows].tolist())
        columns["vehicles"] += rounded(use.vehicles(*cars) * weights / weights.sum()).tolist()
        columns["use"] += [use.name] * len(rows)
        columns["district"] += district[rows].tolist()
    households = rounded(_HOUSEHOLDS * no_charger * homes).tolist()
    return columns | {HOUSEHOLDS_COLUMN: households + [None] * (len(shops) + len(streets))}


def _sites(xy: Floats, district: Any, rng: np.random.Generator) -> Rows:
    """Kerbs with power for slow chargers alone, car parks for fast ones too, and a few stations that stand."""
    kerbs: Ints = np.array(spread(xy, _KERBS))
    car_parks = kerbs[np.arange(_CAR_PARKS) + _CAR_PARKS]
    standing = rng.choice(np.setdiff1d(np.arange(len(xy)), kerbs), _STANDING, replace=False)
    figures = ("places", "power_kw", "site_cost", "status", "installed_level2")
    columns: Rows = {name: [] for name in ("id", "name", "lat", "lon", *figures)}
    for noun, rows, aside, values in (
        ("Kerb", kerbs, (0.0005, -0.0005), (4, 44, 6_000, "candidate", 0)),
        ("Car park", car_parks, (-0.0012, -0.0003), (8, 400, 20_000, "candidate", 0)),
        ("Station", standing, (0.0005, -0.0005), (4, 44, None, "existing", 2)),
    ):
        _add_rows(columns, noun, xy[rows] + aside, district[rows].tolist())
        for name, value in zip(figures, values, strict=True):
            columns[name] += [value] * len(rows)
    return columns


def _add_rows(columns: Rows, noun: str, xy: Floats, districts: Sequence[str]) -> None:
    numbers = range(len(columns["id"]) + 1, len(columns["id"]) + len(xy) + 1)
    columns["id"] += [f"{noun[0]}{number}" for number in numbers]
    columns["name"] += [f"{noun} {number}, {name}" for number, name in zip(numbers, districts, strict=True)]
    columns["lon"] += xy[:, 0].round(6).tolist()
    columns["lat"] += xy[:, 1].round(6).tolist()


def _about(demand: Demand, sites: Sites) -> About:
    description = "Residents overnight, visitors by day and fast charging. Real districts; made-up demand and sites."
    of_demand = (
        f"The demand is made up: {_HOUSEHOLDS:,} households and {_ELECTRIC_CARS:,} electric cars, half of each with "
        "no charger of their own, spread as shared cars are. The shops are placed at random."
    )
    of_sites = "The sites and the existing stations, with their places, power and costs, are made up."
    of_grid = "Substations: all six are made up, with their headroom and the upgrade. They are not the real grid."
    return About(
        description,
        assumptions=(of_demand, of_sites, of_grid, "Trips are 1.3 times the straight line.", *typical_assumptions()),
        credits=(CREDIT,),
        electric_cars=_ELECTRIC_CARS,
        origins=(
            Origin.of(sites.marks, [of_sites, description]),
            Origin.of(demand.marks, [of_demand, description], _ELECTRIC_CARS),
        ),
    )
