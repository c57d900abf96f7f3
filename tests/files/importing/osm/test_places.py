import pytest

from evplanner.files.importing.options import ImportOptions
from evplanner.files.importing.osm import charging
from evplanner.files.importing.osm.extract import read_upload
from tests.importing import imported, reasons
from tests.osm_town import OsmFile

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
