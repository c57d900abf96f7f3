import json
import math

import pytest

import evplanner
from evplanner.analysis.explain import oracle
from evplanner.analysis.explain.explanation import explain
from evplanner.analysis.explain.reasons import proofs
from evplanner.model.compiled.problem import compile_problem
from tests.support import DATA, case_study, expected_cases, make_study, needs_data, run_cli, tight_study

LESS = {"budget": -0.5, "radius_km": -0.001, "spacing_km": 0.001}
INFEASIBLE = [case for case in expected_cases("tight") if case.values[0]["status"] == "infeasible"]


def has_plan(study, changes):
    result = evplanner.solve(study.with_settings(changes), "milp", gap=1.0, explain=False)
    assert result.status != "unknown"
    return result.plan is not None


def offered(study):
    return [dict(fix.set) for fix in evplanner.solve(study).fixes]


@pytest.mark.parametrize("case", INFEASIBLE)
def test_every_fix_works_and_none_could_be_smaller(case):
    study = case_study(case)
    found = explain(study, time_limit=600)
    assert found.reasons and found.fixes
    for fix, plan in zip(found.fixes, found.plans, strict=True):
        assert evplanner.check(study.with_settings(fix.set), plan).ok
        assert "may also work" not in fix.text
        for key in LESS.keys() & fix.set.keys():
            assert not has_plan(study, {**fix.set, key: fix.set[key] + LESS[key]})


@pytest.mark.parametrize("seed", range(20))
def test_no_single_change_that_works_is_missed_and_no_reason_is_false(seed):
    study = tight_study(seed, 6, 5)
    study = study.with_settings({"budget": study.settings.budget * 0.7, "radius_km": 4})
    if has_plan(study, {}):
        assert not proofs(compile_problem(study))
        return
    loosest = {"budget": math.inf, "radius_km": math.inf, "spacing_km": 0, "split": True, "unserved_km": 99}
    counts = [count for count in range(6) if has_plan(study, {"stations": count})]
    single = {key: value for fix in offered(study) if len(fix) == 1 for key, value in fix.items()}
    if counts:
        asked = study.settings.stations
        assert abs(single.pop("stations") - asked) == min(abs(count - asked) for count in counts)
    assert single.keys() == {key for key, value in loosest.items() if has_plan(study, {key: value})}


@needs_data
def test_san_francisco_needs_eight_stations_or_a_wider_radius():
    run = run_cli("solve", DATA / "san-francisco", "--set", "radius_km=5", "--json")
    answer = json.loads(run.stdout)
    assert run.returncode == 3
    assert [fix["set"] for fix in answer["fixes"]] == [{"radius_km": 7.404}, {"stations": 8}, {"unserved_km": 50}]
    assert "8 demand points" in answer["reasons"][0]


def test_each_setting_that_works_alone_is_offered():
    study = make_study({"x": [0, 3]}, {"x": [0, 3]}, radius_km=1, spacing_km=3)
    assert offered(study) == [{"radius_km": 3.0}, {"spacing_km": 2.999}, {"unserved_km": 10}]
    assert [(reason.points, reason.sites) for reason in explain(study).reasons][1] == ((), (0, 1))
    crowd = make_study({"x": [0], "vehicles": [20]}, {"x": [0, 1], "power_kw": [22, 22]}, split=False)
    assert offered(crowd) == [{"split": True}, {"unserved_km": 50}]


def test_a_fix_is_rounded_to_its_safe_side():
    assert offered(make_study({"x": [1], "y": [1]}, {"x": [0]}, radius_km=1))[0] == {"radius_km": 1.415}
    assert offered(make_study({"x": [0]}, {"x": [0]}, budget=0, site_cost=0.123))[0] == {"budget": 2000.13}


def test_the_nearest_number_of_stations_may_be_far_below():
    assert offered(make_study({"x": [0]}, {"x": [0, 1, 2]}, stations=10**9)) == [{"stations": 3}]


def test_a_combination_changes_only_what_it_must():
    study = make_study({"x": [0, 20]}, {"x": [0, 27]}, budget=1000, stations=2, spacing_km=1)
    assert offered(study) == [{"budget": 4200, "radius_km": 7}]


def test_a_combination_that_serves_everyone_comes_before_leaving_some_out():
    study = make_study({"x": [0, 20]}, {"x": [0, 27]}, budget=1000, radius_km=1)
    assert offered(study) == [{"budget": 4200, "radius_km": 7}, {"unserved_km": 10}]


def test_a_required_site_too_weak_for_any_charger_gets_a_weaker_one():
    study = make_study({"x": [0]}, {"x": [0], "power_kw": [11], "status": ["required"]})
    assert offered(study) == [{"level2.kw": 11, "level2.vehicles_per_day": 6}]


def test_a_local_shortage_names_its_points_and_sites():
    study = make_study({"x": [0, 9], "vehicles": [30, 1]}, {"x": [0, 9], "power_kw": [22, 200]})
    (reason,) = explain(study).reasons
    assert "30 vehicles a day" in reason.text and "room for 12" in reason.text
    assert (reason.points, reason.sites) == ((0,), (0,))


def test_without_proof_a_fix_is_enough_and_not_the_least(monkeypatch):
    ask = oracle.Oracle.ask
    monkeypatch.setattr(oracle.Oracle, "ask", lambda *given, **more: oracle.Answer(ask(*given, **more).plan))
    fix = explain(make_study({"x": [0]}, {"x": [0, 1], "site_cost": [1, 2]}, budget=0)).fixes[0]
    assert fix.set == {"budget": 2001}
    assert "enough" in fix.text and "least" not in fix.text
    assert "may be far more than is needed" in fix.text


def test_stop_keeps_the_reasons_and_the_keyword_skips_all():
    study = make_study({"x": [9]}, {"x": [0]})
    stopped, bare = evplanner.solve(study, stop=lambda: True), evplanner.solve(study, explain=False)
    assert (stopped.status, len(stopped.reasons), stopped.fixes) == ("infeasible", 1, ())
    assert (bare.status, bare.reasons, bare.fixes) == ("infeasible", (), ())


def test_the_summary_prints_reasons_and_flags_that_work():
    run = run_cli("solve", "grid-small", "--algorithm", "milp", "--set", "budget=10")
    fix = next(line for line in run.stdout.splitlines() if line.startswith("Fix: Raise the budget"))
    assert run.returncode == 3 and "Why: " in run.stdout
    assert has_plan(evplanner.load("grid-small"), {"budget": fix.rstrip(")").rpartition("=")[2]})


def test_the_budget_comes_down_even_if_no_trial_within_a_budget_ends_in_time(monkeypatch):
    ask = oracle.Oracle.ask

    def slow_within_a_budget(self, changes, *more, **options):
        return oracle.Answer() if changes.get("budget", math.inf) < math.inf else ask(self, changes, *more, **options)

    monkeypatch.setattr(oracle.Oracle, "ask", slow_within_a_budget)
    fix = explain(make_study({"x": [0, 1, 2]}, {"x": [0, 1, 2]}, budget=0)).fixes[0]
    assert fix.set == {"budget": 2100} and "the least that works" in fix.text
