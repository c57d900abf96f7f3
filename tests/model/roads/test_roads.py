import math
import pickle
import time
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

import evplanner
from evplanner.files.road_distances import DiskStore
from evplanner.model import limits
from evplanner.model.errors import InputError
from evplanner.model.geometry import straight_km
from evplanner.model.off_road import off_road
from evplanner.model.roads import cache as road_cache
from evplanner.model.roads import network as roads
from evplanner.model.roads import routing
from evplanner.model.roads.bucket_search import bucket_search
from evplanner.model.roads.joins import nearest_spots
from evplanner.model.roads.network import RoadNetwork
from evplanner.solvers.driver import STOPPED_ROUTING, Request, solve_study
from evplanner.solvers.events import Routing
from tests.support import make_study

UNIT = 0.01
UNIT_KM = float(straight_km(np.zeros(2), np.array([UNIT, 0]), True))
SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1)]
RING = [(0, 1, True), (1, 2, False), (2, 3, False), (3, 0, False)]


@pytest.fixture(autouse=True)
def nothing_remembered(monkeypatch):
    monkeypatch.setattr(road_cache, "_recent", {})


@pytest.fixture
def routings(monkeypatch):
    calls, route = [], RoadNetwork._route
    monkeypatch.setattr(RoadNetwork, "_route", lambda *arguments: calls.append(len(arguments[3])) or route(*arguments))
    return calls


def network(nodes, edges, **more):
    tail, head, oneway = np.array(edges).T
    return RoadNetwork(np.array(nodes) * UNIT, tail, head, oneway.astype(bool), **more)


def units(net, origin, destination):
    table = net.travel(np.array([origin]) * UNIT, np.array([destination]) * UNIT, math.inf)
    return float(table.lookup(np.array(0), np.array(0))) / UNIT_KM


def road_study(net, demand, sites, **settings):
    def columns(points):
        return {"lon": [x * UNIT for x, _ in points], "lat": [y * UNIT for _, y in points]}

    study = make_study(columns(demand), columns(sites), **settings)
    return replace(study, roads=net).with_settings({"distance": "roads"})


def random_town(seed):
    """A lattice with a two-way ring road, so that it is connected, and random one-way and doubled streets."""
    rng, side = np.random.default_rng(seed), 7
    nodes = [(x + rng.uniform(0, 0.5), y + rng.uniform(0, 0.5)) for y in range(side) for x in range(side)]
    edges = [(n, n + 1, False) for n in range(side * side) if (n + 1) % side]
    edges += [(n, n + side, False) for n in range(0, side * (side - 1), side)]
    for n in rng.choice(side * (side - 1), 25).tolist():
        edges.append((n, n + side, True) if rng.random() < 0.5 else (n + side, n, True))
    return network(nodes, edges)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("counts", [(20, 5), (5, 20)])
@pytest.mark.parametrize("worth_compiling", [0, math.inf])
def test_distances_agree_with_networkx(seed, counts, worth_compiling, monkeypatch):
    monkeypatch.setattr(routing, "_WORTH_COMPILING", worth_compiling)
    net, graph = random_town(seed), nx.MultiDiGraph()
    for tail, head, oneway, km in zip(net.tail, net.head, net.oneway, net.km, strict=True):
        graph.add_weighted_edges_from([(tail, head, km)] + ([] if oneway else [(head, tail, km)]))
    origins, targets = (np.random.default_rng([seed, count]).choice(49, count) for count in counts)
    table = net.travel(net.xy[origins], net.xy[targets], math.inf)
    expected = [[nx.dijkstra_path_length(graph, a, b) for b in targets] for a in origins]
    assert table.lookup(np.arange(counts[0])[:, None], np.arange(counts[1])) == pytest.approx(np.array(expected))


@pytest.mark.parametrize("limit", [0.5, math.inf])
def test_the_bucket_search_is_exact_on_lengths_of_every_size(limit):
    rng, nodes = np.random.default_rng(0), np.arange(300)
    graph = csr_array((10 ** rng.uniform(-9, 3, 900), rng.integers(0, 300, (2, 900))), shape=(300, 300))
    assert bucket_search(graph, nodes, nodes, limit) == pytest.approx(dijkstra(graph, limit=limit), rel=1e-12)


def test_a_one_way_street_is_driven_one_way_and_the_way_to_it_counts():
    net = network(SQUARE, RING)
    assert units(net, (0.3, -0.1), (0.7, -0.2)) == pytest.approx(0.1 + 0.4 + 0.2, rel=1e-4)
    assert units(net, (0.7, -0.2), (0.3, -0.1)) == pytest.approx(0.2 + 3.6 + 0.1, rel=1e-4)


def test_parallel_edges_are_not_added_up():
    net = network(SQUARE[:2], [(0, 1, False), (0, 1, False), (1, 0, True)])
    assert units(net, (0, 0), (1, 0)) == pytest.approx(1)


def test_a_motorway_is_not_joined_from_the_side():
    net = network(SQUARE, [(a, b, False) for a, b, _ in RING], through=np.array([True, False, False, False]))
    assert units(net, (0.4, 0.01), (0, 1)) == pytest.approx(0.4 + 0.99, rel=1e-4)


def test_points_far_from_a_road_or_by_a_stray_one_are_served_and_reported():
    net = network([*SQUARE, (2, 0), (2.1, 0)], [*RING, (4, 5, False)])
    study = road_study(net, [(2, 0), (0, 1.5), (1, 0.5)], [(1, 1)])
    cut_off, far = off_road(study)
    assert (cut_off.rows.tolist(), far.rows.tolist()) == ([0], [1])
    assert "cut off" in cut_off.sentence
    assert "1 demand point more than 300 m from a road: 'd1'" in far.sentence
    result = evplanner.solve(study, "milp")
    assert result.objective == pytest.approx((2 + 1.5 + 0.5) * UNIT_KM, rel=1e-4)
    assert "2 demand points" in result.notes[0]


def test_two_islands_keep_their_own_roads_and_a_point_without_a_route_is_reported():
    nodes = [*SQUARE, *((x + 3, y) for x, y in SQUARE)]
    net = network(nodes, [*RING, *((a + 4, b + 4, oneway) for a, b, oneway in RING)])
    assert units(net, (3, 0), (4, 1)) == pytest.approx(2, rel=1e-4)
    (alone,) = off_road(road_study(net, [(0, 0), (3, 0)], [(1, 1)]))
    assert (alone.rows.tolist(), alone.fault) == ([1], "cut off, with no route for any trip")
    assert "bridge or a car ferry" in alone.sentence and "straight" not in alone.sentence


def test_a_site_added_far_from_the_roads_is_reported():
    net = network(SQUARE, RING)
    assert off_road(road_study(net, [(0, 0)], [(1, 1)])) == []
    assert [(group.noun, *group.rows) for group in off_road(road_study(net, [(0, 0)], [(1, 1), (2, 2)]))] == [
        ("site", 1)
    ]


def test_no_setting_status_or_fresh_copy_routes_again(routings):
    study = road_study(random_town(0), [(0, 0), (6, 6)], [(3, 3), (1, 5)], radius_km=1)
    copies = (study, study.with_settings({"radius_km": 50}), study.with_status("s0", "excluded"))
    for copy in (*copies, study.with_settings({"radius_on": "straight"})):
        assert len(pickle.loads(pickle.dumps(copy)).travel_table.km) == 4
    assert len(routings) == 1


def test_another_run_reads_distances_from_disk_unless_they_are_damaged(tmp_path, routings):
    net = network(SQUARE, RING, store=DiskStore(tmp_path / "roads"))
    for expected in (1, 1, 2):
        if expected == 2:
            next(net.store.folder.iterdir()).write_bytes(b"PK\3\4 damaged")
        road_cache._recent.clear()
        assert units(net, (1, 0), (0, 0)) == pytest.approx(3, rel=1e-4)
        assert len(routings) == expected


@pytest.mark.parametrize("most_steps", [300, 10**9])
def test_only_a_new_site_is_routed_and_the_table_is_that_of_a_fresh_start(most_steps, tmp_path, routings, monkeypatch):
    monkeypatch.setattr(roads, "_ALL_STEPS", most_steps)
    monkeypatch.setattr(routing, "_BLOCK_CELLS", 100)
    net, rng = random_town(3), np.random.default_rng(0)
    origins, sites = rng.uniform(0, 6 * UNIT, (30, 2)), rng.uniform(0, 6 * UNIT, (12, 2))
    stored = replace(net, store=DiskStore(tmp_path))
    changes = [[*range(10)], [10, *range(10)], [3, 3, 1], [*range(10)], [1, 11, 2], [2, 1]]
    tables = []
    for rows in changes:
        road_cache._recent.clear()
        tables.append(stored.travel(origins, sites[rows], 3))
    assert routings == [10, 1, 1]
    whole = net.travel(origins, sites, math.inf).lookup(np.arange(30)[:, None], np.arange(12))
    for rows, table in zip(changes, tables, strict=True):
        found, near = table.lookup(np.arange(30)[:, None], np.arange(len(rows))), whole[:, rows] <= 3
        assert near.any() and found[near] == pytest.approx(whole[:, rows][near], abs=1e-9)


def test_points_join_the_nearest_road_however_far_it_is():
    net, points = random_town(4), np.random.default_rng(0).uniform(-9 * UNIT, 15 * UNIT, (60, 2))
    lines = shapely.multilinestrings(shapely.linestrings(net.xy[np.column_stack((net.tail, net.head))]))
    expected = shapely.distance(shapely.points(points), lines) / UNIT * UNIT_KM
    assert [nearest_spots(net, net.joinable, point[None])[2][0] for point in points] == pytest.approx(expected, 1e-4)


def test_routing_reports_can_be_stopped_and_leaves_the_solver_its_time(monkeypatch):
    study, events = road_study(random_town(0), [(0, 0), (6, 6)], [(3, 3), (1, 5)], radius_km=20), []
    stopped = solve_study(study, Request("milp"), on_event=events.append, stop=lambda: bool(events))
    assert (stopped.status, stopped.notes, events) == ("unknown", (STOPPED_ROUTING,), [Routing(0)])
    clock = time.perf_counter

    def an_hour_passes(event):
        if event == Routing(1):
            monkeypatch.setattr(time, "perf_counter", lambda: clock() + 3600)

    result = solve_study(study, Request("milp", time_limit=600), on_event=an_hour_passes)
    assert result.status == "optimal" and result.seconds > 3600


def test_a_large_study_is_routed_as_far_as_its_radius_needs(monkeypatch):
    net = random_town(1)
    everything = net.travel(net.xy, net.xy[::2], math.inf)
    road_cache._recent.clear()
    monkeypatch.setattr(roads, "_ALL_PAIRS", 100)
    for radius in (1, 6):
        table, near = net.travel(net.xy, net.xy[::2], radius), everything.km <= radius
        assert table.lookup(everything.demand[near], everything.site[near]) == pytest.approx(everything.km[near])
        assert len(table.km) < len(everything.km)
    monkeypatch.setattr(limits, "PAIRS", 1000)
    with pytest.raises(InputError, match="Too many pairs"):
        net.travel(net.xy, net.xy[::2], math.inf)


def test_routes_are_as_long_as_the_distances_and_lines_cover_every_road():
    def length(line):
        return straight_km(line[:-1], line[1:], True).sum()

    net = random_town(2)
    origins, station = np.random.default_rng(0).uniform(0, 6 * UNIT, (8, 2)), np.array([2.2, 4.9]) * UNIT
    routes = net.routes(origins, station)
    assert [length(route) for route in routes] == pytest.approx(
        net.travel(origins, station[None], math.inf).km, abs=2e-3
    )
    assert all(
        (route[0] == origin).all() and (route[-1] == station).all()
        for route, origin in zip(routes, origins, strict=True)
    )
    assert sum(map(length, net.lines())) == pytest.approx(net.km.sum())
