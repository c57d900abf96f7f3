"""The tender schedule, and the reserves beside it."""

import csv
from dataclasses import replace

import openpyxl

import evplanner
from evplanner.analysis.business_case import words
from evplanner.files.importing.findings import Findings
from evplanner.files.importing.options import Assumptions
from evplanner.files.importing.site_kinds import with_kinds
from evplanner.report.tender import reserve_list, tender_schedule
from tests.finance import phased_town
from tests.support import make_study


def rows_of(columns):
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def schedule_of(study):
    return tender_schedule(study, evplanner.solve(study, "milp").plan)


def test_a_rollout_has_a_row_for_each_piece_of_work_and_the_costs_add_up():
    result = phased_town()
    schedule = tender_schedule(result.study, result.rollout, evplanner.reserves(result.study, result))
    assert rows_of(schedule)[0] == {
        "Station no.": 1,
        "Year": 2030,
        "Name": "=1+1",
        "Address": "High Street",
        "District": "West",
        "Kind of site": "car park",
        "Access": "not known",
        "Work": "New station",
        "Level 2 (AC, 22 kW) chargers to add": 1,
        "Level 3 (DC, 100 kW) chargers to add": 0,
        "Bays in all": 1,
        "Accessible bays (1 in 10, at least 1)": 1,
        "Power now (kW)": 22,
        "Power in the end (kW)": 44,
        "Substation": "North",
        "Cost (€)": 3400,
        "Reserve": "Near west (1.00 km away)",
        "Still assumed": "room for the bays; power available; substation; access",
        "x (km)": 0,
        "y (km)": 0,
        "Site id": "s0",
    }
    assert schedule["Work"][1:] == ["Extension", "New station", "Upgrade the substation by 100 kW"]
    assert sum(schedule["Cost (€)"]) == result.cost


def test_a_plain_export_has_the_schedule_without_reserves_and_runs_no_text(tmp_path):
    result = phased_town()
    evplanner.export(result.study, result, tmp_path)
    table = list(csv.DictReader((tmp_path / "tender_schedule.csv").read_text("utf-8-sig").splitlines()))
    assert "Reserve" not in table[0] and not table[0]["Name"].startswith("=")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert "Cash flow" not in book and next(book["Tender schedule"].values) == tuple(table[0])
    assert book["Tender schedule"]["C2"].data_type == "s"


def test_bays_count_installed_chargers_and_a_station_with_no_work_is_not_listed():
    sites = {
        "x": [50, 0],
        "status": ["existing"] * 2,
        "installed_level2": [1, 4],
        "places": [1, 9],
        "power_kw": [22, 200],
    }
    (row,) = rows_of(schedule_of(make_study({"x": [0], "vehicles": [55]}, sites, accessible_one_in=4)))
    assert (row["Station no."], row["Bays in all"], row["Accessible bays (1 in 4, at least 1)"]) == (2, 5, 2)
    assert (row["Cost (€, placeholder prices)"], row["Still assumed"]) == (2000, "charger prices")


def test_what_the_import_guessed_for_a_kind_of_site_is_assumed_until_it_is_changed():
    sites = {"x": [0, 50], "kind": ["car park"] * 2, "site_cost": [None, 777], "power_kw": [None, 99]}
    study = make_study({"x": [0, 50]}, sites, **{"level2.cost": 2500})
    findings = Findings()
    sites = with_kinds(study.sites, Assumptions(), "€", findings)
    study = replace(study, sites=sites, about=replace(study.about, assumptions=tuple(findings.assumptions)))
    plan = evplanner.solve(study, "milp").plan
    assert tender_schedule(study, plan)["Still assumed"] == [
        "room for the bays; power available; site cost",
        "room for the bays",
    ]
    assert words.unset_prices(evplanner.business_case(study.with_settings({"levels": "level2"}), plan)) == [
        "the cost of sites"
    ]


def test_stations_with_no_reserve_are_listed_first_and_no_two_try_the_same_site_first():
    study = make_study({"x": [0, 10, 90]}, {"x": [0, 10, 5, -6, 90]}, stations=3, radius_km=6)
    plan = evplanner.solve(study, "milp").plan
    reserves = evplanner.reserves(study, plan)
    rows = [(row["Station"], row["Order to try"], row["Reserve"]) for row in rows_of(reserve_list(reserves))]
    assert rows == [("s4", "None: survey this site first", None), ("s0", 1, "s3"), ("s0", 2, "s2"), ("s1", 1, "s2")]
    assert tender_schedule(study, plan, reserves)["Reserve"][2] == "None: survey this site first"
