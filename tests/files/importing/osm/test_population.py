import pytest

from evplanner.files.importing.options import ImportOptions
from evplanner.files.importing.osm.area import box_area
from evplanner.files.importing.osm.extract import read_extract, read_upload
from tests.importing import imported, warnings_of
from tests.osm_town import OsmFile, position
from tests.support import DATA, needs_data

A_HOUSE = 120
"""The people that its floor area suggests."""


def houses(*xs):
    osm = OsmFile()
    for x in xs:
        osm.square(x, x % 2, 0.1, building="house")
    return osm


def border(osm, x, half, **tags):
    osm.multipolygon(osm.square(x, 0, half), type="boundary", boundary="administrative", **tags)


def people(osm, area=None, data=None, **options):
    result = imported(ImportOptions(**options), extract=read_upload(data or osm.xml(), "a.osm", area))
    return [int(cell) for cell in result.demand.extra["population"]], result


def test_places_count_their_own_homes_and_nobody_twice():
    osm = houses(0, 2, 20, 60)
    osm.node(1, 0, place="town", name="Town", population="9 000")
    osm.node(2, 0.5, place="suburb", name="East End", population=4000)
    osm.node(1, 1, place="county", name="County", population=80_000)
    osm.node(20, 0.5, place="village", name="Village", population=800)
    osm.node(20, 0.6, place="village", name="Village", population=800)
    found, result = people(osm)
    assert found == [4500, 4500, 800, A_HOUSE]
    assert "9,000 in Town and 800 in Village; 120 more at one person" in result.findings.assumptions[0]
    assert "rough guess" not in warnings_of(result)
    assert people(osm, population=2 * sum(found))[0][2] == pytest.approx(1600, abs=1)


def test_the_outer_boundary_gives_the_total_and_the_inner_ones_its_spread():
    osm = houses(-4, -1, 4)
    border(osm, 0, 4.5, name="Land", admin_level=2)
    osm.node(0, 0.5, place="country", name="Land", population=10_000)
    border(osm, -2.5, 2, name="West", population=1000)
    border(osm, 3, 1.4, name="East", population=4000)
    osm.node(4, 0.5, place="village", name="Eastwick", population=3500)
    osm.square(0, 4, 0.0003, building="house")
    found, result = people(osm)
    assert [count for count in found if count] == [1000, 1000, 8000]
    assert "10,000 in Land" in result.findings.assumptions[0]
    west = box_area(",".join(map(str, (*position(-5, -2), *position(-0.5, 2)))))
    assert "2,000 of the 10,000 in Land" in people(osm, west)[1].findings.assumptions[0]


def test_a_province_does_not_take_the_population_of_the_capital_whose_name_it_bears():
    osm = houses(-8, 0, 8)
    osm.square(0, 8, 0.1, building="house")
    border(osm, 0, 9, name="Lyria", admin_level=4)
    border(osm, 0, 1, name="Lyria", admin_level=8)
    osm.node(0, 0.5, place="city", name="Lyria", population=700)
    assert people(osm)[0] == [120, 700, 120, 120]


def test_a_region_or_a_city_of_which_the_file_has_a_corner_is_not_used():
    osm = houses(0, 1)
    border(osm, 0, 50, name="Province", population=900_000)
    osm.node(1, 0, place="city", name="City", population=500_000)
    (west, south), (east, north) = position(-1, -1), position(2, 2)
    bounds = f'<bounds minlat="{south}" minlon="{west}" maxlat="{north}" maxlon="{east}"/><node'
    found, result = people(osm, data=osm.xml().replace(b"<node", bounds.encode(), 1))
    assert found == [A_HOUSE, A_HOUSE] and "rough guess" in warnings_of(result)
    found, result = people(osm)
    assert sum(found) == 500_000 and "probably not mapped" in warnings_of(result)


@needs_data
@pytest.mark.slow
def test_liechtenstein_has_the_people_that_its_file_says():
    result = imported(extract=read_extract(DATA / "osm" / "liechtenstein.osm.pbf", None))
    assert "39,151 in Liechtenstein" in result.findings.assumptions[0]
    assert sum(map(int, result.demand.extra["population"])) == pytest.approx(39_151, rel=0.01)
