import pytest

from tests.importing import imported, placed, reasons, warnings_of


@pytest.mark.parametrize(
    ("table", "people"),
    [
        ("aantal_inwoners,aantal_mannen\n900,400\n700,300\n500,200", 2100),
        ("Pop_0_14,Pop_tot,Pop_density\n100,900,5000\n90,700,6000\n80,500,7000", 2100),
        ("POP2010,POP2020\n990,900\n790,700\n590,500", 2100),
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
    assert [one.value for one in said.findings.unclear] == ["Shortlist"]


def test_a_car_parks_places_are_all_of_them_and_not_those_of_one_sort():
    result = imported(sites=placed("capacity_d,spaces_electric,max_cap\n4,2,930\n0,0,55"))
    assert result.sites.places.tolist() == [930, 55]
    result = imported(sites=placed("spaces_family,size,free\n2,930,70\n1,55,9"))
    assert "'size' is not used, but may count the places better than 'spaces_family'" in warnings_of(result)
    assert "'free'" not in warnings_of(result)
