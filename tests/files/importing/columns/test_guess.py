import numpy as np
import pytest

from tests.importing import imported, placed, readings, reasons, warnings_of


@pytest.mark.parametrize(
    ("table", "people"),
    [
        ("aantal_inwoners,aantal_mannen\n900,400\n700,300\n500,200", 2100),
        ("Pop_0_14,Pop_tot,Pop_density\n100,900,5000\n90,700,6000\n80,500,7000", 2100),
        ("POP2010,POP2020\n990,900\n790,700\n590,500", 2100),
        ("Population,Total_Popu,Male_popul\n35.5,900,400\n80.1,700,300\n9.7,500,200", 2100),
        ("Poplation\n900\n700\n500", 2100),
        ("V1,V2,V3,V4\n400,900,500,3\n300,700,400,9\n200,500,300,4", 2100),
        ("year,íbúar\n2021,900\n2021,700\n2021,500", 2100),
        ("总人口,男\n900,400\n700,300\n500,200", 2100),
        ("people\n100\n200\n300\n2100\n400\n500\n600", 2100),
    ],
)
def test_the_column_that_counts_everybody(table, people):
    assert imported(demand=placed(table)).findings.totals["People"] == people


def test_people_found_by_their_values_alone_are_questioned_and_unplaced_numbers_are_named():
    assert "'Q' is taken to count people" in warnings_of(imported(demand=placed("Q\n900\n700\n500")))
    unsure = imported(demand=placed("Q,R\n900,20\n700,95\n500,40"))
    assert (unsure.demand.vehicles.sum(), "These hold numbers: Q, R" in warnings_of(unsure)) == (3, True)


def test_a_withheld_count_is_named_and_can_be_given():
    table = placed("population\n900\n<5\n<5")
    assert "'<5' (2 rows)" in warnings_of(imported(demand=table))
    assert imported(demand=table, corrections={"values": {"population": {"<5": "3"}}}).findings.totals["People"] == 906


@pytest.mark.parametrize(
    ("rows", "people", "told"),
    [
        (["2020,100", "2021,110"], 220, "'2021', the latest"),
        (["A,100", "F,52", "M,48"], 200, "'A', the sum of the others"),
        (["F,52", "M,48"], 200, "all are counted"),
    ],
)
def test_a_census_with_several_rows_for_a_place(rows, people, told):
    body = "".join(f"48.{at},9,{row}\n" for at in (1, 2) for row in rows)
    result = imported(demand=f"lat,lon,series,population\n{body}")
    assert (result.findings.totals["People"], told in warnings_of(result)) == (people, True)


@pytest.mark.parametrize("headers", ["Lattitude,Longtitude", "enlem,boylam", "纬度,经度", "a,b"])
def test_positions_under_misspelt_foreign_or_meaningless_headers(headers):
    result = imported(sites=f"name,{headers}\nA,41.0123,28.9712\nB,41.0345,28.9934")
    assert result.sites.xy[0].tolist() == [28.9712, 41.0123]
    assert ("by their values alone" in warnings_of(result)) == (headers == "a,b")


def test_a_sites_places_and_unknown_status():
    table = placed("posti_disabili_pmr,posti_auto,stato,status\n2,40,x,Shortlist\n1,25,x,Dropped")
    result = imported(sites=table)
    assert (result.sites.places.tolist(), result.sites.status) == ([40, 25], ("candidate", "candidate"))
    said = imported(sites=table, corrections={"values": {"status": {"dropped": "excluded"}}})
    assert (said.sites.status, reasons(said)) == (("candidate", "excluded"), {})
    assert readings(said) == {"Shortlist": "candidate?", "Dropped": "excluded"}


def test_a_car_parks_places_are_all_of_them_and_not_those_of_one_sort():
    result = imported(sites=placed("capacity_d,spaces_electric,max_cap\n4,2,930\n0,0,55"))
    assert result.sites.places.tolist() == [930, 55]
    result = imported(sites=placed("spaces_family,zz\n2,930\n1,55"))
    assert "'zz' is not used, but may count the places better than 'spaces_family'" in warnings_of(result)


@pytest.mark.parametrize(
    ("table", "places"),
    [
        ("spaces_family,size,free\n2,930,70\n1,55,9", [930, 55]),
        ("spaces,capacity\n31,120\n8,60", [120, 60]),
        ("places,capacity\n4,120\n8,60", [4, 8]),
        ("zz,yy,occupied\n120,26,31\n60,13,8", [120, 60]),
        ("bike_capacity,car_spaces\n300,40\n200,25", [40, 25]),
        ("Stellpl,Regelung\n2,4\n9,5", [2, 9]),
        ('capacity\n"[{""type"": ""BIKE"", ""total"": 90}, {""type"": ""CAR"", ""total"": ""55""}]"', [55]),
    ],
)
def test_a_total_of_places_is_never_below_its_parts(table, places):
    assert imported(sites=placed(table)).sites.places.tolist() == places


def test_places_in_two_columns_are_pointed_out_and_can_be_added():
    table = placed("surface spaces,covered spaces\n90,0\n0,40")
    assert '--column "sites.places=surface spaces+covered spaces"' in warnings_of(imported(sites=table))
    added = imported(sites=table, corrections={"columns": {"places": "surface spaces+covered spaces"}})
    assert added.sites.places.tolist() == [90, 40]


@pytest.mark.parametrize(
    ("table", "excluded"),
    [("state\nopen\nclosed", 1), ("access.isOutOfService\nFalse\nTrue", 1), ("Sunday\nOpen\nClosed", 0)],
)
def test_only_a_status_closes_a_car_park(table, excluded):
    assert imported(sites=placed(table)).sites.status.count("excluded") == excluded


def test_a_car_parks_fee_stars_and_bicycle_racks_are_no_cost_power_or_site():
    result = imported(sites=placed("cost,rating,type\n2.5,4.2,car\n3,3.9,bicycle\n1,5,car"))
    assert np.isnan([result.sites.site_cost, result.sites.power_kw]).all()
    assert list(reasons(result)) == [3]


@pytest.mark.parametrize(("header", "field", "right"), [("vermogen", "power_kw", 22), ("total", "places", 1200)])
def test_a_guessed_column_with_two_readings_does_not_stop_the_import(header, field, right):
    cell = "22.000" if field == "power_kw" else "1.200"
    result = imported(sites=f"lat;lon;{header}\n48.12;9.15;{cell}\n48.13;9.16;50")
    assert getattr(result.sites, field).tolist() == [right, 50]
    assert f"{cell} is read as {right}" in warnings_of(result)


def test_a_misspelt_latitude_is_found_wherever_it_stands():
    sites = imported(sites="Longitude,name,Latitute\n28.9712,A,41.0123").sites
    assert sites.xy.tolist() == [[28.9712, 41.0123]]


def test_an_outline_in_a_cell_is_no_site():
    rows = "".join(f"P{at};POINT (9.{at} 48.5)\n" for at in range(1, 5))
    result = imported(sites=f"name;wkt\nTown;POLYGON ((9 48, 10 48, 10 49, 9 49, 9 48))\n{rows}")
    assert reasons(result) == {2: "it is an outline round the other rows"}


@pytest.mark.parametrize(
    ("table", "left_out"),
    [("layer\nParking\nParking vélos", [3]), ("type\n3HR\nMOTORCYCLE", [3]), ("extras\nLift\nBike parking", [])],
)
def test_parking_for_two_wheelers_is_left_out_or_pointed_out(table, left_out):
    result = imported(sites=placed(table))
    assert list(reasons(result)) == left_out
    assert ("not for cars" in warnings_of(result)) == (not left_out)


def test_an_area_in_two_rows_with_all_its_people_in_each_is_pointed_out():
    table = placed("name,population\nIsles,7300\nPort,900\nIsles,7300")
    assert "row 4: the same name and count" in warnings_of(imported(demand=table))


def test_private_car_parks_are_pointed_out_among_kinds_that_are_not_known():
    told = warnings_of(imported(sites=placed("parking type\nResidential\nPrivate\nCommercial")))
    assert "row 3: 'parking type' says that the site is private" in told


def test_names_that_say_bicycle_parking_are_pointed_out_and_can_leave_it_out():
    table = placed("name\nParkhaus Mitte\nFahrradparkhaus Nord")
    assert '--column "sites.vehicle=name"' in warnings_of(imported(sites=table))
    assert imported(sites=table, corrections={"columns": {"vehicle": "name"}}).sites.names == ("Parkhaus Mitte",)


def test_a_car_parks_states_under_any_name_are_pointed_out():
    told = warnings_of(imported(sites=placed("zz\nAvailable\nOutOfService")))
    assert "row 3: the column 'zz' is not used, but may say that the site is closed" in told


def test_the_same_count_of_another_year_is_named_under_any_header():
    told = warnings_of(imported(demand=placed("population,zz,yy\n900,950,40\n700,720,30")))
    assert "demand is counted from 'population', and not from zz." in told
