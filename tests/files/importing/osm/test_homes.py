import runpy

import numpy as np
import pytest

import evplanner
from evplanner.files.importing.osm.extract import read_upload
from evplanner.files.importing.osm.land_tags import Home
from tests.importing import imported, warnings_of
from tests.osm_town import OsmFile, position, suburb
from tests.support import DATA, needs_data


def people_east_of(osm, x):
    homes = read_upload(osm.xml(), "a.osm", None).homes
    return homes.people[homes.xy[:, 0] > position(x, 0)[0]].sum() / homes.people.sum()


def test_a_suburb_with_no_buildings_gets_its_people_and_is_marked_as_weak():
    osm = OsmFile()
    suburb(osm, 0)
    suburb(osm, 4, building=None)
    assert people_east_of(osm, 3) == pytest.approx(0.5, abs=0.1)
    result = imported(extract=read_upload(osm.xml(), "a.osm", None))
    east = result.demand.xy[:, 0] > position(3, 0)[0]
    assert np.array_equal(np.array(result.demand.extra["placed_by"]) == "streets", east)
    assert "The estimate is weak" in warnings_of(result)


def test_an_empty_lane_beside_a_mapped_village_gets_nobody():
    osm = OsmFile()
    suburb(osm, 0)
    osm.way([(3.5, 0), (4.1, 0)], highway="residential")
    assert people_east_of(osm, 3) == 0


def test_nobody_lives_on_industrial_land():
    osm = OsmFile()
    suburb(osm, 0)
    suburb(osm, 4, building="yes")
    suburb(osm, 6.5, building=None)
    osm.square(6, 1, 3, landuse="industrial")
    assert people_east_of(osm, 3) == 0


def test_residential_land_counts_as_far_as_the_file_has_roads():
    osm = OsmFile()
    osm.way([(0, 0), (2, 0)], highway="service")
    osm.square(5, 0, 5, landuse="residential")
    assert people_east_of(osm, 1) > 0.3 and people_east_of(osm, 2.5) == 0


@pytest.mark.parametrize(
    ("tags", "home"),
    [
        ({"building": "house"}, Home.HOUSE),
        ({"building": "house", "house": "terraced"}, Home.TERRACE),
        ({"building": "yes", "building:levels": 6}, Home.FLATS),
        ({"building": "yes", "half": 0.06}, Home.FLATS),
    ],
)
def test_the_kind_of_a_home_follows_its_tags_or_how_closely_it_is_built(tags, home):
    osm = OsmFile()
    suburb(osm, 0, **tags)
    assert np.median(read_upload(osm.xml(), "a.osm", None).homes.home) == home


@needs_data
@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("town", "census", "most"), [("harrisburg", "blockgroups_2010", 0.25), ("porto_alegre", "hexgrid", 0.2)]
)
def test_few_people_are_misplaced_where_buildings_are_not_mapped(town, census, most, tmp_path):
    evplanner.import_study(osm=DATA / "osm" / f"{town}.osm.pbf", out=tmp_path)
    misplaced = runpy.run_path(str(DATA.parent / "misplaced.py"))["misplaced"]
    assert misplaced(tmp_path, DATA / "osm" / f"{town}_{census}.csv") <= most
