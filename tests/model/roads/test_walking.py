import math
from dataclasses import replace

import networkx as nx
import numpy as np
import osmium
import pyproj
import pytest

import evplanner
from evplanner.files.importing.options import ImportOptions
from evplanner.files.importing.osm import tags
from evplanner.files.importing.osm.extract import read_extract, read_upload
from evplanner.files.study.roads_file import read_roads, write_roads
from evplanner.model.geometry import straight_km
from evplanner.model.off_road import road_notes
from evplanner.model.roads.walking import walk_km, walk_minutes
from tests.importing import imported
from tests.osm_town import OsmFile, position, town
from tests.support import DATA, needs_data


def length(*corners):
    xy = np.array([position(*corner) for corner in corners])
    return pytest.approx(straight_km(xy[:-1], xy[1:], True).sum(), abs=1e-4)


def with_shortcut(width=1, **shortcut):
    """A one-way street round three sides of a block, from its south-east corner, and a way along the fourth."""
    osm = OsmFile()
    osm.way([(width, 0), (width, 1), (0, 1), (0, 0)], highway="residential", oneway="yes")
    osm.way([(0, 0), (width / 2, 0), (width, 0)], **shortcut)
    return read_roads(write_roads(read_upload(osm.xml(), "block.osm", None).roads))


def walk(roads, width=1):
    return roads.on_foot.travel(np.array([position(0, 0)]), np.array([position(width, 0)]), math.inf).km[0]


@pytest.mark.parametrize(
    ("shortcut", "taken"),
    [
        ({"highway": "footway"}, True),
        ({"highway": "steps"}, True),
        ({"highway": "primary", "oneway": "-1"}, True),
        ({"highway": "service", "motor_vehicle": "no"}, True),
        ({"highway": "path", "access": "no", "foot": "yes"}, True),
        ({"highway": "motorway"}, False),
        ({"highway": "motorway_link", "foot": "yes"}, False),
        ({"highway": "trunk", "motorroad": "yes"}, False),
        ({"highway": "primary", "foot": "no"}, False),
        ({"highway": "footway", "access": "private"}, False),
        ({"highway": "construction"}, False),
    ],
)
def test_where_one_may_walk(shortcut, taken):
    assert walk(with_shortcut(**shortcut)) == (
        length((0, 0), (1, 0)) if taken else length((0, 0), (0, 1), (1, 1), (1, 0))
    )


def test_roads_stored_without_footways_are_walked_over_bridges_but_not_along_motorways():
    motorway = replace(with_shortcut(highway="motorway"), footways=None)
    assert walk(motorway) == length((0, 0), (0, 1), (1, 1), (1, 0))
    for width, oneway in ((0.5, "yes"), (3, "no")):
        bridge = replace(with_shortcut(width, highway="primary", bridge="yes", oneway=oneway), footways=None)
        assert walk(read_roads(write_roads(bridge)), width) == length((0, 0), (width, 0))


def test_a_run_says_when_it_has_no_paths_or_the_demand_is_too_coarse():
    osm = town()
    for y in range(4):
        osm.square(-0.5, y + 0.5, 0.02, building="house")
    study = imported(ImportOptions(population=14_000), extract=read_upload(osm.xml(), "town.osm", None)).study
    study = study.with_settings({"distance": "walking"})
    assert road_notes(study) == []
    assert "coarse for a walk of 400 m" in road_notes(study.with_settings({"radius_km": walk_km(5)}))[0]
    result = evplanner.solve(replace(study, roads=replace(study.roads, footways=None)), "milp")
    assert "without footpaths" in result.notes[0] and result.plan.trip_vehicles.sum() == 60


def test_five_minutes_are_400_metres():
    assert (walk_km(5), walk_minutes(0.4)) == (0.4, 5)


@needs_data
@pytest.mark.slow
def test_walks_in_las_palmas_agree_with_networkx_on_a_graph_built_apart():
    path, graph, geod = DATA / "osm" / "las_palmas.osm.pbf", nx.Graph(), pyproj.Geod(a=6371008.8, f=0)
    joinable = set()
    for way in osmium.FileProcessor(path).with_locations().with_filter(osmium.filter.KeyFilter("highway")):
        if way.is_way() and tags.is_walkable(way.tags):
            nodes = [(node.lon, node.lat, node.ref) if node.location.valid() else None for node in way.nodes]
            pairs = filter(all, nx.utils.pairwise(nodes))
            graph.add_weighted_edges_from((a, b, geod.inv(*a[:2], *b[:2])[2] / 1000) for a, b in pairs)
            joinable.update(() if tags.is_through(way.tags) else nodes)
    nodes = sorted(max(nx.connected_components(graph), key=len) & joinable)
    sample = nodes[:: len(nodes) // 40]
    reached = [nx.single_source_dijkstra_path_length(graph, origin) for origin in sample[::10]]
    xy = np.array(sample)[:, :2]
    table = read_extract(path, None).roads.on_foot.travel(xy[::10], xy, math.inf)
    found = table.lookup(np.arange(len(reached))[:, None], np.arange(len(sample)))
    assert found == pytest.approx(np.array([[km[target] for target in sample] for km in reached]))
