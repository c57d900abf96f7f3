"""Each layer of a map follows the use on show."""

import numpy as np
import pytest

import evplanner
from evplanner.analysis.use_edits import add_use_from_column, with_typical_uses
from evplanner.report.plan import PlanHandover
from evplanner.report.printed_map.maps import printed_maps
from evplanner.views.colors import LIGHT
from evplanner.views.map.plan import plan_layers
from evplanner.views.map.steering import catchment_layers, reach_layers
from tests.osm_town import town
from tests.street import street_with_uses
from tests.support import make_study


@pytest.fixture(scope="module")
def street():
    study = street_with_uses()
    return study, evplanner.solve(study, "milp").plan


def rows_of(study, plan, **options):
    return {layer.name: list(layer.rows) for layer in plan_layers(study, plan, LIGHT, **options)}


def test_one_use_has_its_own_demand_trips_gaps_and_stations(street):
    night = rows_of(*street, only="night")
    fast = rows_of(*street, only="fast")
    assert [len(night[name]) for name in ("demand", "trips", "unserved", "stations")] == [3, 3, 1, 3]
    assert [len(fast[name]) for name in ("demand", "trips", "unserved", "stations")] == [1, 1, 0, 1]
    assert len(fast["other-stations"]) == 2 and not any(row["three"] for row in night["stations"])
    assert night["unserved"][0]["tip"] == "Demand d3\nnight: 0 cars served, 28 left out"
    assert "fast: 6 of 48 visits a day" in fast["stations"][0]["tip"]


def test_a_station_is_as_busy_as_the_use_on_show_finds_it(street):
    def bands(only):
        rows = rows_of(*street, only=only, busy=True)
        return [len(rows[f"busy-{band}"]) for band in range(4)]

    assert bands("fast") == [0, 0, 1, 0]
    assert bands("night") == bands("") == [0, 0, 0, 3]


def test_each_use_reaches_its_own_way_from_the_stations_that_serve_it(street):
    night, fast = reach_layers(*street, LIGHT)
    assert (night.key.label, len(night.rows)) == ("night: Radius 0.4 km", 3)
    assert np.ptp(fast.rows[0]["p"], axis=0) == pytest.approx([6, 6]) and len(fast.rows) == 1


def test_the_uses_of_one_place_share_a_dot_and_its_tip():
    study = add_use_from_column(
        make_study({"x": [0, 1], "vehicles": [5, 2], "cabs": [3, 0]}, {"x": [0]}), "taxi", "cabs"
    )
    tips = [row["tip"] for row in rows_of(study, None)["demand"]]
    assert tips == ["Demand d0\ngeneral: 5 visits a day\ntaxi: 3 visits a day", "Demand d1\ngeneral: 2 visits a day"]


def test_the_notebook_and_the_report_show_one_use(street):
    study, plan = street
    layers = {layer["name"]: layer["rows"] for layer in evplanner.plot(study, plan, use="fast").scene["layers"]}
    assert len(layers["trips"]) == 1
    with pytest.raises(evplanner.InputError, match="unknown use 'taxi'"):
        evplanner.plot(study, plan, use="taxi")
    maps = printed_maps(study, plan).by_use
    assert [(len(one.stations), bool(one.unserved)) for one in maps.values()] == [(3, True), (1, False)]
    assert "Map of the use night" in PlanHandover(study, plan).report().decode()


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_route_follows_the_footways_or_the_roads_of_its_use(tmp_path):
    (tmp_path / "town.osm").write_bytes(town().xml())
    study = with_typical_uses(evplanner.import_study(osm=tmp_path / "town.osm", population=20_000))
    plan = evplanner.solve(study, "milp", gap=0.2).plan
    for use, own in zip(study.uses, plan.by_use, strict=True):
        site = int(own.trip_site[0])
        routes, _ = catchment_layers(study, plan, site, LIGHT, use.name)
        network = study.roads if use.name == "fast" else study.roads.on_foot
        origins = use.study.demand.xy[own.trip_demand[own.trip_site == site]]
        expected = network.routes(origins, study.sites.xy[site])
        assert [row["p"] for row in routes.rows] == [np.round(line, 5).tolist() for line in expected]
