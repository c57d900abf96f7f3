"""The report's maps and its list of stations."""

from dataclasses import replace
from itertools import combinations

import numpy as np

import evplanner
from evplanner.files.importing.options import ImportOptions
from evplanner.files.importing.osm.extract import read_upload
from evplanner.model.substations import Substations
from evplanner.report.plan import PlanHandover
from evplanner.report.printed_map.maps import RADIUS, printed_maps
from evplanner.views.colors import LIGHT
from tests.importing import imported
from tests.osm_seaside import seaside
from tests.support import make_study


def test_every_station_has_a_number_that_touches_no_other_with_an_inset_for_the_crowd():
    x, y = np.hstack((np.random.default_rng(0).uniform(10, 11, (2, 20)), [[0, 0, 30], [0, 0, 30]]))
    study = make_study({"x": x, "y": y}, {"x": x, "y": y, "status": ["required"] * 23}, budget=1e6, radius_km=0.001)
    maps = printed_maps(study, evplanner.solve(study, "myopic").plan)
    assert list(maps.insets) == list(maps.whole.frames) == ["A"]
    numbers = []
    for drawn in (maps.whole, maps.insets["A"]):
        labelled = [mark for mark in drawn.stations if mark.label]
        assert all(np.hypot(*np.subtract(a.label, b.label)) >= 2 * RADIUS for a, b in combinations(labelled, 2))
        numbers += [mark.number for mark in labelled]
    assert sorted(numbers) == list(range(1, 24))


def test_a_stranger_is_given_the_street_the_district_the_position_and_a_street_map():
    extract = read_upload(seaside().xml().replace(b"High Street", b"High &lt;b&gt;"), "town.osm", None)
    study = imported(ImportOptions(population=14_000), extract=extract).study.with_status("relation/1", "required")
    plan = evplanner.solve(study, "milp").plan
    page, maps = PlanHandover(study, plan).report().decode(), printed_maps(study, plan)
    assert "High &lt;b&gt;, Hill · 40.31280,21.78480" in page and "High <b>" not in page
    close_up = maps.close_ups[[station.id for station in plan.stations].index("relation/1")]
    assert ["High <b>"] in [label.lines for label in close_up.labels]
    assert not close_up.fills and len(maps.whole.fills) == 2
    assert LIGHT.water in maps.whole.fills
    assert ["Old Town"] in [label.lines for label in maps.whole.labels]


def test_a_point_with_no_vehicles_is_not_printed_as_demand():
    study = make_study({"x": [0, 2, 4], "vehicles": [4, 0, 1]}, {"x": [0, 3]})
    drawn = printed_maps(study, evplanner.solve(study, "milp").plan).whole
    assert {size: path.count("M") for size, path in drawn.demand.items()} == {8: 1, 4: 1}


def test_the_frames_of_a_dense_city_do_not_overlap():
    x, y = np.hstack((np.random.default_rng(0).normal(10, 2, (2, 200)), [[0, 30], [0, 30]]))
    study = make_study({"x": x, "y": y}, {"x": x, "y": y, "status": ["required"] * 202}, budget=1e6, radius_km=0.001)
    frames = printed_maps(study, evplanner.solve(study, "myopic").plan).whole.frames.values()
    assert len(frames) > 3
    assert all(a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] or b[3] <= a[1] for a, b in combinations(frames, 2))


def test_the_unserved_have_the_scale_of_the_served_and_substations_are_shown():
    study = make_study({"x": [0, 20], "vehicles": [4, 1]}, {"x": [0], "substation": ["North"]}, goal="coverage")
    grid = Substations(("North",), ("",), np.array([[5.0, 0]]), np.array([500.0]), np.zeros(1), np.zeros(1))
    study = replace(study, substations=grid)
    drawn = printed_maps(study, evplanner.solve(study, "milp").plan).whole
    assert (list(drawn.demand), list(drawn.unserved), len(drawn.substations)) == ([8], [4], 1)
