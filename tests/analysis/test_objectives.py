"""Whatever shows an objective speaks of the study's own goal."""

import io

import openpyxl
import pytest

import evplanner
from evplanner.analysis.compare.log import Record, RunLog, log_bytes
from evplanner.analysis.compare.summary import Summary
from evplanner.analysis.objectives import Measure
from evplanner.analysis.sweep import Sweep
from evplanner.commands.solve import _description
from evplanner.commands.sweep import _line
from evplanner.files.disk import in_memory
from evplanner.report.plan import PlanHandover
from evplanner.solvers.driver import Request
from evplanner.ui.pages.plan.panels.floor import floor_price
from evplanner.ui.pages.plan.panels.why_not import verdict
from evplanner.views.charts.sweep import sweep_curve
from evplanner.views.colors import LIGHT
from evplanner.views.map.plan import plan_layers
from tests.support import make_study

TOWN = make_study(
    {
        "x": [0, 4, 20.5, 21],
        "vehicles": [10, 8, 2, 0],
        "district": ["West", "West", "East", "East"],
        "population": [500, 300, 100, 100],
    },
    {"x": [0, 4, 20]},
    radius_km=1,
    budget=4200,
    serve_share=0.9,
)


def solved(**settings):
    study = TOWN.with_settings(settings)
    return study, evplanner.solve(study, "milp", explain=False)


@pytest.mark.parametrize(
    ("goal", "objective", "standing", "axis", "last"),
    [
        ("coverage", "2 vehicles unserved", "Serves 90.0%; no plan serves more.", "Served (%)", 90),
        ("cost", "€4,200", "The target costs €4,200; no plan meets it for less.", "Cost", 4200),
        ("longest", "0.000 km", "The worst trip is 0.00 km; no plan has a shorter one.", "Longest trip (km)", 0),
    ],
)
def test_nothing_says_vehicle_km_under_another_goal(goal, objective, standing, axis, last):
    study, result = solved(goal=goal)
    handover = PlanHandover(study, result.plan, result.bound)
    summary, report = "\n".join(_description(study, result)), handover.report().decode()
    book = openpyxl.load_workbook(io.BytesIO(in_memory(lambda out: handover.write("plan.xlsx", out))))
    cells = " ".join(str(cell) for sheet in book for row in sheet.values for cell in row)
    assert f"Objective {objective}" in summary
    for text in (summary, report, cells):
        assert standing in text and "vehicle-km" not in text and "total travel" not in text
    figure = evplanner.plot_convergence(result)
    assert (figure.layout.yaxis.title.text, figure.data[0].y[-1]) == (axis, pytest.approx(last))


def test_a_bound_is_rounded_so_that_it_stays_true():
    study, result = solved(goal="coverage")
    assert Measure.of(study).standing(result.plan, 1.999) == "Serves 90.0%; no plan serves more than 90.1%."
    study, result = solved(goal="cost")
    assert (
        Measure.of(study)
        .standing(result.plan, 4100.9)
        .endswith("at most €4,200; no plan meets it for less than €4,100.")
    )
    assert Measure.of(study).standing(result.plan, 0).endswith("a better plan may exist.")


def test_a_floor_has_its_districts_and_its_price():
    (study, floored), (_, free) = solved(goal="coverage", district_share=0.5), solved(goal="coverage")
    price, without = floor_price(study, floored, free)
    assert price == "The floor lowers the share served from 90.00% to 60.00%."
    assert "1 district below the floor: 'East' gets 0%" in without
    assert "Districts against the floor of 50%" in PlanHandover(study, floored.plan).report().decode()
    assert floor_price(study, free, free) == ["The floor costs nothing: no plan without it is better."]
    answer = verdict(study, floored.plan.stations[-1].id, free, floored)
    assert answer[0].startswith("A station here lowers the share served from 90.00%")


def test_people_are_counted_in_reach_also_where_they_have_no_vehicle():
    study, result = solved(goal="coverage", district_share=0.5)
    assert evplanner.indicators(study, result.plan).value["People within 1 km"] == pytest.approx(0.7)
    sites = {"x": [0, 20], "status": ["candidate", "existing"], "installed_level2": [0, 1]}
    study = make_study({"x": [0, 20], "vehicles": [1, 0], "households": [3, 1]}, sites, growth=2)
    shares = evplanner.indicators(study, evplanner.solve(study, "milp").plan).value
    assert (shares["Households within 5 km today"], shares["Households within 5 km"]) == (0.25, 1)


def test_the_map_of_coverage_tells_the_served_from_the_left_out():
    study, result = solved(goal="coverage", levels="level2")
    layers = {layer.name: layer for layer in plan_layers(study, result.plan, LIGHT)}
    assert (len(layers["demand"].rows), len(layers["unserved"].rows)) == (2, 1) and "level3" not in layers


def test_a_sweep_gives_the_share_served_and_measures_a_carried_plan_anew():
    sweep = Sweep(TOWN.with_settings({"budget": 2100}), "unserved_km", [1, 100], Request())
    sweep.record(100, solved(budget=2100, unserved_km=100)[1])
    sweep.record(1, evplanner.solve(TOWN.with_settings({"budget": 0, "unserved_km": 1}), "milp"))
    assert [(point.result.objective, point.carried_from) for point in sweep.points] == [(10, 100), (1000, None)]
    assert "serves 50%" in _line("unserved_km", sweep.points[0])
    figure = sweep_curve(sweep)
    assert figure.data[1].y == (50, 50) and figure.layout.yaxis.rangemode == "tozero"


def test_a_comparison_under_coverage_has_its_gap_and_leaves_out_those_that_refuse(tmp_path):
    runs = evplanner.compare(TOWN.with_settings({"goal": "coverage"}), workers=1)
    assert runs[["algorithm", "total_weight"]].to_numpy().tolist() == [["auto", 20], ["milp", 20]]
    record = Record("class", "town", "milp", "feasible", 2, 0, 1, None, 8, "", "0", "", "", "run", 20)
    assert Summary([record]).gap(record) == 0.1
    # A log from before the column was added is still carried on.
    earlier = log_bytes([record]).replace(b",total_weight", b"").replace(b",run,20", b",run")
    (tmp_path / "runs.csv").write_bytes(earlier)
    assert RunLog(tmp_path / "runs.csv").records == {"run": record._replace(total_weight=None)}
