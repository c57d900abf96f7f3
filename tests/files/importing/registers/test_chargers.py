import json

import pytest

from evplanner.files.importing.options import ImportOptions
from evplanner.files.importing.outputs import finding_lines
from evplanner.model.errors import InputError
from tests.importing import imported, placed, readings, reasons, warnings_of


def installed(result):
    return list(zip(result.sites.installed_level2.tolist(), result.sites.installed_level3.tolist(), strict=True))


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ("aantal_laadpunten,vermogen\n2,11\n4,150", [(2, 0), (0, 4)]),
        ("Nº_de_cone,zzz\n3,22\n1,50\n2,7.4", [(3, 0), (0, 1), (2, 0)]),
        ("qqq,zzz\n2,AC\n4,AC\n2,DC\n1,DC\n2,AC", [(2, 0), (4, 0), (0, 2), (0, 1), (2, 0)]),
        ("완속충전기대수,급속충전기대수\n3,1\n0,2", [(3, 1), (0, 2)]),
        ("Slow,Fast,Rapid\n1,2,\n,4,3", [(3, 0), (4, 3)]),
        ("nb_7kW,nb_22kW,nb_50kW\n1,2,0\n0,0,3", [(3, 0), (0, 3)]),
        ("Type 2,CCS,CHAdeMO\n4,2,2\n2,0,0\n0,0,1", [(4, 2), (2, 0), (0, 1)]),
        ("ports,DC ports\n6,2\n3,0", [(4, 2), (3, 0)]),
        ("ports,is_fast_dc\n6,True\n3,False", [(0, 6), (3, 0)]),
        ("speed\nFast\nRapid\nSlow", [(1, 0), (0, 1), (1, 0)]),
        ("speed\nFast\nSlow", [(0, 1), (1, 0)]),
        ("Level\n1\n2\n3", [(1, 0), (0, 1)]),
        ("plugs,rating\n8,2x350kW & 6x175kW\n2,22 kW", [(0, 8), (2, 0)]),
        ("connectors,types\n3,CCS + CHAdeMO + Type 2\n4,CCS / CHAdeMO\n2,Type 2", [(0, 1), (0, 2), (2, 0)]),
        ("charge points,types\n2,CCS + Type 2\n1,CCS + Type 2", [(1, 1), (0, 1)]),
        ("sockets,kW\n2,44\n2,50", [(2, 0), (0, 2)]),
        ("plug1,kw1,plug2,kw2\nType 2,7,Type 2,7\nType 2,7,3-pin,3\nCCS,50,Type 2,22", [(2, 0), (1, 0), (0, 1)]),
        ("plug1,kw1,plug2,kw2\nGB/T,60,CCS,60\nType 2,7,Type 2,7", [(0, 1), (2, 0)]),
        ("details\nType 2 22kW (x2)\n1 post for 2 cars", [(2, 0), (2, 0)]),
        ("ports,Port 1 plug,Port 2 plug\n2,J1772,J1772\n2,NEMA 5-20R,J1772", [(2, 0), (1, 0)]),
        ("power\nDC 120kW/60kW\n22 kW; 22 kW", [(0, 1), (2, 0)]),
        ("connector type\n" + "unknown\n" * 9 + "ccs2", [(1, 0)] * 9 + [(0, 1)]),
        ("plugs,Num_installed\nCCS + CHAdeMO,1\nCCS + CHAdeMO,3\nCCS,0", [(0, 1), (0, 3)]),
        ("Three phase,Type 2,Tesla,Odd plugs\n0,4,0,0\n0,2,2,0\n1,6,0,2", [(4, 0), (4, 0), (6, 0)]),
        ("name,operator,kW\nRapid City Mall,Tesla,\nDC Plaza,Fastned,", [(1, 0), (1, 0)]),
        ("owner,kW\nPrivate,11\nPublic,11", [(1, 0), (1, 0)]),
        ("aaa,bbb\nPubblico,Attivo\nPrivato,Attivo\nPubblico,Non attivo", [(1, 0)]),
        ("is_closed,kW\nTrue,11\nFalse,50", [(0, 1)]),
        ("publish,kW\nTrue,11\nFalse,50", [(1, 0)]),
        ("charging_when_closed,kW\nTrue,11\nFalse,50", [(1, 0), (0, 1)]),
        ("status\nSuspendedEV\nSUSPENDED_EVSE\nSuspended", [(1, 0), (1, 0)]),
        ("connector.maximumCurrent,kW\n32,22\n125,50", [(1, 0), (0, 1)]),
        ("DataQualityLevel\n1\n3\n3", [(1, 0)] * 3),
        ("zz\nAvailable\nOutOfService\nInUse", [(1, 0), (1, 0)]),
        ("station_deux_roues,kW\nTrue,3.7\nFalse,50", [(0, 1)]),
        ("bicycle,motorcar,kW\nyes,yes,50\nyes,no,3.7", [(0, 1)]),
        ("public_toilets,kW\nno,50\nyes,11", [(0, 1), (1, 0)]),
        ("status\n0\n1\n2", [(1, 0)] * 3),
        ("plug,kW\nNACS,11\nNACS,250", [(1, 0), (0, 1)]),
        ("vehicle type,kW\nmoto,3\ncotxe i moto,7", [(1, 0)]),
    ],
)
def test_registers_by_their_values_and_the_ideas_in_their_headers(table, expected):
    assert installed(imported(existing=placed(table))) == expected


@pytest.mark.parametrize(
    ("header", "rows", "expected"),
    [
        ("evse_id,plug", ["1,E1,CCS", "1,E1,CHAdeMO", "1,E2,Type 2"], [(1, 1)]),
        ("evse_id,plug", ["1,E1,CCS", "1,E2,CHAdeMO"], [(0, 2)]),
        ("plug,kW", ["1,CCS,50", "1,CHAdeMO,50", "2,Type 2,22", "2,Type 2,22"], [(0, 1), (2, 0)]),
        ("connector no,kW", ["1,1,22", "1,2,22", "2,1,22", "2,2,22"], [(2, 0), (2, 0)]),
        ("sockets", ["1,2", "1,2", "2,2", "2,2", "3,2", "4,2"], [(4, 0), (4, 0), (2, 0), (2, 0)]),
        ("chargers", ["1,4", "1,4", "2,6", "2,6", "3,3", "3,3", "4,2", "4,2"], [(4, 0), (6, 0), (3, 0), (2, 0)]),
        ("chargers,status", ["1,3,active", "1,3,active", "1,3,broken"], [(2, 0)]),
    ],
)
def test_several_rows_at_a_station(header, rows, expected):
    assert installed(imported(existing=f"lon,lat,{header}\n" + "\n".join(f"9,48.{row}" for row in rows))) == expected


def test_the_other_facts_of_a_numbered_plug_are_no_count_and_no_power():
    facts = ("Type", "OutputCurrent", "RatedOutputKW", "ChargeMode", "TetheredCable", "Phases")
    header = ",".join(f"connector{number}{fact}" for number in (1, 2) for fact in facts)
    rows = "0,Type 2,32,7,3,1,3,Type 2,32,7,3,1,3\n1,CCS,125,50,4,1,3,CHAdeMO,125,50,4,1,3"
    result = imported(existing=placed(f"accessRestrictionFlag,{header}\n{rows}"))
    assert installed(result) == [(2, 0), (0, 1)]
    assert "row 3: the column 'accessRestrictionFlag' is not used" in warnings_of(result)


UNKNOWN = placed("charger type,status\nAC,Active\nTurbo,Active\nTurbo,Paused\nDC,Paused")


def test_values_that_are_not_understood_are_named_with_their_rows_and_can_be_explained():
    result = imported(existing=UNKNOWN)
    assert readings(result) == {
        "Active": "working",
        "Paused": "working?",
        "AC": "level2",
        "Turbo": "level2?",
        "DC": "level3",
    }
    assert "rows 3, 4: Level 2 is assumed, since the level is not understood" in warnings_of(result)
    said = imported(
        existing=UNKNOWN, corrections={"values": {"current": {"turbo": "level3"}, "status": {"Paused": "closed"}}}
    )
    assert (installed(said), list(reasons(said)), warnings_of(said)) == ([(1, 0), (0, 1)], [4, 5], "")
    assert said.findings.figures == {
        "Existing stations": 2,
        "Level 2 chargers": 1,
        "Level 3 chargers": 1,
        "Rows left out": 2,
    }


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"current": {"Turbo": "quick"}}, "cannot mean 'quick'. Choose from: level1, level2, level3"),
        ({"current": {"Trubo": "level3"}}, "no row has the value 'Trubo' under 'charger type'"),
        ({"name": {"A": "B"}}, "unknown meaning 'name'"),
    ],
)
def test_explanations_that_do_not_fit(values, message):
    with pytest.raises(InputError, match=message):
        imported(existing=UNKNOWN, corrections={"values": values})


def test_unused_columns_that_may_matter_are_named():
    told = warnings_of(
        imported(existing=placed("xq,status,works status\n3,active,done\n7,active,planned\n5,active,done"))
    )
    assert "the column 'xq' is not used, but may count the chargers" in told
    assert "row 3: the column 'works status' is not used, but says 'planned'" in told


@pytest.mark.parametrize(
    ("table", "expected", "warning"),
    [
        ("odd,medium,rapid,total\n3,4,0,7\n0,2,1,3", [(4, 0), (2, 1)], "row 2: 'total' says more chargers"),
        ("evses,statuses\n4,AVAILABLE; OUTOFORDER\n2,OUTOFORDER", [(4, 0)], "the status is not understood"),
        ("scheme\nPrivate funds\nPrivate funds\nCity", [(1, 0)] * 3, "'scheme' is not used, but says 'Private"),
        ("plug,kW\nCCS,50\nCCS,12.8", [(0, 1), (1, 0)], "row 3: a DC or rapid charger has no more than 22 kW"),
        ("chargers\n2\n125", [(2, 0), (125, 0)], "row 3: up to 125 chargers are counted at one station"),
    ],
)
def test_a_doubtful_count_is_said(table, expected, warning):
    result = imported(existing=placed(table))
    assert installed(result) == expected
    assert warning in warnings_of(result)


def records(*fields):
    return json.dumps([{"lat": 48 + at / 1000, "lon": 9} | own for at, own in enumerate(fields)])


def test_a_location_that_lists_no_charge_point_has_none():
    result = imported(existing=records({"evses": [{"connectors": [{"standard": "CHADEMO"}]}]}, {"evses": []}))
    assert installed(result) == [(0, 1)]
    assert "lists no charge point" in reasons(result)[2]


def test_a_list_of_one_may_be_written_as_the_bare_record():
    ccs, slow = {"connectorType": "iec62196T2COMBO", "maxPowerAtSocket": 50_000}, {"maxPowerAtSocket": 22_000}
    points = ({"connector": ccs}, {"connector": [ccs, slow]}, [{"connector": slow}, {"connector": [ccs, ccs]}])
    result = imported(existing=records(*({"station": {"refillPoint": point}} for point in points)))
    assert installed(result) == [(0, 1), (0, 1), (1, 1)]


def test_the_other_lists_inside_a_charge_point_are_no_charge_points():
    point = {"chargingPoint": {"connector": [{"maxPowerAtSocket": 150_000}], "energy": [{"isGreen": True}]}}
    assert installed(imported(existing=records({"station": [{"refillPoint": [point, point]}]}))) == [(0, 2)]


def test_a_field_is_no_station_id_for_the_names_of_the_records_around_it():
    fields = {"locationReference": {"address": {"postcode": "70173"}}, "station": {"identification": ["rfid"]}}
    assert installed(imported(existing=records(fields, fields))) == [(1, 0), (1, 0)]


def test_a_placemark_with_a_field_for_each_post():
    post = json.dumps({"connectors": [{"power": 22}, {"power": 22}]})
    fields = f'<Data name="device"><value>{post}</value></Data>' * 3
    mark = f"<ExtendedData>{fields}</ExtendedData><Point><coordinates>9,48</coordinates></Point>"
    assert installed(imported(existing=f"<kml><Placemark>{mark}</Placemark></kml>")) == [(6, 0)]


def test_a_value_that_was_understood_is_listed_and_can_be_changed():
    table = placed("level\n2\n3-fast\n3-fast")
    assert "'3-fast' (2 rows): Level 3; '2' (1 row): Level 2" in "".join(
        finding_lines(imported(existing=table).findings)
    )
    said = imported(existing=table, corrections={"values": {"current": {"3-fast": "level2"}}})
    assert (installed(said), readings(said)["3-fast"]) == ([(1, 0)] * 3, "level2")


@pytest.mark.parametrize(
    ("corrections", "told"),
    [
        ({"values": {"current": {"AC": "level3"}}}, "'AC' is said to mean level3, which has no effect"),
        ({"columns": {"vehicle": "zz"}}, "'zz' is chosen for the vehicle, but leaves no row out"),
    ],
)
def test_a_correction_that_has_no_effect_says_so(corrections, told):
    assert told in warnings_of(imported(existing=placed("kW,current type,zz\n22,AC,car"), corrections=corrections))


def test_two_kinds_in_unknown_words_are_asked_about():
    told = warnings_of(imported(existing=placed("zz\nhæg\nhröð\nhæg")))
    assert "'zz' is not used, but may tell slow chargers from fast ones ('hröð', 'hæg')" in told


def test_a_hint_adds_to_the_column_in_use():
    table = placed("access,Restricted Access\npublic,false\npublic,true\nprivate,false")
    assert '--column "existing.access=access+Restricted Access"' in warnings_of(imported(existing=table))
    assert list(reasons(imported(existing=table, corrections={"columns": {"access": "access+Restricted Access"}}))) == [
        4,
        3,
    ]


def test_warnings_come_first_and_rows_left_out_are_one_line_a_reason():
    lines = finding_lines(imported(existing=placed("access\n" + "private\nstaff\n" * 20 + "public")).findings)
    assert lines[0].startswith("Warning: ")
    assert [line for line in lines if line.startswith("Left out")] == [
        "Left out: existing, rows 2, 3, 4, 5, 6 and 35 more: it is private ('access' is 'private'), or the like."
    ]


@pytest.mark.parametrize(
    ("evse", "connector", "expected"),
    [
        ({}, {"max_electric_power": 1440}, (1, 0)),
        ({}, {"max_electric_power": 2300}, (2, 0)),
        ({"parking_restrictions": ["EV_ONLY", "CUSTOMERS"]}, {}, (2, 0)),
        *(({"parking_restrictions": [who]}, {}, (1, 0)) for who in ("EMPLOYEES", "TENANTS", "TAXIS", "MOTORCYCLES")),
        ({}, {"standard": "PANTOGRAPH_TOP_DOWN", "max_electric_power": 450_000}, (1, 0)),
    ],
)
def test_an_evse_beside_a_public_one_as_ocpi_defines_it(evse, connector, expected):
    plug = {"standard": "IEC_62196_T2"}
    location = records({"evses": [{"connectors": [plug]}, evse | {"connectors": [plug | connector]}]})
    assert installed(imported(existing=location)) == [expected]


def test_restricted_evses_can_be_kept():
    location = records({"evses": [{"parking_restrictions": ["TENANTS"], "connectors": [{"standard": "CHADEMO"}]}]})
    assert installed(imported(ImportOptions(include_private=True), existing=location)) == [(0, 1)]


def test_open_charge_maps_status_and_name():
    def point(title, status):
        return {
            "DataProvider": {"Title": "A register"},
            "SubmissionStatus": {"IsLive": True, "Title": "Submission Published"},
            "StatusTypeID": status,
            "AddressInfo": {"Title": title},
        }

    result = imported(existing=records(point("Mill", 50), point("Quay", 0), point("Park", 100)))
    assert result.sites.names == ("Mill", "Quay")


def test_a_power_said_to_be_level_2_still_comes_before_the_plug():
    said = imported(existing=placed("kW,plug\n24,CCS\n50,CCS"), corrections={"values": {"power_kw": {"24": "level2"}}})
    assert installed(said) == [(1, 0), (0, 1)]
