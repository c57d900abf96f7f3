import pytest

import evplanner
from evplanner.files.study.plan_files import plan_files, plan_from_files, read_plan
from evplanner.files.tabular.tables import read_csv
from evplanner.model.errors import InputError
from tests.support import make_study

STUDY = make_study(
    {"id": ["007", "=B"], "name": ["Κοζάνη", "Süd"], "x": [0, 3], "vehicles": [10, 5]},
    {"id": ["-1"], "name": ["=SUM(A1)"], "x": [1], "places": [2]},
)
TRIPS = (evplanner.Assignment("007", "-1", 10), evplanner.Assignment("=B", "-1", 5))
PLAN = evplanner.Plan((evplanner.Station("-1", 2, 0),), TRIPS)
FILES = plan_files(STUDY, evplanner.check(STUDY, PLAN).plan)


def test_an_export_holds_the_figures_and_is_read_back(tmp_path):
    evplanner.export(STUDY, PLAN, tmp_path)
    assert vars(read_plan(STUDY, tmp_path)) == vars(PLAN)
    assert b",'=SUM(A1)," in FILES["stations.csv"]
    stations = read_csv(FILES["stations.csv"], "stations.csv")
    figures = [stations.texts(name)[0] for name in ("name", "kw", "cost", "load", "utilisation", "assumed")]
    assert figures == ["=SUM(A1)", "44", "4100", "15", "0.625", "power_kw"]
    assert read_csv(FILES["assignments.csv"], "assignments.csv").texts("km") == ["1", "2"]


def test_an_export_saved_again_by_a_german_excel_is_the_same_plan():
    saved = (
        data.decode("utf-8-sig").replace(",", ";").replace(".", ",").encode("cp1252", "replace")
        for data in FILES.values()
    )
    assert vars(plan_from_files(STUDY, *saved)) == vars(PLAN)


@pytest.mark.parametrize(
    ("stations", "trips", "message"),
    [
        ("id,level2\nA,1", "demand,site,vehicles", "stations.csv, row 1: the column 'level3' is missing"),
        ("id,level2,level3\nA,1.5,0", "demand,site,vehicles", "stations.csv, row 2: 'level2' must be a whole number"),
        ("id,level2,level3", "demand,site,vehicles\nd,A,-1", "assignments.csv, row 2: 'vehicles' cannot be negative"),
        ("id,level2,level3", "", "assignments.csv: the file is empty"),
    ],
)
def test_bad_plans(stations, trips, message):
    with pytest.raises(InputError, match=message):
        plan_from_files(STUDY, stations.encode(), trips.encode())


def test_a_missing_plan(tmp_path):
    with pytest.raises(InputError, match=r"Cannot read .*stations\.csv"):
        read_plan(STUDY, tmp_path)


def test_ids_that_a_spreadsheet_took_for_numbers_are_known_again_unless_two_fit():
    study = make_study({"id": ["007", "1e5", "01", "1.0"], "x": [0] * 4}, {"id": ["060750479.10"], "x": [1]})
    trips = "".join(f"{point},60750479.1,1\n" for point in ("7", "1.00E+05", "01", "1"))
    plan = plan_from_files(study, b"id,level2,level3\n60750479.1,1,0", f"demand,site,vehicles\n{trips}".encode())
    assert [trip.demand for trip in plan.assignments] == ["007", "1e5", "01", "1"]
    assert evplanner.check(study, plan).violations == ("'1' is not a demand point of the study.",)
