"""The further questions of the model: the peak hour, growth, levels, goals and floors."""

import math

import numpy as np
import pytest

import evplanner
from evplanner import InputError
from evplanner.solvers import registry
from evplanner.solvers.driver import Request, solve_study
from evplanner.solvers.events import Bound, Incumbent
from tests.brute_force import best_merit, merit_of
from tests.support import assert_as_expected, case_study, make_study, question_cases, questioning_study, search_alone


@pytest.mark.slow
@pytest.mark.parametrize("case", question_cases("solve"))
def test_auto_and_milp_give_the_expected_answer(case):
    # The ties are tested below. Here they are cut short, as they take longer than the answer.
    for algorithm in ("auto", "milp"):
        events = []

        def proven(events=events):
            plans, bounds = ([e for e in events if isinstance(e, kind)] for kind in (Incumbent, Bound))
            return bool(plans and bounds) and bounds[-1].value >= plans[-1].plan.objective * (1 - 1e-8)

        result = solve_study(case_study(case), Request(algorithm), on_event=events.append, stop=proven)
        assert_as_expected(result, case)
        assert not result.notes


@pytest.mark.parametrize("seed", range(48))
def test_they_agree_with_brute_force_on_the_answer_and_its_ties(seed):
    study = questioning_study(seed, points=3, sites=3, most_vehicles=2)
    best = best_merit(study)
    for result in (search_alone(study), *(solve_study(study, Request(name)) for name in ("auto", "milp"))):
        assert result.status == ("infeasible" if best is None else "optimal")
        assert best is None or merit_of(study, result.plan) == pytest.approx(best, abs=2e-6)
        assert not result.notes


@pytest.mark.parametrize("seed", range(30))
def test_every_other_algorithm_is_right_or_refuses(seed):
    study = questioning_study(seed, points=7, sites=5)
    others = [name for name in registry.ALGORITHMS if name not in ("auto", "milp")]
    algorithm = registry.find(others[seed % len(others)])
    if study.settings.goal != "travel" or study.settings.district_share:
        with pytest.raises(InputError, match=r"does not take (goal|district_share).*'auto'"):
            evplanner.solve(study, algorithm.name)
        study = study.with_settings({"goal": "travel", "district_share": 0})
    best = solve_study(study, Request("milp"))
    parameters = {"relaxation": "published"} if algorithm.has_tree and seed % 2 else {}
    result = solve_study(study, Request(algorithm.name, gap=float(not algorithm.exact), parameters=parameters))
    assert not result.notes
    if algorithm.exact:
        assert (result.status, result.objective) == (best.status, pytest.approx(best.objective))
    elif best.plan is None:
        assert result.status in ("unknown", "infeasible")
    else:
        assert result.plan is not None
        assert result.bound <= best.objective + 1e-6 <= result.objective + 2e-6


def test_under_coverage_the_gap_is_a_share_of_the_most_that_could_be_served():
    study = make_study({"x": [0, 9], "vehicles": [30, 70]}, {"x": [9]}, goal="coverage", budget=6100)
    plan = evplanner.solve(study).plan
    assert (plan.objective, plan.gap(52), plan.gap(40)) == (52, 0, pytest.approx(12 / 60))


def test_with_free_chargers_the_least_cost_is_the_fewest_stations():
    line = {"x": np.arange(9.0)}
    study = make_study(line, line, goal="cost", radius_km=1, site_cost=1, **{"level2.cost": 0, "level3.cost": 0})
    assert [station.id for station in evplanner.solve(study).plan.stations] == ["s1", "s4", "s7"]


@pytest.mark.parametrize("goal", ["coverage", "cost", "longest"])
def test_stop_keeps_a_plan_that_leaves_nobody_beside_a_station_with_room(goal):
    rng, events = np.random.default_rng(0), []
    demand = {"x": rng.normal(0, 2, 400), "y": rng.normal(0, 2, 400), "vehicles": rng.integers(1, 4, 400)}
    sites = {"x": rng.normal(0, 2, 60), "y": rng.normal(0, 2, 60)}
    study = make_study(demand, sites, goal=goal, serve_share=0.4, budget=70_000, radius_km=2)

    def has_plan():
        return any(isinstance(event, Incumbent) for event in events)

    result = solve_study(study, Request(), on_event=events.append, stop=has_plan)
    plan, waiting = result.plan, np.flatnonzero(result.plan.unserved)
    km = study.travel_km(waiting[:, None], plan.station_site[plan.station_load < plan.station_capacity])
    assert km.min(initial=math.inf) > (plan.objective if goal == "longest" else 2)
    assert result.bound <= result.objective
