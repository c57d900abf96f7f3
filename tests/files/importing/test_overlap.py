from evplanner.files.importing.options import ImportOptions
from evplanner.files.importing.osm.extract import read_upload
from evplanner.files.importing.outputs import finding_lines
from tests.importing import imported
from tests.osm_town import town

REGION = "lat,lon,population\n" + "".join(f"{40.305 + step / 2},21.785,700\n" for step in range(6))


def test_a_regions_census_with_a_towns_map_or_sites_is_said_first_and_can_be_cut(private_cache):
    extract = read_upload(town().xml(), "town.osm", None)
    for other, given in (("the map", {"extract": extract}), ("sites", {"sites": "lat,lon\n40.3,21.78\n40.31,21.79"})):
        first = finding_lines(imported(demand=REGION, **given).findings)[0]
        assert first.startswith(f"Warning: demand reaches far beyond {other}: 5 of its 6 rows")
        cut = imported(ImportOptions(shared_area=True), demand=REGION, **given)
        assert (cut.findings.totals["People"], cut.findings.beyond, cut.study.settings.radius_km) == (700, [], 5)


def test_a_census_wholly_off_the_map_is_said_first_and_does_not_stretch_the_radius(private_cache):
    extract = read_upload(town().xml(), "town.osm", None)
    result = imported(demand="lat,lon,population\n43.3,21.785,7000", extract=extract)
    assert finding_lines(result.findings)[0].startswith("Warning: demand lies wholly outside the map, by 33")
    assert result.study.settings.radius_km == 5
