import pytest

from evplanner.files.importing.options import ImportOptions
from evplanner.files.importing.osm.extract import read_upload
from tests.importing import imported
from tests.osm_town import town


@pytest.mark.parametrize(
    ("header", "kept"),
    [("population,other", "population"), ("households,other", "households"), ("population,vehicles", "population")],
)
def test_a_table_keeps_its_people_also_where_they_have_no_vehicle(header, kept):
    demand = imported(demand=f"lat,lon,{header}\n40.3,21.7,3,0\n40.4,21.8,9000,8").demand
    assert (demand.extra[kept], demand.vehicles[0]) == (("3", "9000"), 0)


def test_the_map_keeps_the_cells_that_round_to_no_vehicle():
    demand = imported(ImportOptions(population=1400), extract=read_upload(town().xml(), "town.osm", None)).demand
    assert (len(demand), demand.vehicles.sum(), sum(map(int, demand.extra["population"]))) == (35, 6, 1400)
