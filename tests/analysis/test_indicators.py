import numpy as np
import pytest

import evplanner
from evplanner.analysis import indicators
from evplanner.analysis.figure import Figure
from evplanner.model.compiled.bottleneck import bottleneck
from evplanner.model.compiled.problem import compile_problem
from tests.support import make_study


def solved(study):
    return study, evplanner.solve(study, "milp").plan


def values(figures):
    return {figure.label: figure.value for figure in figures}


def test_trips_are_weighted_by_vehicles_and_shares_count_the_unserved():
    demand = {"x": [1, 2, 4, 50], "vehicles": [8, 1, 1, 10], "weight": [1, 9, 9, 1], "District": ["a", "a", "", "far"]}
    study, plan = solved(make_study(demand, {"x": [0]}, unserved_km=100))
    assert indicators.trips(study, plan) == indicators.Trips(20, 10, 0.5, 1.4, 2.0, 4.0, (0.4, 0.45, 0.5))
    groups = indicators.by_group(study, plan)["District"]
    assert groups["a"].average_km == pytest.approx(10 / 9)
    assert groups["(blank)"].longest_km == 4
    assert (groups["far"].share_served, groups["far"].average_km) == (0, None)


def test_spend_by_kind_adds_up_to_the_cost():
    study, plan = solved(make_study({"x": [0], "vehicles": [55]}, {"x": [1], "site_cost": [700]}))
    found = values(indicators.network(study, plan))
    assert [found[f"Spend on {kind}"] for kind in ("sites", "Level 2", "Level 3")] == [700, 2000, 6000]
    assert (found["Total cost"], found["Utilisation"]) == (8700, 55 / 60)
    assert indicators.gain(study, plan) == []


def test_gain_compares_with_the_chargers_that_stand_today():
    sites = {"x": [0, 4, 20], "status": ["existing", "", ""], "installed_level2": [1, 0, 0]}
    found = values(indicators.gain(*solved(make_study({"x": [3, 20], "vehicles": [30, 10]}, sites))))
    assert list(found.values()) == [0.75, 0.3, 28, 3.0, 1.0]


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, []),
        ({"budget": 2500}, ["Budget"]),
        ({"stations": 1, "radius_km": 3}, ["Number of stations", "Radius"]),
        ({"spacing_km": 4}, ["Spacing"]),
        ({"level2.vehicles_per_day": 5}, ["Capacity"]),
    ],
)
def test_only_limits_that_bind_are_named(settings, expected):
    study, plan = solved(make_study({"x": [0, 3], "vehicles": [5, 5]}, {"x": [0, 3]}, **settings))
    assert [limit.partition(":")[0] for limit in indicators.binding_limits(study, plan)] == expected


def test_nearly_everyone_does_not_read_as_everyone():
    assert [Figure("", share, "share").text() for share in (0.99999, 1.0, None)] == ["99.9%", "100.0%", "–"]


@pytest.mark.parametrize("scale", [1, 10**10])
def test_the_bottleneck_is_the_group_that_its_sites_fail(scale):
    problem = compile_problem(make_study({"x": [0, 1, 20]}, {"x": [0, 20]}))
    found = bottleneck(problem.pairs, np.array([6, 7, 3]) * scale, np.array([10, 50]) * scale)
    assert (found.points.tolist(), found.sites.tolist(), found.short) == ([True, True, False], [True, False], 3 * scale)
