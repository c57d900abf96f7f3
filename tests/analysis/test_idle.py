"""A plan that does nothing for the town is not passed off as a success."""

import pytest
from typer.testing import CliRunner

import evplanner
from evplanner.cli import app
from tests.support import make_study

HEAVY = {"level2.kw": 900, "level3.kw": 900}


def town(sites=None, **settings):
    return make_study({"x": [0, 2], "vehicles": [5, 5]}, {"x": [0, 2], **(sites or {})}, **settings)


@pytest.mark.parametrize(
    "settings",
    [
        {"unserved_km": 9},
        {"goal": "coverage"},
        {},
        {"stations": 2, "unserved_km": 9},
        {"budget": 1},
        {"levels": "level3"},
    ],
)
def test_where_no_charger_fits_the_power_is_named_and_every_fix_serves_somebody(settings):
    study = town(**HEAVY, **settings)
    result = evplanner.solve(study)
    assert "needs 900 kW" in result.reasons[0] and "150 kW" in result.reasons[0]
    assert result.fixes
    for fix in result.fixes:
        assert evplanner.solve(study.with_settings(fix.set), "milp").plan.assignments


def test_existing_stations_do_not_hide_that_nothing_can_be_built():
    study = town(
        {"status": ["existing", "candidate"], "installed_level2": [1, 0]}, goal="coverage", radius_km=1, **HEAVY
    )
    result = evplanner.solve(study)
    assert result.reasons[0].startswith("The plan builds nothing. No charger fits")
    assert evplanner.solve(study.with_settings(result.fixes[0].set)).objective == 0


def test_the_other_level_is_a_fix_where_it_fits():
    fixes = evplanner.solve(town(levels="level3", goal="coverage", **{"level3.kw": 900})).fixes
    assert [fix.set for fix in fixes] == [{"level3.kw": 100}, {"levels": "both"}]


@pytest.mark.parametrize(
    ("study", "cause"),
    [
        (town(goal="coverage", budget=5), "The cheapest station costs €2,100, and the budget is €5."),
        (town({"y": [50, 50]}, goal="coverage"), "No usable site is in reach"),
        (town(goal="coverage", max_per_level=0), "the limit on chargers allows none"),
        (town(goal="coverage", default_places=0), "no site has a place to spare"),
    ],
)
def test_any_plan_that_serves_nobody_says_so_with_the_cause(study, cause):
    (reason,) = evplanner.solve(study).reasons
    assert reason.startswith("The plan serves nobody.") and cause in reason


def test_a_fix_that_ends_in_an_empty_plan_says_so():
    assert "nobody is served" in evplanner.solve(town(budget=5)).fixes[-1].text


@pytest.mark.parametrize("command", [["solve"], ["rollout", "--phase", "2030:9000"]])
def test_the_command_and_the_report_tell_of_it(command, tmp_path):
    evplanner.save(town(unserved_km=9, **HEAVY), tmp_path / "town")
    printed = CliRunner().invoke(app, [*command, str(tmp_path / "town"), "--out", str(tmp_path)]).stdout
    assert "Why: The plan serves nobody. No charger fits" in printed and "--set level2.kw=22" in printed
    report = (tmp_path / "report.html").read_text("utf-8")
    assert "needs 900 kW" in report and "room on every side" not in report
