import pytest

from evplanner.model.errors import InputError
from tests.importing import imported, reasons, warnings_of

SHAPES = "OBJECTID,TRACT,wkt\n1,06001,POINT (9 48)\n2,06002,POINT (9.1 48)\n3,06003,POINT (9.2 48)\n"


@pytest.mark.parametrize("prefix", ["0", "", "1400000US0"])
def test_a_census_takes_its_positions_from_shapes_with_the_same_key(prefix):
    census = f"OBJECTID,area code,population\n1,{prefix}6002,700\n2,{prefix}6001,1400\n3,{prefix}6009,5\n"
    result = imported(demand=census, shapes=SHAPES)
    assert (result.demand.xy.tolist(), result.demand.vehicles.tolist()) == ([[9.1, 48], [9, 48]], [3, 6])
    assert reasons(result) == {4: f"no shape has its key '{prefix}6009'"}
    assert "have no row in demand, and so no demand: 06003" in warnings_of(result)


def test_a_census_in_long_form_whose_values_look_like_headers():
    parts = (("All", 700), ("Female", 360), ("Male", 340))
    rows = "".join(f"0600{at},{sex},Count,Persons,{count * at}\n" for at in (1, 2, 3) for sex, count in parts)
    result = imported(demand=f"area_code,indicator,measure,unit,value\n{rows}", shapes=SHAPES)
    assert (result.demand.ids, result.findings.totals["People"]) == (("06001", "06002", "06003"), 4200)


def test_shapes_are_asked_for_and_row_numbers_are_no_key():
    census = "no,ward,population\n1,North,700\n2,South,1400\n"
    with pytest.raises(InputError, match="--shapes FILE"):
        imported(demand=census)
    with pytest.raises(InputError, match="Choose the two keys"):
        imported(demand=census, shapes=SHAPES)
