import json
import math

import networkx as nx
import numpy as np
import osmium
import pyproj
import pytest

import evplanner
from evplanner.files.importing.options import ImportOptions
from evplanner.files.importing.osm import tags
from evplanner.files.importing.osm.area import box_area, read_boundary
from evplanner.files.importing.osm.extract import read_extract, read_upload
from evplanner.model.errors import InputError
from evplanner.model.off_road import off_road
from tests.importing import imported, reasons, warnings_of
from tests.osm_town import OsmFile, position, town
from tests.support import DATA, needs_data


def read(osm, area=None):
    return read_upload(osm.xml(), "town.osm", area)


def test_a_town_becomes_a_study_with_a_plan_on_its_roads():
    result = imported(ImportOptions(population=14_000), extract=read(town()))
    study, sites = result.study, result.sites
    assert sorted(sites.names) == ["Car park", "Charging station", "Fuel & Go", "Market", "Πλατεία Νίκης"]
    assert sites.xy[sites.index["relation/1"]] == pytest.approx(position(1.2, 3.2))
    assert sites.places[sites.names.index("Πλατεία Νίκης")] == 40
    assert (sites.status[-1], sites.installed_level2[-1], sites.installed_level3[-1]) == ("existing", 2, 1)
    assert list(reasons(result).values()) == ["it is private (access = private)"]
    assert (len(study.demand), study.demand.vehicles.sum(), study.settings.distance) == (35, 60, "roads")
    assert "Demand is an estimate: 14,000 people" in study.about.assumptions[0]
    assert "OpenStreetMap contributors" in study.about.credits[0]
    assert evplanner.solve(study, "milp").plan.trip_vehicles.sum() == 60


def test_an_unstated_population_is_called_a_guess():
    assert "rough guess" in warnings_of(imported(extract=read(town())))


def test_tables_take_the_place_of_what_the_map_would_give():
    result = imported(
        extract=read(town()), demand="lat,lon,vehicles\n21.785,40.305,7", sites="id,lat,lon\nA,40.3,21.78"
    )
    assert (result.demand.xy.tolist(), result.sites.status) == ([[21.785, 40.305]], ("candidate", "existing"))
    assert "swapped" in warnings_of(result)


@pytest.mark.parametrize(
    ("way", "arcs"),
    [
        ({}, {(0, 1), (1, 0)}),
        ({"oneway": "yes"}, {(0, 1)}),
        ({"oneway": "-1"}, {(1, 0)}),
        ({"junction": "roundabout"}, {(0, 1)}),
        ({"highway": "motorway"}, {(0, 1)}),
        ({"highway": "motorway", "oneway": "no"}, {(0, 1), (1, 0)}),
        ({"access": "no", "motorcar": "yes"}, {(0, 1), (1, 0)}),
        ({"access": "private"}, set()),
        ({"motor_vehicle": "no"}, set()),
        ({"highway": "footway"}, set()),
    ],
)
def test_which_way_a_car_may_drive(way, arcs):
    osm = OsmFile()
    osm.way([(0, 0), (1, 0)], **{"highway": "residential"} | way)
    osm.node(5, 5, amenity="fuel")
    roads = read(osm).roads
    assert (set(zip(*roads.matrix().nonzero(), strict=True)) if roads else set()) == arcs


@pytest.mark.parametrize(
    ("ferry", "shore", "sails"),
    [
        ({"motor_vehicle": "yes"}, (5, 0), True),
        ({"ferry": "secondary"}, (5, 0), True),
        ({"ferry": "secondary", "motorcar": "no"}, (5, 0), False),
        ({"foot": "yes"}, (5, 0), False),
        ({"motorcar": "yes"}, (900, 0), False),
    ],
)
def test_a_car_ferry_joins_two_shores(ferry, shore, sails):
    osm = OsmFile()
    osm.way([(0, 0), (1, 0)], highway="primary")
    osm.way([(5, 0), (6, 0)], highway="primary")
    osm.way([(1, 0), (3, 0)], route="ferry", **ferry)
    osm.way([(3, 0), shore], route="ferry", **ferry)
    extract, ends = read(osm), np.array([position(0, 0), position(6, 0)])
    assert extract.roads.travel(ends[:1], ends[1:], math.inf).km == pytest.approx([2.035] * sails, abs=0.001)
    assert ("Car ferries add 1.4 km" in extract.notes[0]) == sails
    assert not len(extract.roads.on_foot.travel(ends[:1], ends[1:], math.inf).km)


def test_a_way_is_broken_where_a_node_is_missing():
    osm = OsmFile()
    osm.way([(0, 0), (1, 0), None, (3, 0), (4, 0)], highway="primary")
    extract = read(osm)
    assert (extract.roads.tail.tolist(), extract.roads.head.tolist()) == ([0, 2], [1, 3])
    assert "1 of 1 ways end where the file lacks their nodes" in extract.notes[0]


def test_a_file_saved_by_an_editor_with_new_objects_in_any_order():
    osm = OsmFile()
    osm.way([(0, 0), (1, 0), (2, 0)], highway="primary")
    osm.nodes, osm.ways = osm.ways, osm.nodes[::-1]
    data = osm.xml().replace(b'id="2"', b'id="-2"').replace(b'ref="2"', b'ref="-2"')
    assert len(read_upload(data, "town.osm", None).roads.tail) == 2


def test_a_box_or_a_boundary_clips_the_map_and_the_tables():
    (west, south), (east, north) = position(-1, -1), position(2, 2)
    ring = [[west, south], [east, south], [east, north], [west, north], [west, south]]
    boundary = read_boundary(json.dumps({"type": "Polygon", "coordinates": [ring]}).encode(), "b.geojson")
    for area in (box_area(f"{west},{south},{east},{north}"), boundary):
        result = imported(extract=read(town(), area), area=area, demand="lat,lon\n40.301,21.781\n40.315,21.795")
        assert (result.sites.names, reasons(result)) == (("Πλατεία Νίκης",), {3: "it lies outside the area"})
        assert len(result.study.outlines) == 1


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: read_upload(b"id,lat,lon", "a.osm", None), "not an .osm.pbf or .osm file"),
        (lambda: read_upload(town().xml()[:900], "a.osm", None), "damaged or truncated"),
        (lambda: read(town(), box_area("40.2,21.7,40.4,21.9")), "no roads, car parks or buildings in the area"),
        (lambda: box_area("1,2,3"), "A box is west, south, east and north"),
        (lambda: read_boundary(b"lat,lon\n1,2", "b.csv"), "a boundary needs polygons"),
    ],
)
def test_bad_input(attempt, message):
    with pytest.raises(InputError, match=message):
        attempt()


@needs_data
def test_harrisburg_agrees_with_networkx_on_a_graph_built_apart():
    path, graph, geod = DATA / "osm" / "harrisburg.osm.pbf", nx.DiGraph(), pyproj.Geod(a=6371008.8, f=0)
    joinable = set()
    for way in osmium.FileProcessor(path).with_locations().with_filter(osmium.filter.KeyFilter("highway")):
        if way.is_way() and tags.is_drivable(way.tags):
            nodes = [(node.lon, node.lat, node.ref) for node in way.nodes]
            for a, b in nx.utils.pairwise(nodes[::-1] if tags.direction(way.tags) < 0 else nodes):
                km = geod.inv(*a[:2], *b[:2])[2] / 1000
                graph.add_weighted_edges_from([(a, b, km)] + ([] if tags.direction(way.tags) else [(b, a, km)]))
            joinable.update(() if tags.is_through(way.tags) else nodes)
    nodes = sorted(max(nx.strongly_connected_components(graph), key=len) & joinable)
    sample = nodes[:: len(nodes) // 12]
    reached = [nx.single_source_dijkstra_path_length(graph, origin) for origin in sample]
    expected = np.array([[km[target] for target in sample] for km in reached])
    xy, rows = np.array(sample)[:, :2], np.arange(len(sample))
    table = read_extract(path, None).roads.travel(xy, xy, math.inf)
    assert table.lookup(rows[:, None], rows) == pytest.approx(expected)
    assert np.abs(expected - expected.T).max() > 0.2


@needs_data
def test_harrisburg_keeps_and_reports_the_block_groups_beyond_its_roads():
    census = (DATA / "osm" / "harrisburg_blockgroups_2010.csv").read_bytes()
    study = imported(extract=read_extract(DATA / "osm" / "harrisburg.osm.pbf", None), demand=census).study
    assert (len(study.demand), len(study.travel_table.km)) == (114, 114 * len(study.sites))
    assert sum(len(group.rows) for group in off_road(study) if group.places is study.demand) >= 39


@needs_data
@pytest.mark.slow
def test_las_palmas():
    extract = read_extract(DATA / "osm" / "las_palmas.osm.pbf", None)
    result = imported(ImportOptions(population=350_000), extract=extract)
    assert sum(spot.tags["amenity"] == "parking" for spot in extract.spots) == 418
    assert (result.sites.having("existing").sum(), result.demand.vehicles.sum()) == (5, 1500)


def test_osmium_never_gets_a_path_that_windows_would_misread(tmp_path, monkeypatch):
    home = tmp_path / "Jürgen Κοζάνη"
    home.mkdir()
    (home / "town.osm").write_bytes(town().xml())
    objects = osmium.MergeInputReader()
    objects.add_buffer(town().xml(), "osm")
    with osmium.SimpleWriter(home / "town.osm.pbf") as writer:
        objects.apply(writer)

    def ascii_only(real):
        return lambda path, *more: real(str(path).encode("ascii").decode(), *more)

    monkeypatch.setattr(osmium, "SimpleWriter", ascii_only(osmium.SimpleWriter))
    monkeypatch.setattr("tempfile.tempdir", str(home))
    monkeypatch.setenv("PUBLIC", str(tmp_path))
    opened, processor = [], osmium.FileProcessor
    monkeypatch.setattr(osmium, "FileProcessor", lambda source: opened.append(type(source)) or processor(source))
    packed, plain = (read_extract(home / name, None) for name in ("town.osm.pbf", "town.osm"))
    assert packed.spots == plain.spots != [] and opened[0] is osmium.io.FileBuffer
