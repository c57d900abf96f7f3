"""A roll-out from its study folder to its exports and back."""

import csv
import json

import openpyxl
import pytest
from typer.testing import CliRunner

import evplanner
from evplanner import Phase
from evplanner.cli import app
from evplanner.files.scenarios.scenario_file import Scenario, read_scenario, write_scenario
from evplanner.files.study.folder import read_zip, write_zip
from evplanner.files.tabular.archive import make_zip, unzip
from tests.support import make_study

NAME = "=<b>Market"


@pytest.fixture
def town(tmp_path):
    sites = {"x": [1, 4], "name": [NAME, "School"], "places": [2, 1], "power_kw": [150, 22]}
    evplanner.save(make_study({"x": [0], "vehicles": [40]}, sites, radius_km=2), tmp_path / "town")
    (tmp_path / "town" / "phases.csv").write_text("Year;Budget;Growth\n2033;2000;1,5\n2027;7000;0,25\n2030;0;\n")
    return tmp_path / "town"


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def test_a_rollout_is_printed_exported_and_checked(town, tmp_path):
    out = tmp_path / "out"
    ran = run("rollout", town, "--json", "--out", out)
    printed = json.loads(ran.stdout)
    assert (ran.exit_code, printed["status"], printed["objective"], printed["gap"]) == (0, "optimal", 110, 0)
    assert printed["phases"][2] == {
        "year": 2033,
        "objective": 60,
        "cost": 8100,
        "stations": [{"id": "s0", "level2": 1, "level3": 1}],
        "assignments": [{"demand": "d0", "site": "s0", "vehicles": 60}],
        "upgrades": [],
    }
    with (out / "build_list.csv").open(encoding="utf-8-sig") as file:
        columns = ("year", "name", "work", "level2_added", "level3_added", "cost", "kw", "final_kw")
        assert [tuple(row[name] for name in columns) for row in csv.DictReader(file)] == [
            ("2027", f"'{NAME}", "new", "0", "1", "6100", "100", "122"),
            ("2033", f"'{NAME}", "extension", "1", "0", "2000", "122", "122"),
        ]
    assert [cell.value for cell in openpyxl.load_workbook(out / "plan.xlsx")["Build list"]["A"]] == ["year", 2027, 2033]
    features = [one["properties"] for one in json.loads((out / "plan.geojson").read_bytes())["features"]]
    assert [(one["year"], one["final_kw"]) for one in features if one["kind"] == "build"] == [(2027, 122), (2033, 122)]
    report = (out / "report.html").read_text(encoding="utf-8")
    assert all(text in report for text in ("Build list for 2033", "122 kW", "dead end", "=&lt;b&gt;Market"))

    assert json.loads(run("check", town, out, "--json").stdout)["objective"] == 110
    stations = out / "stations.csv"
    stations.write_text("year,id,level2,level3\n2027,s0,0,1\n2030,s0,1,1\n2033,s0,1,1\n")
    assert "2030: The plan costs 8,100.00, over the budget" in run("check", town, out).stdout
    ran = run("check", town, out, "--phase", "2027:9000:0.25", "--phase", "2030:0", "--phase", "2033:0:1.5")
    assert "2030: Station 's0' buys a Level 2 charger that could wait" in ran.stdout
    assert ran.exit_code == 1


@pytest.mark.parametrize("into_the_study", [False, True])
def test_a_plan_takes_the_place_of_a_whole_rollout(town, tmp_path, into_the_study):
    out = town if into_the_study else tmp_path / "out"
    for command in ("rollout", "solve"):
        assert run(command, town, "--out", out).exit_code == 0
    assert ((out / "build_list.csv").exists(), (out / "phases.csv").exists()) == (False, into_the_study)
    assert run("check", town, out).stdout.startswith("The plan keeps every rule")


def test_phases_on_the_command_line_replace_the_file(town, tmp_path):
    ran = run("rollout", town, "--phase", "2040:6100", "--out", tmp_path / "out")
    assert (ran.exit_code, "2040: 1 new and 0 grown stations for €6,100" in ran.stdout) == (0, True)
    assert run("check", town, tmp_path / "out").exit_code == 0
    assert run("check", town, tmp_path / "out", "--phase", "2040:6000").exit_code == 1
    ran = run("rollout", town, "--phase", "2040:6100", "--phase", "2041:0:1.5", "--json")
    assert (ran.exit_code, json.loads(ran.stdout)["reasons"][0][:16]) == (3, "2041 has no plan")


def test_phases_stay_with_a_study_and_only_a_rollout_reads_them(town):
    study = evplanner.load(town)
    assert study.phases == (Phase(2027, 7000, 0.25), Phase(2030, 0), Phase(2033, 2000, 1.5))
    assert read_zip(write_zip(study), "town.zip").phases == study.phases
    (town / "phases.csv").write_text("year,budget\n2027,lots\n")
    study = read_zip(write_zip(evplanner.load(town)), "town.zip")
    assert evplanner.solve(study).objective == 40
    with pytest.raises(evplanner.InputError, match=r"phases\.csv, row 2: 'budget' must be a number"):
        evplanner.rollout(study)


def test_a_saved_rollout_keeps_its_proof_until_it_is_edited(town):
    result = evplanner.rollout(town)
    file = write_scenario(Scenario.of_rollout("Town", result))
    saved = read_scenario(file, "town").phased
    assert (saved.status, saved.objective, saved.year_by_year) == ("optimal", 110, result.year_by_year)
    assert (saved.study.settings, saved.study.phases) == (result.study.settings, result.study.phases)
    files = {path.name: content for path, content in unzip(file, "town").items()}
    richer = read_scenario(make_zip(files | {"phases.csv": files["phases.csv"].replace(b"7000", b"9000")}), "town")
    assert (richer.phased.status, richer.phased.bound) == ("feasible", None)
    with pytest.raises(evplanner.InputError, match="2027: The plan costs"):
        read_scenario(make_zip(files | {"phases.csv": files["phases.csv"].replace(b"7000", b"700")}), "town")
