"""The peak hour and the running figures."""

from dataclasses import replace

import pandas as pd
import pytest

import evplanner
from evplanner.analysis.operation.peak import rule_in_words, served_only, swamped
from evplanner.model.about import About
from evplanner.report.plan import PlanHandover


@pytest.fixture(scope="module")
def planned():
    """A serves 10 and B serves 4, each on one Level 2 charger with room for 12. Only the middle reaches both."""
    demand = pd.DataFrame({"id": ["west", "middle", "east"], "x": [0, 1, 3], "y": 0, "vehicles": [7, 3, 4]})
    sites = pd.DataFrame({"id": ["A", "B"], "x": [0, 3], "y": 0})
    study = evplanner.from_frames(demand, sites, settings={"radius_km": 2})
    return study, evplanner.solve(study, "milp").plan


def values(study, plan):
    return evplanner.indicators(study, plan)["value"]


def test_the_busy_chance_of_a_plan_that_leaves_many_out_points_to_the_simulation(planned):
    assert not served_only(*planned)
    study = planned[0].with_settings({"goal": "coverage", "budget": 2100})
    plan = evplanner.solve(study, "milp").plan
    assert "counts only the drivers whom the plan serves" in served_only(study, plan)
    assert served_only(study, plan) in PlanHandover(study, plan).assumptions()


def test_a_plan_states_its_busy_chance_with_the_rule_off(planned):
    chances = [1.8 / 2.8, 0.72 / 1.72]
    stations = evplanner.to_frames(*planned).stations
    assert stations.busy_chance.tolist() == pytest.approx(chances, abs=1e-6)
    assert stations.time_in_use.tolist() == pytest.approx([10 / 12, 4 / 12], abs=1e-4)
    assert values(*planned)["Busy chance, all drivers"] == pytest.approx((10 * chances[0] + 4 * chances[1]) / 14)
    assert "2 of 2 stations would be swamped: up to 64%" in swamped(*planned)
    ruled = planned[0].with_settings({"busy_limit": 0.2})
    assert not swamped(ruled, evplanner.solve(ruled, "milp").plan)
    assert "at most 15% of drivers find" in rule_in_words(0.15)


def test_running_figures_appear_only_with_their_assumptions(planned):
    study, plan = planned
    plain = values(study, plan)
    assert (plain["Energy a session (assumed)"], plain["Energy a year"]) == (20, 102)
    assert not plain.index.str.contains("AFIR|Payback|Balance").any()
    study = study.with_settings({"margin_per_kwh": 0.01, "upkeep_share": 0.05})
    full = values(replace(study, about=About(electric_cars=88)), plan)
    assert (full.filter(like="AFIR").item(), full["Balance a year"]) == (0.5, 1020 - 200)
    assert full["Payback, without interest"] == pytest.approx(4200 / 820)
    assert pd.isna(values(study.with_settings({"upkeep_share": 0.5}), plan)["Payback, without interest"])
    # Two hours at 22 kW cannot give 100 kWh.
    assert values(study.with_settings({"session_kwh": 100}), plan)["Energy a year"] == round(14 * 44 * 0.365)


def test_existing_chargers_earn_nothing_for_the_plan():
    demand = pd.DataFrame({"id": ["a"], "x": 0, "y": 0, "vehicles": 20})
    site = {"id": ["A"], "x": 0, "y": 0, "status": "existing", "installed_level2": 1, "places": 2, "power_kw": 44}
    study = evplanner.from_frames(demand, pd.DataFrame(site), settings={"margin_per_kwh": 0.1})
    figures = values(study, evplanner.solve(study, "milp").plan)
    assert (figures["Margin a year"], figures["New grid power, all stations"]) == (10 * 20 * 36.5, 22)


def test_the_report_marks_placeholders_and_warns_on_its_first_page(planned):
    study, plan = planned
    first = PlanHandover(study, plan).report().decode().partition("<figure>")[0]
    assert "placeholder prices" in first and "would be swamped" in first
    own = study.with_settings({"level2.cost": 2100, "level3.cost": 6100, "site_cost": 90})
    assert "placeholder" not in PlanHandover(own, evplanner.check(own, plan).plan).report().decode()
