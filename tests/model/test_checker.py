"""Each rule of the model, broken once."""

import math

import pytest

from evplanner import Assignment, Plan, Station, check
from tests.support import make_study

DEMAND = {"x": [0, 4], "vehicles": [10, 20]}
SITES = {"x": [1, 3, 9], "places": [2, 3, 1], "power_kw": [50, 200, 22]}
STATIONS = [("s0", 1, 0), ("s1", 2, 0)]
TRIPS = [("d0", "s0", 10), ("d1", "s1", 20)]


def judge(stations=STATIONS, trips=TRIPS, demand=DEMAND, sites=SITES, **settings):
    plan = Plan(tuple(Station(*row) for row in stations), tuple(Assignment(*row) for row in trips))
    return check(make_study(demand, sites, **settings), plan)


def test_a_good_plan_is_measured():
    plan = judge().plan
    assert (plan.objective, plan.cost, plan.average_km) == (30, 6200, 1)
    assert plan.station_load.tolist() == [10, 20]
    assert plan.station_capacity.tolist() == [12, 24]


def test_weights_and_unserved_vehicles_enter_the_objective():
    demand = {"x": [0, 4, 50], "vehicles": [10, 20, 0], "weight": [1, None, 99]}
    verdict = judge(trips=[("d0", "s0", 6), ("d1", "s1", 20)], demand=demand, unserved_km=7)
    assert verdict.plan.objective == pytest.approx(1 / 10 * (6 * 1 + 4 * 7) + 20)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"stations": [*STATIONS, ("s9", 1, 0)]}, "'s9' is not a site"),
        ({"stations": [*STATIONS, ("s0", 1, 0)]}, "listed 2 times"),
        ({"stations": [("s0", -1, 1), STATIONS[1]]}, "whole numbers"),
        ({"trips": [("d0", "s0", 9.5), TRIPS[1]]}, "whole number"),
        ({"trips": [*TRIPS, ("d7", "s0", 1)]}, "'d7' is not a demand point"),
        ({"stations": [*STATIONS, ("s2", 0, 0)]}, "is new and has no charger"),
        ({"stations": [("s0", 3, 0), STATIONS[1]]}, "places for 2"),
        ({"stations": [("s0", 0, 1), STATIONS[1]]}, "needs 100 kW"),
        ({"max_per_level": 1}, "the most allowed is 1"),
        ({"stations": [STATIONS[0], ("s1", 1, 0)]}, "serves 20 vehicles a day, and its chargers can serve 12"),
        ({"stations": STATIONS[:1]}, "'s1', which is closed"),
        ({"budget": 6199}, "over the budget"),
        ({"radius_km": 0.99}, "beyond the radius"),
        ({"radius_km": 1.2, "detour": 1.3}, "1.300 km away"),
        ({"spacing_km": 2}, "2.000 km apart"),
        ({"trips": [("d0", "s0", 9), TRIPS[1]]}, "the plan serves 9"),
        ({"trips": [("d0", "s0", 11), TRIPS[1]], "unserved_km": 9}, "the plan serves 11"),
        ({"trips": [("d0", "s0", 9), ("d0", "s1", 1), TRIPS[1]], "split": False}, "uses 2 stations"),
        ({"trips": [("d0", "s0", 9), TRIPS[1]], "split": False, "unserved_km": 9}, "served only in part"),
        ({"sites": SITES | {"status": ["", "", "required"]}}, "is required"),
        ({"sites": SITES | {"status": ["", "", "existing"]}}, "is existing"),
        ({"sites": SITES | {"status": ["excluded", "", ""]}}, "is excluded"),
        ({"stations": [STATIONS[0], ("s1", 0, 1)]}, "wastes 2,000.00"),
    ],
)
def test_a_broken_rule_is_named(change, message):
    verdict = judge(**change)
    assert verdict.plan is None
    assert any(message in violation for violation in verdict.violations), verdict.violations


def test_the_number_of_stations_leaves_existing_ones_out():
    plan = Plan((Station("s0", 1, 0), Station("s1", 0, 0)), tuple(Assignment(*trip) for trip in TRIPS))
    sites = SITES | {"status": ["", "existing", ""], "installed_level2": [0, 2, 0]}
    assert check(make_study(DEMAND, sites, stations=1), plan).plan.cost == 2100
    assert "opens 1 new stations" in check(make_study(DEMAND, sites, stations=2), plan).violations[0]


@pytest.mark.parametrize(
    "limits", [{"radius_km": 1}, {"radius_km": 1, "detour": 1.3, "radius_on": "straight"}, {"budget": 6200}]
)
def test_limits_are_included(limits):
    assert judge(**limits).ok


def test_existing_stations_are_exempt_from_spacing_and_from_their_own_limits():
    sites = {"x": [1, 3], "places": [1, 1], "power_kw": [5, 5], "status": ["existing"] * 2, "installed_level3": [3, 3]}
    assert judge([("s0", 0, 0), ("s1", 0, 0)], sites=sites, spacing_km=5).plan.cost == 0


@pytest.mark.parametrize(("places", "gains"), [(2, True), (1, False), (None, False)])
def test_an_existing_station_gains_chargers_only_within_stated_limits(places, gains):
    sites = SITES | {"status": ["", "existing", ""], "installed_level2": [0, 1, 0], "places": [2, places, 1]}
    assert judge([STATIONS[0], ("s1", 1, 0)], sites=sites).ok == gains


def test_latitudes_and_longitudes_are_a_great_circle_apart():
    demand, sites = {"lat": [0], "lon": [179.5]}, {"lat": [0], "lon": [-179.5]}
    verdict = judge([("s0", 1, 0)], [("d0", "s0", 1)], demand, sites, radius_km=math.inf)
    assert verdict.plan.objective == pytest.approx(6371.0088 * math.pi / 180)
