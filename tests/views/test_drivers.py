"""A simulation's maps, chart and tables."""

from dataclasses import replace

import numpy as np
import pytest

import evplanner
from evplanner import Plan, Station
from evplanner.analysis.drivers.demands import under_demands
from evplanner.analysis.drivers.findings import busiest, idle, in_100
from evplanner.analysis.drivers.hours import hours_of
from evplanner.model.rollout.plans import Period
from evplanner.model.substations import Substations
from evplanner.views.charts.hours import by_hour
from evplanner.views.colors import LIGHT
from evplanner.views.map.drivers import failure_layers, moment_layers
from tests.street import street_with_uses

PLAN = Plan((Station("s1", 1, 1), Station("s2", 20, 0)), ())


@pytest.fixture(scope="module")
def simulation():
    study = street_with_uses()
    grid = Substations(("a",), ("Mill",), np.zeros((1, 2)), *np.array([[90.0], [50.0], [1.0]]))
    sites = replace(study.sites, extra={"substation": ("a", "a", "")})
    return evplanner.simulate(replace(study, sites=sites, substations=grid), PLAN)


def positions(layers):
    return {layer.key.label: [row["p"][0] for row in layer.rows] for layer in layers if layer.key}


def test_the_map_shows_who_fails_where_and_which_stations_matter(simulation):
    night = positions(failure_layers(simulation, "night", LIGHT))
    assert (night["No station in reach"], night["Give up"]) == ([6], [0.1, 2.1])
    assert positions(failure_layers(simulation, "fast", LIGHT))["Give up"] == [3.1]
    assert (busiest(simulation).tolist(), idle(simulation).tolist()) == ([1, 0], [2])


def test_stations_fill_and_empty(simulation):
    day = np.array([[1, 0], [1, 2], [0, 3]])
    shown = [positions(moment_layers(replace(simulation, day=day), frame, LIGHT)) for frame in (0, 1)]
    assert [moment["Every charger taken"] for moment in shown] == [[0], [2]]


@pytest.mark.parametrize(("upgrades", "kw"), [((), 90), (("a",), 140)])
def test_a_substation_is_charted_against_its_headroom(simulation, upgrades, kw):
    _, substation, *stations = hours_of(simulation, upgrades)
    assert (substation.label, substation.chargers, len(stations)) == ("Substation Mill (a)", 2, 3)
    series = by_hour(substation).data
    assert set(series[-1].y) == {kw}
    assert series[2].y[:24] == pytest.approx(simulation.station_load.kw[1])


def test_more_demand_and_fewer_chargers_fail_more_drivers():
    rows = under_demands([Period(2030, street_with_uses(), PLAN)])
    assert [(row.year, row.group) for row in rows] == [(2030, "all"), (2030, "night"), (2030, "fast")]
    today, half, planned, double = (share for share, _ in rows[2].shares)
    assert 0 < half < planned < double < today == 1


def test_a_figure_carries_its_error_while_that_shows():
    assert (in_100(0.1234, 0.004), in_100(1, 0.0001)) == ("12.3 ± 0.4", "100.0")
