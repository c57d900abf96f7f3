import json

import numpy as np
import pytest

from evplanner.files.importing.options import ImportOptions
from evplanner.files.importing.osm.area import box_area
from evplanner.files.importing.osm.extract import read_upload
from evplanner.model.errors import InputError
from tests.importing import imported, warnings_of
from tests.osm_town import OsmFile, position, suburb

pytestmark = pytest.mark.usefixtures("private_cache")


def polygons(*districts):
    """Each is its western and eastern edge, and its properties."""
    features = []
    for west, east, properties in districts:
        ring = [position(x, y) for x, y in ((west, -0.2), (east, -0.2), (east, 2.2), (west, 2.2), (west, -0.2))]
        geometry = {"type": "Polygon", "coordinates": [ring]}
        features.append({"type": "Feature", "properties": properties, "geometry": geometry})
    return json.dumps({"type": "FeatureCollection", "features": features})


def town(districts, area=None, demand=None, **options):
    osm = OsmFile()
    suburb(osm, 0)
    osm.node(1.6, 1.1, amenity="parking")
    tables = {"districts": districts} | ({"demand": demand} if demand else {})
    return imported(ImportOptions(**options), extract=read_upload(osm.xml(), "a.osm", area), area=area, **tables)


def by_district(study, values):
    totals = study.districts.totals(np.array([int(value or 0) for value in values]))
    return dict(zip(study.districts.names, totals.tolist(), strict=True))


def test_districts_are_named_drawn_and_scaled_to_their_people():
    districts = polygons((-0.2, 0.7, {"WD21NM": "West", "people": 9000}), (0.7, 2.2, {"WD21NM": "East", "people": 700}))
    result = town(districts)
    study = result.study
    assert by_district(study, study.demand.extra["population"]) == pytest.approx({"West": 9000, "East": 700}, abs=1)
    assert study.sites.extra["district"] == ("East",) and len(study.outlines) == 2
    assert "rough guess" not in warnings_of(result)


@pytest.mark.parametrize(
    ("headers", "share"),
    [
        (("cars", "electric_cars", "no_off_street_parking"), 0.6),
        (("Cars", "EVs", "% without off-street parking"), 60),
        (("Pkw", "Elektroautos", "Anteil ohne Stellplatz"), "60%"),
    ],
)
def test_their_cars_and_their_parking_rule(headers, share):
    cars, electric, no_parking = headers
    west = {"name": "West", "population": 1000, cars: 900, electric: 500, no_parking: share}
    east = {"name": "East", "population": 1000, cars: 2000, electric: None, no_parking: None}
    districts = polygons((-0.2, 1, west), (1, 2.2, east))
    study = town(districts, uses=True).study
    night = np.array(study.demand.extra["use"]) == "overnight"
    assert study.about.electric_cars == 700
    assert by_district(study, study.demand.vehicles * night) == pytest.approx({"West": 300, "East": 30}, abs=1)
    assert town(districts).demand.vehicles.sum() == round((300 + 60) * 2 / 7)


def test_a_district_that_the_area_cuts_counts_by_the_homes_inside():
    area = box_area(",".join(map(str, (*position(-1, -1), *position(0.95, 3)))))
    result = town(polygons((-0.2, 2.2, {"name": "All", "population": 1300})), area)
    assert result.findings.totals["People"] == 600


def test_the_rest_of_a_stated_population_lives_outside_the_districts():
    result = town(polygons((-0.2, 1, {"name": "West", "population": 1000})), population=5000)
    assert result.findings.totals["People"] == 5000 and "80% of the demand lies in none" in warnings_of(result)


def test_a_census_keeps_its_people_and_takes_its_share_of_a_districts_cars():
    census = "lon,lat,population,district\n{},{},500,Old".format(*position(1, 1))
    study = town(polygons((-0.2, 2.2, {"name": "All", "population": 1000, "evs": 400})), demand=census).study
    assert (study.districts.names, study.about.electric_cars) == (("All",), 200)


def test_what_cannot_be_used_is_said():
    with pytest.raises(InputError, match="districts need polygons"):
        town("name,lat,lon,population\nWest,40.3,21.78,100")
    warnings = warnings_of(town(polygons((30, 32, {"name": "Far", "population": 1000, "no_parking": 4000}))))
    assert "no homes in Far" in warnings and "no district holds any demand" in warnings
    assert "must be a share" in warnings
