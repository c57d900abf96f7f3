import numpy as np
import pytest

import evplanner
from evplanner.files.importing.options import Assumptions, ImportOptions
from evplanner.files.importing.osm.extract import read_upload
from evplanner.model.prices.placeholders import price_mark
from tests.importing import imported, reasons, warnings_of
from tests.osm_town import OsmFile, position, suburb

pytestmark = pytest.mark.usefixtures("private_cache")


def houses_and_flats():
    """Houses in the west and flats in the east, with shops and a main road south of them."""
    osm = OsmFile()
    suburb(osm, 0)
    suburb(osm, 3, building="apartments")
    osm.way([(0, 0), (0, -1), (1, -1), (3, -1), (3, 0)], highway="primary")
    osm.node(1, -1.1, shop="supermarket")
    osm.square(1.2, -1.1, 0.05, amenity="parking", access="yes", capacity=200, name="Large")
    osm.node(2, -1.05, amenity="fuel", name="Pumps")
    return osm


def with_uses(osm, tables=None, population=20_000, **assumed):
    options = ImportOptions(assumptions=Assumptions.usual(True).changed(assumed), population=population, uses=True)
    return imported(options, extract=osm and read_upload(osm.xml(), "a.osm", None), **tables or {})


def demand_of(study, name):
    return study.demand.stated.by_use[name][1]


def site(study, name):
    sites = study.sites
    row = next(row for row, own in enumerate(sites.names) if own.startswith(name))
    figures = (sites.places, sites.site_cost, sites.max_level2, sites.max_level3)
    return [None if np.isnan(cells[row]) else cells[row] for cells in figures]


def test_each_use_is_where_its_drivers_are():
    result = with_uses(houses_and_flats())
    study = result.study
    assert [use.name for use in study.uses] == ["overnight", "daytime", "fast"]
    night = demand_of(study, "overnight")
    electric = np.array(night.extra["population"], dtype=float) * 0.05
    flats = night.xy[:, 0] > position(2.5, 0)[0]
    assert night.vehicles[flats].sum() / electric[flats].sum() == pytest.approx(0.5, abs=0.02)
    assert night.vehicles[~flats].sum() / electric[~flats].sum() == pytest.approx(0.15, abs=0.02)
    without = night.vehicles.sum()
    day = demand_of(study, "daytime")
    assert np.allclose(day.xy, [position(1, -1.1)])
    assert day.vehicles.sum() == pytest.approx((0.63 * without + 0.11 * (1000 - without)) / 7, abs=1)
    fast = demand_of(study, "fast")
    assert fast.vehicles.sum() == pytest.approx((0.55 * without + 0.14 * (1000 - without)) / 7, abs=1)
    assert fast.vehicles[fast.xy[:, 1] < position(0, -0.2)[1]].sum() / fast.vehicles.sum() > 0.5
    assert study.about.electric_cars == 1000 and "AFIR asks for 1.3 kW" in result.findings.first_plan


@pytest.mark.slow
def test_the_first_plan_serves_most_of_each_use():
    study = with_uses(houses_and_flats(), population=4000).study
    plan = evplanner.solve(study, gap=0.02, time_limit=20).plan
    for use, own in zip(study.uses, plan.by_use, strict=True):
        assert own.trip_vehicles.sum() >= 0.8 * use.study.demand.vehicles.sum()


@pytest.mark.parametrize("share", [0.1, 0.9])
def test_a_stated_share_with_no_charger_is_kept(share):
    study = with_uses(houses_and_flats(), public_share=share).study
    assert demand_of(study, "overnight").vehicles.sum() == 1000 * share


def test_each_kind_of_site_has_its_own_figures_which_can_be_changed():
    osm = houses_and_flats()
    osm.square(2.5, -1.1, 0.0096, amenity="parking", name="Tiny")
    study = with_uses(osm).study
    assert site(study, "Large") == [12, 15_000, None, None]
    assert site(study, "Tiny") == [1, 8_000, None, 0]
    assert site(study, "Pumps") == [4, 15_000, 0, None]
    assert site(study, "Kerbside") == [6, 6_000, None, 0]
    assert set(study.sites.extra["access"]) == {"public", "not known"}
    changed = with_uses(osm, **{"fuel_station.levels": "both", "fuel_station.cost": 5}).study
    assert site(changed, "Pumps") == [4, 5, None, None]


def test_closed_grounds_are_left_out_and_plots_that_touch_are_one():
    osm = houses_and_flats()
    osm.square(0, -3, 0.5, amenity="school")
    osm.square(2, -3, 0.5, landuse="industrial", industrial="port")
    school = osm.node(0, -3, amenity="parking")
    port = osm.node(2, -3, amenity="parking")
    osm.node(2, -3.2, amenity="parking", access="yes", name="Ferry")
    pound = osm.node(4, -3, amenity="parking", name="Vehicle Pound")
    first = osm.square(5, -1, 0.05, amenity="parking", capacity=12, name="Twin")
    second = osm.square(5.1, -1, 0.05, amenity="parking", capacity=8)
    osm.way([(3, -1), (2, -2.6), (2.3, -2.6)], highway="residential")
    result = with_uses(osm)
    why = reasons(result)
    assert (why[f"node/{school}"], why[f"node/{port}"]) == ("it is inside a school", "it is inside a port")
    assert "pound" in why[f"node/{pound}"] and f"touches way/{first}" in why[f"way/{second}"] and len(why) == 4
    assert site(result.study, "Twin")[0] == 5
    kerbs = result.sites.xy[np.array(result.sites.extra["kind"]) == "kerbside"]
    assert kerbs[:, 1].min() > position(0, -2.5)[1]
    plain = imported(extract=read_upload(osm.xml(), "a.osm", None))
    assert len(plain.sites) == 8 and not plain.study.has_uses and np.isnan(plain.sites.site_cost).all()


def test_money_has_the_towns_sign_only_once_a_rate_is_given():
    unset = with_uses(houses_and_flats(), currency="€")
    assert unset.study.settings.currency == "$" and "dollar_rate" in warnings_of(unset)
    study = with_uses(houses_and_flats(), currency="kr", dollar_rate=10).study
    assert (study.settings.currency, study.settings.level2.cost, study.settings.level3.cost) == ("kr", 44_000, 700_000)
    assert site(study, "Kerbside")[1] == 60_000 and price_mark(study) == "placeholder prices"


def test_a_census_becomes_uses_with_or_without_a_map_and_a_table_of_vehicles_does_not():
    at = "{},{}".format(*position(4, 1))
    study = with_uses(houses_and_flats(), {"demand": f"lon,lat,electric cars\n{at},200"}).study
    assert demand_of(study, "overnight").vehicles.tolist() == [100]
    result = with_uses(None, {"demand": f"lon,lat,electric cars\n{at},200", "sites": f"lon,lat\n{at}"})
    assert demand_of(result.study, "overnight").vehicles.tolist() == [60] and "No shops" in warnings_of(result)
    result = with_uses(houses_and_flats(), {"demand": f"lon,lat,vehicles\n{at},20"})
    assert not result.study.has_uses and "one demand and no uses" in warnings_of(result)


def test_a_coarse_census_is_spread_over_the_homes_and_keeps_each_areas_people():
    areas = {"West": (1, 1, 1000), "East": (4, 1, 9000), "Beyond": (9, 1, 500)}
    rows = "".join("\n{},{},{},{}".format(name, *position(x, y), people) for name, (x, y, people) in areas.items())
    night = demand_of(with_uses(houses_and_flats(), {"demand": f"name,lon,lat,population{rows}"}).study, "overnight")
    people = np.array(night.extra["population"], dtype=int)
    assert [people[np.array(night.names) == name].sum() for name in areas] == pytest.approx([1000, 9000, 500], abs=2)
    assert night.names.count("West") > 20 and night.names.count("Beyond") == 1 and len(set(night.ids)) == len(night)


def test_a_lone_inn_gets_no_daily_visit_by_rounding():
    osm = houses_and_flats()
    osm.node(1.1, -1.1, shop="mall")
    for x in range(10, 40, 3):
        osm.node(x, 0, amenity="pub")
    assert demand_of(with_uses(osm).study, "daytime").xy[:, 0].max() < position(2, 0)[0]


def test_a_village_too_small_for_some_uses_has_the_others():
    study = with_uses(houses_and_flats(), population=40).study
    assert [use.name for use in study.uses] == ["overnight"]
