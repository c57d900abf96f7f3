"""Reasons and fixes under the peak hour, levels, growth, goals and floors."""

import pytest

import evplanner
from evplanner.analysis.explain.explanation import explain
from evplanner.analysis.explain.reasons import proofs
from evplanner.model.compiled.problem import compile_problem
from tests.analysis.test_explain import has_plan
from tests.support import case_study, make_study, question_cases

LESS = {"budget": -0.5, "radius_km": -0.001, "serve_share": 0.001, "district_share": 0.001, "busy_limit": -0.01}
CASES = [case.values[0] for case in question_cases("solve")]
INFEASIBLE = [case for case in CASES if case["status"] == "infeasible"]
TWO_TOWNS = {"x": [0, 0.5, 20, 30], "vehicles": [10, 10, 4, 6], "district": ["West", "West", "East", "East"]}


def told(study):
    found = explain(study, time_limit=600)
    return " ".join(reason.text for reason in found.reasons), [dict(fix.set) for fix in found.fixes]


@pytest.mark.parametrize("case", INFEASIBLE, ids=lambda case: f"{case['study']} {case['set']}")
def test_every_impossible_question_gets_reasons_and_fixes_that_work(case):
    study = case_study(case)
    found = explain(study, time_limit=600)
    assert found.reasons and found.fixes
    for fix, plan in zip(found.fixes, found.plans, strict=True):
        assert evplanner.check(study.with_settings(fix.set), plan).ok
        for key in LESS.keys() & fix.set.keys() if "that works" in fix.text else ():
            assert not has_plan(study, {key: fix.set[key] + LESS[key]})


def test_no_question_that_has_a_plan_is_given_a_reason():
    assert not [case for case in CASES if case not in INFEASIBLE and proofs(compile_problem(case_study(case)))]


def test_an_impossible_floor_names_the_district_and_the_share_that_it_can_reach():
    study = make_study(TWO_TOWNS, {"x": [0, 20]}, goal="coverage", district_share=0.5, radius_km=1)
    why, fixes = told(study)
    assert "40% of the vehicles in 'East' (4 of 10 a day)" in why and "West" not in why
    assert fixes == [{"radius_km": 10}, {"district_share": 0.4}]
    weak = {"level2.vehicles_per_day": 3, "radius_km": 10, "levels": "level2", "max_per_level": 1}
    assert "room for at most 30% of the vehicles in 'East'" in told(study.with_settings(weak))[0]


def test_a_floor_that_only_the_search_rules_out_still_names_districts():
    sites = {"x": [0, 20, 30], "site_cost": [0, 0, 9000]}
    study = make_study(TWO_TOWNS, sites, goal="coverage", district_share=0.5, radius_km=1, budget=5000)
    assert "alone serves at most 40% of the vehicles in 'East'" in told(study)[0]
    why, fixes = told(study.with_settings({"district_share": 0.3, "stations": 1}))
    assert "the highest floor" in why and " at 0%" in why
    assert {"stations": 2} in fixes


def test_an_impossible_share_says_what_can_be_served():
    study = make_study(TWO_TOWNS, {"x": [0, 20]}, goal="cost", serve_share=0.9, radius_km=1)
    why, fixes = told(study)
    assert "80% of all vehicles (24 of 30 a day)" in why
    assert fixes == [{"radius_km": 10}, {"serve_share": 0.8}]


def test_the_busy_limit_levels_and_growth_are_reasons_and_levers():
    one = {"x": [0], "places": [1], "power_kw": [100]}
    why, fixes = told(make_study({"x": [0], "vehicles": [2]}, one, busy_limit=0.01))
    assert "No charger that fits can carry one vehicle" in why and "busy limit of 1%" in why
    assert fixes[0] == {"busy_limit": 0.09}  # B(1, a) = a / (1 + a), and a = 2 x 24 x 0.09 / 48.
    why, fixes = told(make_study({"x": [0], "vehicles": [10]}, one, levels="level2", growth=2))
    assert "Level 2 only" in why and "2 times" in why
    assert fixes[:2] == [{"levels": "both"}, {"growth": 1.24}]
