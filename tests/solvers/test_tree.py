import pytest

import evplanner
from evplanner.solvers import registry
from evplanner.solvers.driver import Request, solve_study
from evplanner.solvers.events import Bound, Incumbent, Node
from tests.support import make_study, tight_study

TREES = [name for name in registry.ALGORITHMS if name.startswith("bnb-")]


def solve(study, algorithm, **options):
    return evplanner.solve(study, algorithm, time_limit=float("inf"), explain=False, **options)


def watch(study, algorithm, **options):
    events = []
    result = solve_study(study, Request(algorithm, time_limit=float("inf"), **options), on_event=events.append)
    return result, events


@pytest.mark.parametrize("seed", range(24))
def test_all_six_agree_with_milp_on_tight_studies(seed):
    study = tight_study(seed)
    expected = solve(study, "milp")
    assert len(TREES) == 6
    for number, name in enumerate(TREES):
        result = solve(study, name, parameters={"relaxation": ("tight", "published")[(seed + number) % 2]})
        assert (result.status, result.objective) == (expected.status, pytest.approx(expected.objective))


@pytest.mark.parametrize("seed", range(8))
def test_the_lp_runs_on_gurobi(seed):
    pytest.importorskip("gurobipy")
    study = tight_study(seed)
    result = solve(study, "bnb-best-half", backend="gurobi", preset=("default", "published")[seed % 2])
    expected = solve(study, "bnb-best-half")
    assert (result.status, result.objective) == (expected.status, pytest.approx(expected.objective))
    assert result.backend == "gurobi"


@pytest.mark.parametrize("preset", ["default", "published"])
def test_a_node_with_whole_sites_is_not_taken_for_solved(preset):
    # The near site carries all 13 vehicles on 13/12 of a charger, but two chargers are over the budget.
    sites = {"x": [1, 3], "site_cost": [2000, 0], "power_kw": [50, 50]}
    study = make_study({"x": [0], "vehicles": [13]}, sites, stations=1, budget=4500)
    result = solve(study, "bnb-dfs-mindist", preset=preset)
    assert (result.status, result.objective) == ("optimal", 39)


def test_the_sample_has_a_small_tree_that_depends_on_the_order():
    study, nodes = evplanner.load("tree-demo"), {}
    for name in TREES:
        result, events = watch(study, name)
        assert 30 <= len({event.id for event in events if isinstance(event, Node)}) <= 300
        nodes[name] = result.nodes
    assert nodes["bnb-dfs-mindist"] > 1.5 * nodes["bnb-best-mindist"]


@pytest.mark.parametrize("name", ["bnb-dfs-half", "bnb-best-mindist"])
def test_events_tell_the_whole_search(name):
    result, events = watch(evplanner.load("tree-demo"), name)
    nodes = [event for event in events if isinstance(event, Node)]
    born = {node.id: node for node in nodes if node.fate == "waiting"}
    ended = {node.id: node for node in nodes if node.fate != "waiting"}
    assert len(nodes) == 2 * len(born) == 2 * len(ended)
    visited = [node for node in ended.values() if node.order]
    assert [node.order for node in visited] == list(range(1, result.nodes + 1))
    assert (visited[1].parent, visited[1].opened) == (0, True)
    assert all(node.depth == ended[node.parent].depth + 1 for node in ended.values() if node.id)
    assert all(event.value <= result.objective for event in events if isinstance(event, Bound))
    plans = [event.plan for event in events if isinstance(event, Incumbent)]
    for plan, node in zip(plans, [node for node in visited if node.fate == "incumbent"], strict=True):
        while node.parent is not None:
            assert (node.site in {station.id for station in plan.stations}) == node.opened
            node = ended[node.parent]
    if "best" in name:
        bounds = [born[node.id].bound for node in visited]
        assert bounds == sorted(bounds)


def test_a_stopped_search_keeps_its_plan_and_claims_no_proof():
    study, events = evplanner.load("tree-demo"), []
    result = solve_study(
        study,
        Request("bnb-dfs-mindist"),
        on_event=events.append,
        stop=lambda: any(isinstance(event, Incumbent) for event in events),
    )
    assert result.status == "feasible"
    assert result.bound < solve(study, "bnb-best-half").objective < result.objective


def test_a_gap_ends_the_search_early_with_a_valid_bound():
    study = evplanner.load("tree-demo")
    whole, early = solve(study, "bnb-dfs-mindist"), solve(study, "bnb-dfs-mindist", gap=0.1)
    assert early.nodes < whole.nodes
    assert early.bound <= whole.objective <= early.objective <= early.bound / 0.9
