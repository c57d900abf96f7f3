import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import evplanner
from evplanner.files.importing.options import Assumptions, ImportOptions
from evplanner.model.arrays import rounded
from evplanner.model.errors import InputError
from tests.importing import imported, reasons, warnings_of

DEMAND = "id,lat,lon,vehicles\n01,48.00,9.00,10\n02,48.02,9.00,20\n"
SITES = "id,name,lat,lon\nA,North,48.03,9.0\nB,South,47.99,9.0\n"


def installed(result):
    return list(zip(result.sites.installed_level2.tolist(), result.sites.installed_level3.tolist(), strict=True))


@pytest.mark.parametrize(
    "header",
    [
        "Site ID;Name;Lat;Lng;Disabled spaces;Total spaces;Power (kW);Borough",
        "Kennung;Bezeichnung;Breite;Laenge;Stellplätze Frauen;Anzahl Stellplätze;Anschlussleistung;Stadtteil",
        "identifiant;nom;latitude;longitude;nb_places_pmr;nb_places;puissance_kw;quartier",
        "Código;Nombre;Latitud;Longitud;Plazas libres;Nº de plazas;Potencia;Barrio",
        "ΚΩΔΙΚΟΣ;ΟΝΟΜΑΣΙΑ;ΠΛΑΤΟΣ;ΜΗΚΟΣ;Σχόλια;Θέσεις στάθμευσης;Ισχύς;Συνοικία",
    ],
)
def test_columns_in_five_languages(header):
    sites = imported(sites=f"{header}\n007;Market;48,1;9,1;2;40;150 kW;Old Town").sites
    assert (sites.ids, sites.names, sites.extra) == (("007",), ("Market",), {"district": ("Old Town",)})
    assert (sites.xy.tolist(), sites.places.tolist(), sites.power_kw.tolist()) == ([[9.1, 48.1]], [40], [150])


def test_a_guess_can_be_corrected():
    text = "id,lat,lon,capacity,EV bays,power\nA,48,9,400,6,1"
    sites = imported(sites=text, corrections={"columns": {"places": "ev bays", "power_kw": ""}}).sites
    np.testing.assert_equal((sites.places, sites.power_kw), ([6], [np.nan]))
    with pytest.raises(InputError, match=r"unknown column 'capcity'\. Did you mean 'capacity'"):
        imported(sites=text, corrections={"columns": {"places": "capcity"}})


def test_dirty_cells_repeated_rows_and_duplicate_ids_are_all_reported():
    result = imported(sites="id,lat,lon,places,Power (MW)\nA,48,9,ca. 40,0.2\nA,48.1,9,3,\nA,48.1,9,3,\nA-2,48,9.1,,\n")
    assert result.sites.ids == ("A", "A-3", "A-2")
    np.testing.assert_equal((result.sites.places, result.sites.power_kw), ([np.nan, 3, np.nan], [200, np.nan, np.nan]))
    assert reasons(result) == {4: "it repeats row 3"}
    for warning in ("row 2: 'places' is not a whole number", "row 3: the id is a duplicate", "megawatts"):
        assert warning in warnings_of(result)
    assert "not known at 2 of 3" in result.findings.assumptions[0]


@pytest.mark.parametrize(
    ("header", "total"), [("Einwohner", 140), ("Households", 280), ("Pkw", 350), ("EVs", 700), ("vehicles", 1400)]
)
def test_counts_become_vehicles_a_day_by_the_assumptions(header, total):
    chain = Assumptions(cars_per_head=0.4, electric_share=0.5, public_share=0.5, sessions_per_week=7, household_size=2)
    result = imported(ImportOptions(assumptions=chain), demand=f"lat,lon,{header}\n48,9,903\n48.1,9,497\n48.2,9,x\n")
    assert result.demand.vehicles.sum() == total
    assert reasons(result) == {4: f"'{header}' is 'x', not a number of 0 or more"}
    assert (f"become {total} vehicles" in "".join(result.findings.assumptions)) == (header != "vehicles")


def test_a_population_with_two_readings_needs_the_decimal_mark():
    text = "lat;lon;Einwohner\n48.13;9.15;1.400\n48.14;9.16;700\n"
    with pytest.raises(InputError, match=r"row 2: .* may mean 1.4 or 1400"):
        imported(demand=text)
    demand = imported(demand=text, corrections={"decimal": ","}).demand
    assert (demand.extra["population"], demand.xy[0].tolist()) == (("1400", "700"), [9.15, 48.13])


def test_a_column_of_codes_is_the_id_even_above_a_footnote():
    assert imported(
        demand="LSOA21CD,lat,lon,residents\nE01,51.5,0.1,9\nE02,51.6,0.1,9\nSource: census\n"
    ).demand.ids == ("E01", "E02")


def test_demand_with_no_count_says_so():
    assert "each row is one vehicle" in warnings_of(imported(demand="lat,lon,Leute\n48,9,500"))


@given(st.lists(st.floats(0, 50), min_size=1))
def test_rounding_keeps_the_total(values):
    whole = rounded(np.array(values))
    assert abs(whole.sum() - sum(values)) <= 0.5 + 1e-6
    assert (np.abs(whole - values) < 1 + 1e-6).all()


REGISTER = """station id,lat,lon,charge points,power,access,status
A,48,9,2,22.08,Public,In service
A,48.0001,9,1,50,Public,In service
B,48.0001,9,1,11000,Public,
C,48.1,9,2,11,Private,In service
D,48.2,9,2,150,Public,Out of service
E,48.3,9,,,Ask,Available
A,48.4,9,4,AC 22 kW / DC 50 kW,Public,Available
"""


def test_a_register_is_merged_by_station_and_told_apart_by_power():
    result = imported(existing=REGISTER)
    assert (result.sites.ids, set(result.sites.status)) == (("A", "E", "A-2"), {"existing"})
    assert installed(result) == [(3, 1), (1, 0), (0, 4)]
    assert [reason.partition(" (")[0] for reason in reasons(result).values()] == [
        "it is private",
        "it is not in service",
    ]
    for warning in ("row 7: no power is given", "row 7: kept, though the access is not understood", "row 4: 'power'"):
        assert warning in warnings_of(result)
    everything = imported(ImportOptions(include_private=True, include_closed=True), existing=REGISTER)
    assert everything.sites.ids == ("A", "C", "D", "E", "A-2")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("lat,lon,Level 2 ports,DC fast count\n48,9,3,\n48.1,9,,2", [(3, 0), (0, 2)]),
        ("lat;lon;Anzahl Ladepunkte;P1 [kW];P2 [kW]\n48;9;2;22;150\n48,1;9;1;3,7;", [(1, 1), (1, 0)]),
        ("lat,lon,id_pdc,nbre_pdc,puissance\n48,9,a,5,7\n48,9,b,5,50", [(1, 1)]),
        ("lat,lon,nbre_pdc,puissance\n48,9,3,7\n48,9,3,7\n48,9,3,50", [(2, 1)]),
        ("lat,lon,points,Total power\n48,9,2,44\n48.1,9,2,100", [(2, 0), (0, 2)]),
        ("lat,lon,chargers,current type\n48,9,2,AC\n48.1,9,1,DC", [(2, 0), (0, 1)]),
        ("lat;lon;kW;Status\n48;9;11;aktiv\n48,1;9;11;inaktiv", [(1, 0)]),
        ("lat,lon,id_pdc,nbre_pdc\n48,9,none,2\n48.1,9,none,3", [(2, 0), (3, 0)]),
        ("lat,lon,kW,private\n48,9,11,no\n48.1,9,11,yes", [(1, 0)]),
    ],
)
def test_the_ways_in_which_registers_count(text, expected):
    assert installed(imported(existing=text)) == expected


def test_candidates_and_existing_stations_may_share_an_id():
    assert imported(sites=SITES, existing="id,lat,lon,kw\nA,48,9,22").sites.ids == ("A", "B", "A-2")


@pytest.mark.parametrize(
    "text",
    [
        "demand,site,km\n01,A,4\n01,B,1.5\n02,A,1.25\n",
        "von;nach;Entfernung (m)\nA;01;4000\nB;01;1500\nA;02;1250\n",
        "a,b,c\n1,North,4000\n1,South,1500\n2,North,1250\n2,South,n/a\n",
        ",A,B\n01,4,1.5\n02,1.25,\n",
        "Matrix\nsite;01;02\nA;4;1,25\nB;1,5;-\n",
    ],
)
def test_distances_long_or_wide_by_id_or_name_in_any_unit(text):
    study = imported(demand=DEMAND, sites=SITES, distances=text).study
    assert study.travel_km(np.array([[0], [1]]), np.array([0, 1])).tolist() == [[4, 1.5], [1.25, np.inf]]


def test_distances_that_do_not_fit_are_reported():
    result = imported(demand=DEMAND, sites=SITES, distances="from,to,km\n01,A,4\n03,A,1\n02,A,far\n")
    assert reasons(result) == {3: "there is no demand point '03'", 4: "'far' under 'km' is not a distance"}
    assert "no distance for these sites, so no trip uses them: South" in warnings_of(result)
    miles = "from,to,distance\n01,A,2.5\n"
    with pytest.raises(InputError, match="State the unit"):
        imported(demand=DEMAND, sites=SITES, distances=miles)
    study = imported(ImportOptions(distance_unit="mi"), demand=DEMAND, sites=SITES, distances=miles).study
    assert study.distances.km == pytest.approx([4.02336])


@pytest.mark.parametrize(
    ("tables", "served"),
    [
        ({"sites": SITES}, 30),
        ({"sites": SITES.replace("48.03", "48.3").replace("47.99", "48.2")}, 30),
        ({"sites": "lat,lon,places,power,cost,status\n48,9,1,22,90000,required\n48.1,9,0,,,\n"}, 12),
        ({"existing": "lat,lon,kw\n48,9,22"}, 12),
        ({"sites": SITES, "demand": DEMAND.replace(",20", ",9000")}, 144),
    ],
)
def test_a_fresh_import_has_a_plan_that_serves_whom_it_can(tables, served):
    result = evplanner.solve(imported(**{"demand": DEMAND} | tables).study, "milp")
    assert (result.status, result.plan.trip_vehicles.sum()) == ("optimal", served)


def test_a_register_by_connection_gives_quantities_and_a_status_type():
    rows = "A,50.1,8.6,22,2,Operational\nA,50.1,8.6,150,1,Operational\nB,50.2,8.6,11,4,Not Operational\n"
    result = imported(existing=f"ID,Latitude,Longitude,PowerKW,Quantity,StatusType\n{rows}")
    assert (installed(result), list(reasons(result))) == ([(2, 1)], [4])
    assert any("no column for access" in note for note in result.findings.notes)
