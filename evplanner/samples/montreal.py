"""The Montreal sample, built from the car-share data that ships inside plotly."""

import re
from dataclasses import replace

import numpy as np

from evplanner.files.study.study_tables import parse_places
from evplanner.files.tabular.tables import table_of
from evplanner.model.about import About, Origin
from evplanner.model.arrays import Floats
from evplanner.model.basemap import Basemap, Lines, PlaceName
from evplanner.model.geometry import straight_km
from evplanner.model.places import Demand, Sites
from evplanner.model.prices.lists import priced
from evplanner.model.settings import Settings
from evplanner.model.study import Study

_CAR_HOURS_A_VEHICLE = 400
_SITES = 60
_SETTINGS = Settings(stations=12, budget=96_000, radius_km=6, detour=1.3, spacing_km=0.8, site_cost=500, currency="$")
_TYPICAL = priced(
    Settings(budget=3_900_000, radius_km=5, spacing_km=1.5, unserved_km=15, detour=1.3, currency="$"), "typical"
)
CREDIT = "Car-share zones and district borders: the carshare and election data sets of plotly.py (MIT)."


def montreal() -> Study:
    """Build the sample at the thesis's prices. It is the same every time."""
    import shapely
    from plotly import data

    zones = data.carshare()
    features = data.election_geojson()["features"]
    shapes = [shapely.geometry.shape(feature["geometry"]) for feature in features]
    districts = np.array([district_name(feature["properties"]["district"]) for feature in features])
    xy = zones[["centroid_lon", "centroid_lat"]].to_numpy()
    district = districts[shapely.distance(shapely.points(xy)[:, None], shapes).argmin(axis=1)]
    demand = {
        "id": [f"Z{number}" for number in range(1, len(xy) + 1)],
        "lat": xy[:, 1].round(6).tolist(),
        "lon": xy[:, 0].round(6).tolist(),
        "vehicles": np.maximum(np.rint(zones["car_hours"].to_numpy() / _CAR_HOURS_A_VEHICLE), 1).tolist(),
        "district": district.tolist(),
    }
    chosen = spread(xy, _SITES)
    rng = np.random.default_rng(0)
    beside = (xy[chosen] + rng.uniform(-0.001, 0.001, (_SITES, 2))).round(6)
    sites = {
        "id": [f"S{number}" for number in range(1, _SITES + 1)],
        "name": [f"{name} {number}" for number, name in enumerate(district[chosen].tolist(), 1)],
        "lat": beside[:, 1].tolist(),
        "lon": beside[:, 0].tolist(),
        "places": rng.integers(3, 7, _SITES).tolist(),
        "power_kw": rng.choice([100, 150, 250, 400], _SITES).tolist(),
    }
    points, candidates, _ = parse_places(table_of("demand", demand), table_of("sites", sites))
    outlines = tuple(shapely.get_coordinates(part.exterior) for part in shapely.get_parts(shapes))
    middles = shapely.get_coordinates(shapely.point_on_surface(shapes)).round(5).tolist()
    names = tuple(PlaceName("suburb", name, *at) for name, at in zip(districts.tolist(), middles, strict=True))
    description = "Real car-share demand in 249 zones of Montreal. The candidate sites are illustrative."
    return Study(
        "Montreal (thesis)",
        points,
        candidates,
        _SETTINGS,
        geographic=True,
        about=_about(description, points, candidates),
        outlines=outlines,
        basemap=Basemap((), Lines.of(()), names),
    )


def montreal_typical() -> Study:
    """The same places at typical prices, with the peak-hour rule and a budget that decides the number of stations."""
    study = montreal()
    # Chargers carry fewer vehicles under the rule, and the outlying sites would be too small for their zones.
    sites = replace(study.sites, places=study.sites.places + 2, power_kw=study.sites.power_kw + 50)
    about = _about("Real car-share demand, and illustrative sites.", study.demand, sites)
    return replace(study, name="Montreal", sites=sites, settings=_TYPICAL, about=about)


def _about(description: str, demand: Demand, sites: Sites) -> About:
    of_sites = "The candidate sites, with their places and power, are illustrative: they are not real plots."
    of_demand = f"A zone sends one vehicle a day to charge for every {_CAR_HOURS_A_VEHICLE} car-hours in the data."
    return About(
        description,
        assumptions=(of_sites, of_demand, "Trips are 1.3 times the straight line."),
        credits=(CREDIT,),
        origins=(Origin.of(sites.marks, [of_sites, description]), Origin.of(demand.marks, [of_demand, description])),
    )


def district_name(label: str) -> str:
    """Drop the district's number, and restore the dashes that the data has lost between two names."""
    return re.sub(r"(?<=[a-zé]{2})(?=[A-ZÉÎ])", "–", label.partition("-")[2])


def spread(xy: Floats, count: int) -> list[int]:
    """Pick points one by one, each as far as can be from those already picked."""
    chosen = [0]
    nearest = np.full(len(xy), np.inf)
    while len(chosen) < count:
        nearest = np.minimum(nearest, straight_km(xy, xy[chosen[-1]], True))
        chosen.append(int(nearest.argmax()))
    return chosen
