import math

import numpy as np
import pytest

import evplanner
from evplanner.model.compiled.problem import compile_problem
from evplanner.solvers.driver import Request, solve_study
from evplanner.solvers.events import Incumbent, Sample
from evplanner.solvers.heuristics.swaps import SwapEvaluation
from tests.support import DATA, make_study, needs_data, tight_study

SHORT = {
    "myopic": {},
    "random": {"draws": 10},
    "init-population": {"draws": 3},
    "sa": {"patience": 1},
    "vns": {"patience": 5},
    "ga": {"population": 8, "patience": 4},
    "ga-sites": {"population": 8, "patience": 3},
}


def solve(study, name, **options):
    return evplanner.solve(study, name, time_limit=math.inf, parameters=SHORT.get(name), **options)


@pytest.mark.parametrize("seed", range(20))
def test_on_tight_studies_each_finds_a_plan_or_says_unknown(seed):
    study = tight_study(seed)
    best = solve(study, "bnb-best-mindist").objective
    for name in SHORT:
        result = solve(study, name)
        if best is None:
            assert result.status == "unknown"
        else:
            assert evplanner.check(study, result.plan).ok
            assert result.bound - 1e-6 <= best <= result.objective + 1e-6
            assert name not in ("vns", "ga-sites") or result.objective <= 1.1 * best


@pytest.mark.parametrize("seed", range(20))
def test_the_value_of_every_move_is_that_of_the_set_it_leads_to(seed):
    problem = compile_problem(tight_study(seed))
    swaps = SwapEvaluation(problem)
    opened = problem.forced.copy()
    count = 2 if problem.stations is None else max(problem.stations - (problem.forced & problem.new).sum(), 0)
    opened[np.random.default_rng(seed).permutation(np.flatnonzero(swaps.free))[:count]] = True
    moves = swaps.moves(swaps.measure(opened), 7.0)
    allowed = np.flatnonzero(np.isfinite(moves.value))
    measured = [swaps.measure(moves.apply(move)).value(7.0) for move in allowed]
    assert moves.value.ravel()[allowed] == pytest.approx(measured)


@pytest.mark.parametrize("name", [*SHORT, "bnb-sa", "bnb-dfs-half"])
def test_studies_with_nothing_to_choose(name):
    point = {"x": [0]}
    assert solve(make_study(point, {"x": [2]}), name).objective == 2
    assert solve(make_study(point, {"x": [2], "status": ["required"]}, stations=1), name).objective == 2
    assert solve(make_study(point, {"x": [2], "status": ["excluded"]}, unserved_km=9), name).objective == 9
    assert solve(make_study(point, {"x": [2, 3]}, stations=0, unserved_km=9), name).objective == 9
    assert solve(make_study({**point, "vehicles": [0]}, {"x": [2, 3]}, stations=1), name).objective == 0
    assert solve(make_study({**point, "weight": [0]}, {"x": [2, 9]}, stations=1), name).objective == 0


@pytest.mark.parametrize("name", SHORT)
def test_a_full_station_sends_vehicles_on(name):
    study = make_study({"x": [0], "vehicles": [20]}, {"x": [1, 2], "places": [1, 1], "power_kw": [22, 22]}, stations=2)
    assert solve(study, name).objective == 12 * 1 + 8 * 2


def test_myopic_does_not_favour_a_site_that_reaches_nobody():
    events = []
    study = make_study({"x": [0, 1]}, {"x": [50, 3, 0.5]}, stations=1)
    solve_study(study, Request("myopic"), on_event=events.append)
    assert [event.plan.stations[0].id for event in events if isinstance(event, Incumbent)] == ["s2"]


@pytest.fixture(scope="module")
def large_grid():
    draws = evplanner.generate("225_40_15", count=3, seed=5)
    return next((study, best) for study in draws if (best := solve(study, "bnb-best-mindist").objective))


@pytest.mark.parametrize("name", SHORT)
def test_a_large_grid_gets_a_plan_and_the_same_one_for_the_same_seed(large_grid, name):
    first, second = (solve(large_grid[0], name, seed=3).plan for _ in range(2))
    assert (first.stations, first.assignments) == (second.stations, second.assignments)


def test_another_seed_draws_other_sites(large_grid):
    assert len({solve(large_grid[0], "random", seed=seed).plan.stations for seed in range(3)}) == 3


@pytest.mark.parametrize("name", ["sa", "vns", "ga-sites"])
def test_the_defaults_come_near_the_optimum(large_grid, name):
    study, best = large_grid
    assert evplanner.solve(study, name, time_limit=math.inf).objective <= 1.02 * best


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("sa", {"current", "temperature"}),
        ("vns", {"current", "best"}),
        ("ga", {"best", "mean"}),
        ("ga-sites", {"best", "mean"}),
    ],
)
def test_a_search_reports_its_state_and_stops_when_asked(large_grid, name, values):
    samples = []
    result = solve_study(
        large_grid[0],
        Request(name, time_limit=math.inf, parameters={**SHORT[name], "patience": 10**6}),
        on_event=lambda event: isinstance(event, Sample) and samples.append(event),
        stop=lambda: len(samples) >= 3,
    )
    assert result.status == "feasible"
    names = [{"current" if name == "penalised" else name for name in sample.values} for sample in samples[:3]]
    assert names == [values] * 3
    assert len(samples) <= 4


def test_published_annealing_cools_as_published(large_grid):
    events = []
    solve_study(large_grid[0], Request("sa", preset="published", time_limit=math.inf), on_event=events.append)
    samples = [event for event in events if isinstance(event, Sample)]
    assert samples[0].step == 0 < samples[-1].step < 1000
    assert all(sample.values["temperature"] == pytest.approx(1000 / (sample.step + 1)) for sample in samples)


@pytest.mark.parametrize("changes", [{}, {"crossover": "uniform", "selection": "tournament", "keep": 0}])
def test_the_published_ga_is_no_worse_than_its_myopic_founder(changes):
    study = evplanner.load("grid-small")
    parameters = {"generations": 5, "population": 10, **changes}
    result = evplanner.solve(study, "ga", preset="published", parameters=parameters, time_limit=math.inf)
    assert result.objective <= solve(study, "myopic").objective


@needs_data
def test_ga_refuses_a_city():
    with pytest.raises(evplanner.InputError, match="'auto'"):
        evplanner.solve(evplanner.load(DATA / "cities" / "city"), "ga")


def test_too_many_stations_and_sites_are_refused_before_memory_is_spent():
    study = make_study({"x": [0]}, {"x": list(range(5000))}, stations=3000, budget=math.inf)
    with pytest.raises(evplanner.InputError, match="'auto'"):
        evplanner.solve(study, "sa")
