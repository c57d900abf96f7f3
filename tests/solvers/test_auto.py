import math
from dataclasses import replace

import numpy as np
import pytest

import evplanner
from evplanner.model.compiled.problem import compile_problem
from evplanner.solvers.auto import warm, warm_up
from evplanner.solvers.auto.construction import construct
from evplanner.solvers.driver import Request, solve_study
from evplanner.solvers.events import Bound, Incumbent
from evplanner.solvers.run import Run
from tests.support import assert_as_expected, case_study, expected_cases, make_study, search_alone, tight_study


def town(seed=0, points=400, sites=60, **settings):
    rng = np.random.default_rng(seed)
    demand = {"x": rng.normal(0, 2, points), "y": rng.normal(0, 2, points), "vehicles": rng.integers(1, 4, points)}
    places = {"x": rng.normal(0, 2.5, sites), "y": rng.normal(0, 2.5, sites), "power_kw": rng.integers(50, 400, sites)}
    return make_study(
        demand, places, **{"stations": 12, "budget": 115_000, "radius_km": 9, "spacing_km": 0.6} | settings
    )


@pytest.mark.parametrize("case", expected_cases())
def test_gives_the_expected_status_and_objective(case):
    assert_as_expected(solve_study(case_study(case), Request("auto")), case)


@pytest.mark.parametrize("case", expected_cases(("tight", "san", "grid/100_")))
def test_the_compiled_search_alone_gives_them_too(case):
    assert_as_expected(search_alone(case_study(case)), case)


@pytest.mark.parametrize("seed", range(60))
def test_every_bound_is_below_the_optimum_and_every_plan_above(seed):
    study, events, gap = tight_study(seed), [], (0.0, 0.05)[seed % 2]
    best, result = solve_study(study, Request("milp")), search_alone(study, gap, events)
    if best.status == "infeasible":
        assert result.status == "infeasible"
        return
    assert all(event.value <= best.objective + 1e-6 for event in events if isinstance(event, Bound))
    assert all(event.plan.objective >= best.objective - 1e-6 for event in events if isinstance(event, Incumbent))
    assert result.bound <= best.objective + 1e-6 <= result.objective + 2e-6
    assert result.gap <= gap + 1e-9


@pytest.mark.parametrize(
    "settings", [{}, {"stations": "any"}, {"split": False}, {"budget": 60_000, "unserved_km": 20}], ids=str
)
def test_a_town_is_planned_to_the_gap_asked_for(settings):
    warm_up()
    result = solve_study(town(**settings), Request("auto", gap=0.02, time_limit=120))
    assert result.gap <= 0.02


def test_stop_keeps_the_best_plan_so_far():
    warm_up()
    events = []

    def has_plan():
        return any(isinstance(event, Incumbent) for event in events)

    result = solve_study(
        town(points=3000, sites=300, stations=70, budget=850_000),
        Request("auto"),
        on_event=events.append,
        stop=has_plan,
    )
    assert result.status == "feasible"
    assert result.plan is [event.plan for event in events if isinstance(event, Incumbent)][-1]


def test_the_previous_plan_is_the_first_plan_while_it_still_fits():
    warm_up()
    earlier, events = solve_study(town(), Request("auto", gap=0.02)).plan, []
    solve_study(town(budget=130_000), Request("auto", gap=0.02), start=earlier, on_event=events.append)
    assert next(event.plan for event in events if isinstance(event, Incumbent)).stations == earlier.stations


def test_a_previous_plan_that_no_longer_fits_is_repaired():
    earlier = search_alone(town(), 0.02).plan
    study = town(stations=14).with_status(earlier.stations[0].id, "excluded")
    stale = replace(earlier, stations=(*earlier.stations, evplanner.Station("gone", 1, 0)))
    result = search_alone(study, 0.02, start=stale)
    assert len(result.plan.stations) == 14
    assert earlier.stations[0].id not in {station.id for station in result.plan.stations}


@pytest.fixture
def cold_cache(monkeypatch):
    requests = []
    monkeypatch.setattr(warm, "is_cached", lambda: False)
    monkeypatch.setattr(warm, "request", lambda: bool(requests.append(1)))
    monkeypatch.setattr(warm, "has_failed", lambda: True)
    return requests


def test_a_small_study_is_proven_without_the_kernels(cold_cache):
    study = evplanner.generate("100_40_15", feasible=True)[0]
    assert solve_study(study, Request("auto")).status == "optimal"


def test_a_large_study_gets_a_plan_and_a_note_while_the_kernels_compile(cold_cache):
    result = solve_study(town(budget=200_000), Request("auto", gap=1.0))
    assert result.plan is not None
    assert cold_cache
    assert "being compiled" in result.notes[0]


def test_if_the_kernels_cannot_be_compiled_the_rough_plan_stands(cold_cache):
    result = solve_study(town(budget=200_000), Request("auto", time_limit=math.inf))
    assert result.status == "feasible"
    assert "could not be compiled" in result.notes[-1]


def test_real_runs_need_no_kernel_that_the_warm_up_has_not_compiled():
    search_alone(town(split=False, stations="any"), 0.02)
    search_alone(tight_study(1))
    from evplanner.solvers.auto.kernels import anneal, balance, packing, relaxation, volume

    kernels = (anneal.anneal, balance.assign, packing.place_all, packing.shake, relaxation.evaluate, volume.ascend)
    assert [len(kernel.signatures) for kernel in (*kernels, relaxation.narrow)] == [1] * 7


def test_a_construction_is_a_plan_where_the_limits_leave_room():
    problem = compile_problem(town(budget=200_000))
    assert Run(problem).offer(construct(problem, np.random.default_rng(0)))


def test_memory_follows_the_pairs_in_reach():
    line = {"x": np.arange(20_000.0)}
    problem = compile_problem(make_study(line, line, radius_km=1))
    assert len(problem.pairs) == 3 * 20_000 - 2
