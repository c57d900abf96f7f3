import pytest

from evplanner.files.importing.options import ImportOptions
from evplanner.files.importing.osm import charging, tags
from evplanner.files.importing.osm.extract import read_upload
from tests.importing import imported, reasons
from tests.osm_town import OsmFile, position

OUTPUT = "charging_station:output"


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({}, (1, 0, True)),
        ({"capacity": "4", OUTPUT: "150 kW"}, (0, 4, False)),
        ({"capacity": "2", OUTPUT: "50"}, (0, 2, False)),
        ({"socket:type2": "2", "socket:schuko": "2"}, (2, 0, False)),
        ({"socket:chademo": "1", "socket:type2_combo": "1"}, (0, 1, False)),
        ({"socket:type2": "2", "socket:type2:output": "43 kW"}, (0, 2, False)),
        ({"socket:type2": "2", OUTPUT: "43 kW"}, (0, 2, False)),
        ({"socket:type2": "2", OUTPUT: "44 kW"}, (2, 0, False)),
        ({"socket:type2_combo": "2", OUTPUT: "20 kW"}, (2, 0, False)),
        ({"socket:type2": "1", "socket:type2_combo": "2", OUTPUT: "150 kW"}, (1, 2, False)),
        ({"socket:gb_dc": "3", "socket:gb_ac": "2"}, (2, 3, False)),
        ({"socket:type2": "1", "socket:bosch_3pin": "6"}, (1, 0, False)),
        ({"capacity": "8", "capacity:motorcar": "2", OUTPUT: "11 kW"}, (2, 0, False)),
        ({"capacity": "3", "socket:type2": "3", "socket:type2:output": "1x43 kW, 2x11 kW"}, (2, 1, False)),
        ({"socket:type2": "2", "socket:type2:output": "43 kW;22 kW"}, (1, 1, False)),
        ({"socket:type2": "2", "socket:type2:output": "22 kVA"}, (2, 0, False)),
        ({"capacity": "2", OUTPUT: "250 W"}, (2, 0, False)),
        ({"capacity": "2", OUTPUT: "1.2 MW"}, (0, 2, False)),
        ({"socket:nacs": "4"}, (4, 0, True)),
        ({"socket:nacs": "4", "frequency": "60"}, (4, 0, False)),
        ({"socket:nacs": "4", "socket:nacs:output": "11.5 kW"}, (4, 0, False)),
        ({"socket:nacs": "4", "socket:nacs:output": "250 kW"}, (0, 4, False)),
        ({"socket:nacs": "4", "brand": "Tesla Supercharger"}, (0, 4, False)),
        ({"socket:nacs": "4", "socket:type1_combo": "4"}, (0, 4, False)),
        ({"socket:nema_5_15": "4", "capacity": "4"}, (0, 0, False)),
        ({"socket:nema_5_15": "3", "socket:type1": "2", "capacity": "5"}, (2, 0, False)),
        ({"socket:nema_5_20": "2", "socket:type1": "2", "capacity": "2"}, (2, 0, False)),
        ({"socket:nema_14_50": "2"}, (2, 0, False)),
    ],
)
def test_chargers_from_tags(given, expected):
    assert charging.chargers(given, 22) == expected


@pytest.mark.parametrize(
    ("given", "for_cars"),
    [
        ({}, True),
        ({"bicycle": "no"}, True),
        ({"bicycle": "yes", "motorcar": "yes"}, True),
        ({"scooter": "yes", "socket:type2": "2"}, True),
        ({"bicycle": "yes", "socket:schuko": "4"}, False),
        ({"scooter": "designated"}, False),
        ({"socket:bosch_5pin": "2"}, False),
        ({"motorcar": "no", "socket:type2": "2"}, False),
        ({"bus": "designated", "socket:type2_combo": "2"}, False),
    ],
)
def test_only_chargers_for_cars_count(given, for_cars):
    osm = OsmFile()
    osm.node(0, 0, amenity="charging_station", **given)
    result = imported(ImportOptions(include_private=True), extract=read_upload(osm.xml(), "a.osm", None))
    assert (result.sites is not None, [*reasons(result).values()]) == (
        for_cars,
        [] if for_cars else ["it does not charge cars"],
    )


def read(osm, **options):
    return imported(ImportOptions(**options), extract=read_upload(osm.xml(), "a.osm", None))


def installed(sites):
    return list(zip(sites.installed_level2.tolist(), sites.installed_level3.tolist(), strict=True))


def test_a_station_with_only_level_1_sockets_is_left_out():
    osm = OsmFile()
    osm.node(0, 0, amenity="charging_station", **{"socket:nema_5_15": 2})
    assert reasons(read(osm)) == {"node/1": "it has only Level 1 chargers"}


@pytest.mark.parametrize(
    ("stated", "access"),
    [("private;employees", "private"), ("customers; private", "customers"), ("customers;yes", "public")],
)
def test_access_may_have_several_values(stated, access):
    osm = OsmFile()
    osm.node(0, 0, amenity="parking", access=stated)
    assert read(osm, include_private=True).sites.extra["access"] == (access,)
    assert tags.is_drivable({"highway": "service", "motor_vehicle": "agricultural;destination"})
    assert not tags.is_drivable({"highway": "service", "motor_vehicle": "agricultural;forestry"})


SLOW = {"man_made": "charge_point", "socket:type2": 2}
FAST = {"man_made": "charge_point", "socket:type2_combo": 1, "socket:chademo": 1}


def test_a_station_has_the_sockets_of_its_charge_points_unless_it_lists_its_own():
    osm = OsmFile()
    osm.square(0, 0, 0.3, amenity="charging_station")
    osm.node(0.25, 0.25, **SLOW)
    osm.node(0, 0.1, **FAST)
    osm.node(0, 0.2, **FAST)
    osm.node(0.1, 0, **FAST, operational_status="broken")
    osm.node(5, 0, amenity="charging_station", operator="Ours", **{"socket:type2": 4})
    osm.node(5.02, 0, **SLOW)
    osm.node(5.04, 0, **SLOW)
    osm.node(5.06, 0, **FAST, operator="Theirs")
    osm.node(9, 0, **SLOW)
    osm.node(9.02, 0, **SLOW)
    assert sorted(installed(read(osm).sites)) == [(0, 1), (2, 2), (4, 0), (4, 0)]


def test_a_site_relation_is_one_place_among_its_members():
    osm = OsmFile()
    osm.site([("node", osm.node(0, 0, **SLOW)), ("node", osm.node(2, 0, **FAST))], amenity="charging_station")
    osm.site([("node", osm.node(0, 5, amenity="charging_station", capacity=2))], amenity="charging_station")
    spaces = [("way", osm.square(x, 3, 0.01, amenity="parking_space")) for x in (4, 4.2)]
    osm.site(spaces, amenity="parking", capacity=40)
    osm.site([("way", osm.square(7, 7, 0.1, amenity="parking"))], amenity="parking", name="Campus", capacity=90)
    result = read(osm)
    sites = result.sites
    assert (sites.ids, reasons(result)) == (("way/3", "relation/3", "relation/1", "relation/2"), {})
    assert installed(sites)[2:] == [(2, 1), (2, 0)]
    assert sites.xy[1:3].ravel() == pytest.approx([*position(4.1, 3), *position(1, 0)])
    assert (sites.names[0], sites.places[1]) == ("Campus", 40)


def test_garages_are_found_once_by_their_entrances_and_lock_ups_are_private():
    osm = OsmFile()
    osm.square(0, 0, 0.3, amenity="parking", parking="surface", name="Square")
    osm.node(0.3, 0.2, amenity="parking_entrance")
    osm.node(-0.3, 0.2, amenity="parking_entrance", parking="underground")
    osm.node(5, 0, amenity="parking_entrance", name="Mall", access="customers", capacity=300)
    osm.node(5.6, 0, amenity="parking_entrance", name="Mall")
    osm.node(9, 0, amenity="parking", access="private")
    osm.node(9.1, 0, amenity="parking_entrance")
    osm.node(12, 0, amenity="parking", parking="garage_boxes")
    result = imported(extract=read_upload(osm.xml(), "a.osm", None))
    sites = result.sites
    assert list(zip(sites.names, sites.extra["kind"], sites.extra["access"], strict=True)) == [
        ("Garage", "garage", "public"),
        ("Mall (customers)", "garage", "customers"),
        ("Square", "car park", "public"),
    ]
    assert sites.places[1] == 300
    assert reasons(result) == {
        "node/5": "it is an entrance of way/1",
        "node/8": "it is an entrance of node/7",
        "node/9": "it is private (access = private)",
        "node/10": "it is an entrance of node/9",
        "node/11": "it is private (parking = garage_boxes)",
    }
