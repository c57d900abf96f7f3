"""The basemap, the districts and the addresses that come from OpenStreetMap."""

import numpy as np
import pytest
import shapely

from evplanner.files.importing.osm.area import box_area
from evplanner.files.importing.osm.extract import read_extract, read_upload
from evplanner.files.study.basemap_file import read_basemap, write_basemap
from evplanner.files.study.folder import read_zip, study_files, write_zip
from evplanner.model.errors import InputError
from tests.importing import imported
from tests.osm_seaside import seaside
from tests.osm_town import position, town
from tests.support import DATA, needs_data


def study_of(osm, **tables):
    return imported(extract=read_upload(osm.xml(), "town.osm", None), **tables).study


def wet(basemap, x, y):
    return any(
        shapely.Polygon(shore, islands).contains(shapely.Point(position(x, y))) for shore, *islands in basemap.water
    )


@pytest.mark.parametrize(
    "pieces",
    [
        [[(5, -9), (5, 2), (5, 12)]],
        [[(5, 2), (5, 4.5)], [(5, -0.5), (5, 2)]],
        [[(5, -0.5), (5, 1.8)], [(5.1, 2.2), (5, 4.5)]],
    ],
    ids=["whole", "short pieces", "with a gap"],
)
def test_the_sea_lies_to_the_right_of_the_coast_and_islands_stay_dry(pieces):
    osm = town()
    for piece in pieces:
        osm.way(piece, natural="coastline")
    osm.square(6, 3, 0.3, natural="coastline")
    osm.square(2.5, 2.7, 0.1, natural="water")
    basemap = study_of(osm).basemap
    assert all(wet(basemap, *at) for at in [(5.5, 1), (9, 2), (2.5, 2.7)])
    assert not any(wet(basemap, *at) for at in [(2, 2), (4.8, 1), (6, 3), (-1, 2), (-5, 2)])


def known(basemap, x, y):
    return shapely.Polygon(basemap.extent).contains(shapely.Point(position(x, y)))


def test_nothing_is_land_or_sea_beyond_the_data():
    osm = town()
    osm.way([(5, -0.5), (5, 4.5)], natural="coastline")
    basemap = study_of(osm).basemap
    assert known(basemap, 2, 2) and known(basemap, 7, 2)
    assert not any(wet(basemap, *at) or known(basemap, *at) for at in [(6, -12), (6, 16), (20, 2), (-5, 2)])
    assert np.array_equal(read_basemap(write_basemap(basemap)).extent, basemap.extent)


def test_an_islet_that_the_area_cuts_leaves_no_wedge_of_land_in_the_sea():
    osm = town()
    osm.way([(5, -9), (5, 12)], natural="coastline")
    osm.way([(7, 2), (9, 1), (9, 3), (7, 2)], natural="coastline")
    area = box_area(",".join(map(str, (*position(0, 0), *position(5, 4)))))
    basemap = read_upload(osm.xml(), "town.osm", area).surroundings.basemap
    assert wet(basemap, 6, 2) and known(basemap, 7.7, 2) and not wet(basemap, 7.7, 2)
    assert not any(wet(basemap, 14, y) or known(basemap, 14, y) for y in range(-6, 10))


@needs_data
@pytest.mark.slow
def test_newport_has_sea_to_its_south_and_none_up_its_river():
    basemap = read_extract(DATA / "osm" / "newport.osm.pbf", None).surroundings.basemap
    water = shapely.union_all([shapely.Polygon(shore) for shore, *_ in basemap.water])
    assert water.contains(shapely.Point(-2.99, 51.51))
    assert water.bounds[1] > 51.47 and water.bounds[3] < 51.625


def test_a_coast_that_is_drawn_backwards_does_not_flood_the_town():
    osm = town()
    osm.way([(5, 12), (5, -9)], natural="coastline")
    assert not wet(study_of(osm).basemap, 2, 2)


def test_sites_are_named_after_street_and_place_and_demand_gets_districts():
    study = study_of(seaside())
    names = dict(zip(study.sites.ids, study.sites.names, strict=True))
    assert "Car park, Harbour Road, Docks" in names.values() and names["relation/1"] == "Market"
    assert study.sites.cell("street", study.sites.index["relation/1"]) == "High Street"
    assert study.districts.names == ("Docks", "Hill", "Old Town")


def test_borders_come_before_places_and_a_table_keeps_its_own_districts():
    osm = seaside()
    osm.multipolygon(osm.square(2, 2, 9), boundary="administrative", admin_level=8, name="Town")
    for name, x, y in [("SW", 0.9, 0.9), ("SE", 3.1, 0.9), ("NW", 0.9, 3.1), ("NE", 3.1, 3.1)]:
        osm.multipolygon(osm.square(x, y, 1.1), boundary="administrative", admin_level=9, name=name)
    study = study_of(osm)
    assert study.districts.names == ("NE", "NW", "SE", "SW")
    south_west = (study.demand.xy < position(1.9, 1.9)).all(axis=1)
    assert set(study.districts.of_point[south_west]) == {3} and study.districts.of_point.min() == 0
    lon, lat = position(1, 1)
    assert study_of(osm, demand=f"id,lat,lon,vehicles,District\na,{lat},{lon},3,Mine\n").districts.names == ("Mine",)


def test_the_basemap_is_stored_with_the_study():
    study = study_of(seaside())
    again = read_zip(write_zip(study), "town.zip")
    assert study_files(again)["basemap.geojson"] == study_files(study)["basemap.geojson"]
    assert ("primary", "High Street") in [line[:2] for line in again.basemap.lines] and wet(again.basemap, 6, 2)
    with pytest.raises(InputError, match=r"basemap\.geojson.*opens without it"):
        read_basemap(
            b'{"features": [{"geometry": {"type": "Point", "coordinates": [999, 0]}, "properties": {"kind": "city"}}]}'
        )
