import math
import re
import time
from dataclasses import replace

import numpy as np
import pytest

import evplanner
from evplanner.model.compiled.problem import compile_problem
from evplanner.solvers.auto import warm, warm_up
from evplanner.solvers.auto.params import AnnealingParams, AutoParams, NeighbourhoodParams
from evplanner.solvers.auto.plans.construction import construct
from evplanner.solvers.auto.route import COMPILED_FIRST
from evplanner.solvers.driver import Request, solve_study
from evplanner.solvers.events import Bound, Compiling, Incumbent, Node
from evplanner.solvers.run import Run
from tests.solvers import proofs
from tests.support import make_study, search_alone, tight_study


def town(seed=0, points=400, sites=60, **settings):
    rng = np.random.default_rng(seed)
    demand = {"x": rng.normal(0, 2, points), "y": rng.normal(0, 2, points), "vehicles": rng.integers(1, 4, points)}
    places = {"x": rng.normal(0, 2.5, sites), "y": rng.normal(0, 2.5, sites), "power_kw": rng.integers(50, 400, sites)}
    return make_study(
        demand, places, **{"stations": 12, "budget": 115_000, "radius_km": 9, "spacing_km": 0.6} | settings
    )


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
    monkeypatch.setattr(warm, "is_loaded", lambda: False)
    monkeypatch.setattr(warm, "request", lambda: bool(requests.append(1)))
    monkeypatch.setattr(warm, "has_failed", lambda: True)
    return requests


def test_a_small_study_is_proven_without_the_kernels(cold_cache):
    study = evplanner.generate("100_40_15", feasible=True)[0]
    assert solve_study(study, Request("auto")).status == "optimal"


@pytest.mark.parametrize("settings", [{}, {"goal": "longest"}], ids=str)
def test_the_wait_for_the_kernels_is_outside_the_time_limit(settings, monkeypatch):
    warm_up()
    events, clock, hours = [], time.perf_counter, []

    def an_hour_passes():
        if any(isinstance(event, Compiling) for event in events):
            hours.append(3600)
        return len(hours) > 1

    monkeypatch.setattr(time, "perf_counter", lambda: clock() + sum(hours[:2]))
    monkeypatch.setattr(warm, "is_cached", lambda: len(hours) > 1)
    monkeypatch.setattr(warm, "request", an_hour_passes)
    monkeypatch.setattr(warm, "has_failed", lambda: False)
    result = solve_study(town(**settings), Request(gap=0.2, time_limit=600), on_event=events.append)
    assert result.gap <= 0.2 and result.seconds > 7200
    assert result.notes == (COMPILED_FIRST,)
    assert [event.done for event in events if isinstance(event, Compiling)] == [False, True]
    assert max(event.seconds for event in events) < 600


def test_stop_ends_the_wait_for_the_kernels(cold_cache, monkeypatch):
    monkeypatch.setattr(warm, "has_failed", lambda: False)
    result = solve_study(town(budget=200_000), Request(time_limit=math.inf), stop=lambda: len(cold_cache) > 2)
    assert (result.status, result.notes) == ("feasible", (COMPILED_FIRST,))


def test_if_the_kernels_cannot_be_compiled_the_rough_plan_stands(cold_cache):
    result = solve_study(town(budget=200_000), Request("auto", time_limit=math.inf))
    assert result.status == "feasible"
    assert "could not be compiled" in result.notes[-1]


def test_real_runs_need_no_kernel_that_the_warm_up_has_not_compiled():
    search_alone(town(split=False, stations="any"), 0.02)
    search_alone(tight_study(1))
    search_alone(town(goal="coverage", radius_km=1, budget=math.inf, **{"level2.vehicles_per_day": 900}), 0.02)
    from evplanner.solvers.auto.kernels import anneal, balance, cover, dual, packing, volume

    kernels = (anneal.anneal, balance.assign, packing.place_all, packing.shake, dual.evaluate, volume.ascend)
    assert [len(kernel.signatures) for kernel in (*kernels, dual.narrow, cover.shift)] == [1] * 8


def test_a_construction_is_a_plan_where_the_limits_leave_room():
    problem = compile_problem(town(budget=200_000))
    assert Run(problem).offer(construct(problem, np.random.default_rng(0)))


def test_memory_follows_the_pairs_in_reach():
    line = {"x": np.arange(20_000.0)}
    problem = compile_problem(make_study(line, line, radius_km=1))
    assert len(problem.pairs) == 3 * 20_000 - 2


def test_every_rule_of_the_proof_acts_and_loses_no_optimum():
    assert set().union(*map(proofs.rules_that_acted, range(60))) >= {*proofs.RULES, "infeasible"}


def nodes_of(study, **request):
    warm_up()
    events = []
    result = solve_study(study, Request("auto", **request), on_event=events.append)
    return result, {event.id: event for event in events if isinstance(event, Node)}


def test_a_study_that_needs_no_branching_shows_one_node_and_says_why():
    _, nodes = nodes_of(evplanner.load("grid-small"))
    assert [(node.fate, node.parent) for node in nodes.values()] == [("incumbent", None)]
    assert "no need to branch" in nodes[0].remark


def test_the_tree_words_each_branch_and_names_its_sites():
    warm_up()
    from evplanner.solvers.auto.bound.regions import ward_regions
    from evplanner.solvers.auto.bound.root import Root
    from evplanner.solvers.auto.bound.study_tree import StudyTree
    from evplanner.solvers.auto.shared import SharedState

    study, events = town(points=120, sites=50, stations=4, budget=30_000, unserved_km=9), []
    districts = tuple("East" if x > 0 else "West" for x in study.demand.xy[:, 0])
    study = replace(study, demand=replace(study.demand, extra={"district": districts}))
    root = Root(SharedState(Run(compile_problem(study), on_event=events.append)))
    root.climb()
    tree = StudyTree(root, ward_regions(study.sites.xy, root.shared.problem.usable))
    while tree.can_grow and tree.visits < 25:
        tree.visit()
    nodes = {event.id: event for event in events if isinstance(event, Node)}
    assert nodes.pop(0).fate == "branched" and len(nodes) > 10
    regional = [node for node in nodes.values() if len(node.sites) > 1]
    assert regional and all(
        re.fullmatch(r"(no|at (most|least) \d) new stations? around (East|West)", n.detail) for n in regional
    )
    for node in nodes.values():
        assert (node.site or node.short) and set(node.sites) <= set(study.sites.ids)
        assert node.parent == 0 or nodes[node.parent].fate == "branched"


def test_under_the_goal_longest_the_tree_is_the_search_over_radii():
    line = {"x": np.arange(9.0)}
    result, nodes = nodes_of(make_study(line, line, goal="longest", stations=2, radius_km=8))
    assert (result.status, result.objective) == ("optimal", 2)
    assert ("a longest trip of at most 1.000 km", "infeasible") in {(node.detail, node.fate) for node in nodes.values()}
    assert "waiting" not in {node.fate for node in nodes.values()}


@pytest.mark.parametrize(
    "settings", [{}, {"split": False}, {"stations": "any", "budget": 60_000, "unserved_km": 20}], ids=str
)
@pytest.mark.parametrize("exact", [True, False])
def test_neighbourhoods_improve_a_rough_plan_and_keep_every_rule(settings, exact):
    warm_up()
    from evplanner.solvers.auto.bound.root import Root
    from evplanner.solvers.auto.plans.improver import Improver
    from evplanner.solvers.auto.plans.neighbourhoods import DivedNeighbourhoods, ExactNeighbourhoods
    from evplanner.solvers.auto.shared import SharedState

    run, rng = Run(compile_problem(town(points=150, **{"budget": 80_000} | settings))), np.random.default_rng(0)
    params = AutoParams(
        annealing=AnnealingParams(first_effort=0.01), neighbourhoods=NeighbourhoodParams(most_seconds=60)
    )
    shared = SharedState(run, params)
    Root(shared).climb(passes=1)
    while shared.best is None:
        Improver(shared, rng).cycle()
    rough, neighbourhoods = run.objective, (ExactNeighbourhoods if exact else DivedNeighbourhoods)(shared, rng)
    neighbourhoods.fewest_stations = 1
    for _ in range(6):
        if run.objective == rough:
            neighbourhoods.improve()
    assert run.objective < rough and not run.notes


def test_a_point_too_large_for_most_sites_gets_the_one_that_fits():
    rng = np.random.default_rng(1)
    demand = {"x": [0, *rng.uniform(0, 4, 90)], "y": [0, *rng.uniform(0, 4, 90)], "vehicles": [95] + [7] * 90}
    sites = {"x": [3, *rng.uniform(0, 4, 60)], "y": [3, *rng.uniform(0, 4, 60)], "power_kw": [200] + [150] * 60}
    warm_up()
    study = make_study(demand, sites, split=False, stations=14, budget=math.inf, unserved_km=15)
    assert not solve_study(study, Request("auto", gap=0.05, time_limit=120)).plan.unserved.any()
