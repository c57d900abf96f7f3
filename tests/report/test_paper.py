"""The report's first pages, and the slow parts that make it a paper."""

import csv
import html
import re
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from typer.testing import CliRunner

import evplanner
from evplanner import cli
from evplanner.analysis import paper as gathering
from evplanner.analysis.business_case.words import rough
from evplanner.analysis.hinges import GIVEN, GUESS, hinges
from evplanner.model.basemap import Basemap, Lines, PlaceName
from evplanner.model.progress import StoppedError
from evplanner.model.rollout.plans import YearByYear, periods
from evplanner.report.document.districts import district_tables
from evplanner.report.document.subject import Subject, Table
from evplanner.report.document.summary import proposal, town_name
from evplanner.report.plan import PlanHandover
from evplanner.report.rollout import RolloutHandover
from tests.finance import phased_town
from tests.street import street_with_uses
from tests.support import make_study

STREET = street_with_uses()
PLAN = evplanner.solve(STREET, "milp").plan


def words_of(folder):
    page = (folder / "report.html").read_text("utf-8").partition("<body>")[2]
    return html.unescape(re.sub(r"(<[^>]+>|\s)+", " ", page))


def subject_of(study, plan):
    return Subject(periods(study, plan), None)


def test_three_sentences_set_the_plan_beside_doing_nothing():
    assert proposal(subject_of(STREET, PLAN)) == [
        "The proposal is to install 3 standard chargers and 1 rapid charger at 2 sites.",
        "It costs €12,200 to build, at placeholder prices: rough figures that stand in for suppliers' quotes.",
        "Once it is built, the chargers would have room for 75% of the demand (12% if nothing is done), and 60% of "
        "households that cannot charge at home would have one within 5 minutes' walk (10% if nothing is done).",
    ]


def test_districts_add_up_and_one_without_demand_has_no_row():
    demand = {"x": [0, 20, 40], "vehicles": [5, 20, 0], "population": [10, 30, 10], "district": ["A", "B", "Empty"]}
    sites = {"x": [0, 20], "status": ["existing", "candidate"], "installed_level2": [1, 0]}
    study = make_study(demand, sites)
    (table,) = district_tables(subject_of(study, evplanner.solve(study, "milp").plan)).columns
    assert table.rows == [["A", "€0", "0", "100%", "100%"], ["B", "€4,100", "2", "0%", "100%"]]
    assert table.total == ["All districts", "€4,100", "2", "20%", "80%"]
    assert table.over_last_two == "Near a charger"


@pytest.mark.parametrize(
    ("name", "kinds", "title"),
    [
        ("study-2", ["city", "town"], "Place 0"),
        ("upper-valley", ["town", "town"], "Upper Valley"),
        ("North side", ["city"], "North side"),
    ],
)
def test_a_folder_does_not_give_the_title(name, kinds, title):
    study = make_study({"lat": [40, 41], "lon": [20, 21]}, {"lat": [40], "lon": [20]})
    places = tuple(PlaceName(kind, f"Place {at}", 20.5, 40.5) for at, kind in enumerate(kinds))
    assert town_name(replace(study, name=name, basemap=Basemap((), Lines.of([]), places))) == title


def test_a_column_that_never_changes_becomes_a_remark():
    table = Table.of("", [{"Site": "a", "Work": "New", "Cost": "1"}, {"Site": "b", "Work": "New", "Cost": "2"}])
    assert table.headers == ["Site", "Cost"] and "Work: New" in table.note


def test_a_plain_export_simulates_nothing_and_cuts_what_misleads(tmp_path, monkeypatch):
    monkeypatch.setattr(gathering, "simulate_cases", None)
    evplanner.export(STREET, PLAN, tmp_path, title="Our <street>")
    words = words_of(tmp_path)
    first, _, rest = words.partition(" Stations This report leaves out")
    assert "Our <street>" in first and "Level 3 (DC, 100 kW)" in first
    assert not re.search("best possible|gap|objective|by weight", first)
    assert "a visit counts for its use's importance" in rest
    for cut in ("Capacity used", "Within 1 km", "In reach of an existing", "can serve at most", "Visits a week 7"):
        assert cut not in words


@pytest.mark.slow
def test_each_figure_hinges_on_what_moves_it_most_and_chance_is_no_effect():
    study = make_study({"x": [0.1, 0.9], "vehicles": [1, 1]}, {"x": [0]}, radius_km=1, **{"level2.cost": 3000})
    variations = gathering.prepare_paper(study, evplanner.solve(study, "milp").plan).variations
    reach, price, _ = hinges(variations)
    assert (reach.assumption, reach.basis) == ("Drivers will go up to 1 km to a charger", GUESS)
    assert reach.size == pytest.approx(0.4, abs=0.08)
    assert price[:3] == ("A standard charger costs €3,000", GIVEN, "At €3,750, building costs €750 more.")
    (unused,) = [one for one in variations if "rapid" in one.assumption]
    assert unused.size == 0 and "about as many" in unused.effect


@pytest.mark.slow
@pytest.mark.parametrize("command", [["solve"], ["rollout", "--phase=2030:6100:1", "--phase=2032:30000:2"]])
def test_the_flag_adds_the_slow_parts_to_every_file(tmp_path, command):
    evplanner.save(STREET, tmp_path / "town")
    arguments = [*command, str(tmp_path / "town"), "--algorithm=milp", "--paper"]
    assert "--paper needs --out" in str(CliRunner().invoke(cli.app, arguments).exception)
    assert CliRunner().invoke(cli.app, [*arguments, "--out", str(tmp_path), "--title=For the vote"]).exit_code == 0
    words = words_of(tmp_path)
    for part in ("For the vote", "half or double", "hinges on", "Survey these first", "Net present value"):
        assert part in words
    assert {"Cash flow", "Reserves"} <= set(openpyxl.load_workbook(tmp_path / "plan.xlsx").sheetnames)
    assert "survey this site first" in (tmp_path / "tender_schedule.csv").read_text("utf-8")


@pytest.mark.slow
def test_the_report_the_workbook_and_the_schedule_agree(tmp_path):
    result = phased_town()
    evplanner.export(result.study, result, tmp_path, paper=True)
    words = words_of(tmp_path)
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx", data_only=True)
    schedule = list(csv.DictReader((tmp_path / "tender_schedule.csv").read_text("utf-8-sig").splitlines()))
    assert sum(float(row["Cost (€)"]) for row in schedule) == result.cost
    assert f"It costs €{result.cost:,.0f} to build" in words

    first_reserves = {row[0]: row[3] for row in book["Reserves"].values if row[2] == 1}
    opened = [row for row in schedule if row["Work"] == "New station"]
    assert len(opened) == 2
    for row in opened:
        reserve = first_reserves[int(row["Station no."])]
        assert row["Reserve"].startswith(reserve)
        name = row["Name"].removeprefix("'")
        assert f" {row['Station no.']} {name} " in words and f"Reserve: {reserve}," in words

    case = evplanner.business_case(result.study, result)
    (values,) = [row for row in book["Cash flow"].values if "Net present value" in row]
    values = [cell for cell in values if isinstance(cell, float)][:3]
    assert values == pytest.approx([flow.npv for flow in case.flows])
    assert f"Net present value {' '.join(rough(value, case) for value in values)} " in words
    assert "The chargers are worth" in words
    assert "Drivers pay €0.31 for a kWh of electricity Given by the planner At €0.2325," in words


@pytest.mark.slow
def test_a_paper_for_no_chargers_speaks_of_no_building(tmp_path):
    study = make_study({"x": [0]}, {"x": [0]}, goal="coverage", budget=0)
    evplanner.export(study, evplanner.solve(study, "milp"), tmp_path, paper=True)
    words = words_of(tmp_path)
    assert "it costs nothing. With nothing built, 0% of drivers" in words
    assert not re.search("Once it is built|0 of 0|0 sites|leaves out what takes time", words)


@pytest.mark.slow
def test_double_the_demand_may_pass_the_greatest_growth():
    study = make_study({"x": [0], "vehicles": [1]}, {"x": [0]}, goal="coverage", growth=600)
    (trial,) = gathering.prepare_paper(study, evplanner.solve(study, "milp").plan).trials
    assert [run.study.demand.vehicles.sum() for run in trial.simulations] == [600, 300, 600, 1200]


def test_the_simple_payback_says_that_it_flatters():
    sheet = PlanHandover(STREET.with_settings({"margin_per_kwh": 0.2}), PLAN).sheets()["Indicators"]
    payback = sheet["Indicator"].index("Payback, without interest")
    assert "every driver whom the plan sends as a sale" in sheet["Indicator"][payback + 1]


@pytest.mark.slow
def test_no_gain_from_planning_ahead_is_claimed_over_years_that_were_planned_roughly():
    result = phased_town()
    alone = YearByYear(objective=result.objective + 10, is_rough=True)
    report = RolloutHandover(replace(result, status="feasible", year_by_year=alone)).report().decode()
    assert "Planning ahead does" not in report and "too short to tell" in report


def test_a_tall_town_gets_a_narrow_map_that_names_what_is_not_mapped(tmp_path):
    study = make_study({"lat": [40, 40.04], "lon": [20, 20.005]}, {"lat": [40.02], "lon": [20]})
    extent = np.array([(19.99, 39.9), (20.01, 39.9), (20.01, 40.1), (19.99, 40.1), (19.99, 39.9)])
    study = replace(study, basemap=Basemap((), Lines.of([]), (), extent=extent))
    evplanner.export(study, evplanner.solve(study, "milp"), tmp_path)
    assert re.search(r'class="map" viewBox="0 0 (\d+)', (tmp_path / "report.html").read_text("utf-8"))[1] == "300"
    assert "Not mapped" in words_of(tmp_path).partition(" Stations ")[0]


def test_ctrl_c_during_the_paper_keeps_the_plain_export(tmp_path, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(gathering, "simulate_cases", interrupt)
    stopped = CliRunner().invoke(cli.app, ["solve", "grid-small", "--algorithm=myopic", "--paper", f"--out={tmp_path}"])
    assert stopped.exit_code == 130 and "The paper was not finished" in stopped.stderr
    assert "This report leaves out" in words_of(tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("step", ["Simulating the drivers", "Varying the assumptions", "Finding reserves"])
def test_every_slow_part_tells_of_itself_and_can_be_stopped(tmp_path, step):
    def progress(doing, share):
        if doing == step:
            raise StoppedError

    with pytest.raises(StoppedError):
        evplanner.export(STREET, PLAN, tmp_path, paper=True, progress=progress)
    assert not (tmp_path / "report.html").exists()


def test_a_plan_that_breaks_a_rule_gets_no_paper(tmp_path):
    with pytest.raises(evplanner.InputError, match="does not fit"):
        evplanner.export(STREET.with_settings({"budget": 1}), PLAN, tmp_path, paper=True)
