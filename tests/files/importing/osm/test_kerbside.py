import numpy as np
import pytest
from scipy.spatial.distance import pdist

import evplanner
from evplanner.files.importing.options import Assumptions, ImportOptions
from evplanner.files.importing.osm import tags
from evplanner.files.importing.osm.extract import read_extract, read_upload
from evplanner.files.importing.osm.kerbside import OFFER
from evplanner.model.errors import InputError
from evplanner.model.geometry import embed
from evplanner.model.prices.budget import first_budget
from tests.importing import imported, warnings_of
from tests.osm_town import OsmFile, position, town
from tests.support import DATA, needs_data


def options(metres, **more):
    return ImportOptions(assumptions=Assumptions().changed({"kerbside_m": metres}), **more)


def demand_at(x, y, vehicles):
    return "lon,lat,vehicles\n{},{},{}".format(*position(x, y), vehicles)


@pytest.mark.parametrize(
    ("way", "suits"),
    [
        ({}, True),
        ({"maxspeed": "30 mph", "parking:left": "no"}, True),
        ({"maxspeed": "45 mph"}, False),
        ({"maxspeed": "DE:rural"}, False),
        ({"parking:left": "no", "parking:right": "no"}, False),
        ({"parking:lane:both": "no_stopping"}, False),
        ({"parking:both": "lane", "parking:both:restriction": "no_parking"}, False),
        ({"bridge": "yes"}, False),
        ({"junction": "roundabout"}, False),
        ({"highway": "trunk"}, False),
        ({"highway": "service"}, False),
    ],
)
def test_which_streets_have_a_kerb(way, suits):
    assert tags.has_kerb({"highway": "residential"} | way) == suits


def test_kerbside_sites_are_spaced_marked_and_only_on_town_streets_near_the_demand():
    osm = OsmFile()
    osm.way([(0, 0), (1, 0), (9, 0)], highway="residential", name="Mill Lane")
    osm.way([(1, 0), (1, 3)], highway="trunk")
    extract, demand = read_upload(osm.xml(), "a.osm", None), demand_at(1, 0, 30)
    bare = imported(extract=extract, demand=demand)
    assert bare.study is None and OFFER in warnings_of(bare)
    result = imported(options(100), extract=extract, demand=demand)
    sites = result.sites
    assert len(sites) == 9 and pdist(embed(sites.xy, True)).min() >= 0.1
    assert np.all(sites.xy[:, 1] == position(0, 0)[1])
    assert (sites.names[0], set(sites.extra["kind"])) == ("Kerbside 1, Mill Lane", {"kerbside"})
    assert OFFER not in warnings_of(result) and evplanner.solve(result.study, "milp").plan.trip_vehicles.sum() == 30
    with pytest.raises(InputError, match="at least 50 metres"):
        options(0.3)


@pytest.mark.parametrize(
    ("demand", "reason"),
    [(demand_at(0, 1, 900), "can carry only"), (demand_at(12, 1, 9), "over 2 km"), (demand_at(0, 1, 9), "")],
)
def test_they_are_offered_where_the_sites_cannot_carry_or_reach_the_demand(demand, reason):
    warnings = warnings_of(imported(extract=read_upload(town().xml(), "town.osm", None), demand=demand))
    assert reason in warnings and (OFFER in warnings) == bool(reason)


@needs_data
@pytest.mark.slow
def test_porto_alegre_can_serve_nearly_everyone_once_the_offer_is_taken():
    extract = read_extract(DATA / "osm" / "porto_alegre.osm.pbf", None)
    census = (DATA / "osm" / "porto_alegre_hexgrid.csv").read_bytes()
    assert OFFER in warnings_of(imported(extract=extract, demand=census))
    study = imported(options(300), extract=extract, demand=census).study
    assert first_budget(study).served >= 0.99 * study.demand.vehicles.sum()
