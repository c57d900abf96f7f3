"""A grid operator's file, as it comes. The layouts are those that operators use, and the rows are made up."""

import json

import numpy as np
import pandas as pd
import pytest

import evplanner
from evplanner.files.importing.options import Assumptions, ImportOptions
from evplanner.model.feeders import likely_feeder, with_feeder
from tests.importing import imported, readings, reasons, warnings_of
from tests.support import DATA, needs_data, run_cli

DEMAND = "id,lat,lon,vehicles\nd,50.001,8.001,20\ne,50.001,8.021,20"
SITES = "id,lat,lon\nwest,50.001,8.001\neast,50.001,8.021"
WEST = "50.0012,8.0013"
EAST = "50.0012,8.0213"


def fed(substations, sites=SITES, corrections=None, **assumed):
    options = ImportOptions(assumptions=Assumptions(**assumed))
    return imported(options, corrections, demand=DEMAND, sites=sites, substations=substations)


def headrooms(result):
    """The name and the headroom of each site's substation."""
    grid = result.study.substations
    rows = result.study.substation_of_site.tolist()
    return [None if row < 0 else (grid.label(row), grid.headroom_kw[row]) for row in rows]


def square(west, south, size):
    corners = [(0, 0), (size, 0), (size, size), (0, size), (0, 0)]
    return {"type": "Polygon", "coordinates": [[[west + x, south + y] for x, y in corners]]}


def areas(*rows, **members):
    features = [{"type": "Feature", "geometry": shape, "properties": cells} for shape, cells in rows]
    return json.dumps({"type": "FeatureCollection", "features": features, **members})


@pytest.mark.parametrize(
    ("header", "west", "east"),
    [
        ("headroom_kw", "1500", "250"),
        ("Spare capacity (kVA)", "1500", "250"),
        ("demandHeadroomMW", "1.5", "0.25"),
        ("Demand Available MVA", "1.500", "0.250"),
        ("Freie Kapazität [MW]", '"1,5"', '"0,25"'),
        ("Headroom", "1.5 MVA", "250 kVA"),
        ("Headroom", "1500", "250"),
        ("Headroom", "1.5", "0.25"),
        ("Generation Headroom (MW),Upstream Demand Headroom (MW),Demand Headroom (MW)", "9,8,1.5", "9,8,0.25"),
        ("Headroom (%),Headroom RAG,Headroom (kW)", "30,Red,1500", "9,Red,250"),
        ("Firm Capacity (MVA),Maximum Demand (MVA)", "10,8.5", "5,4.75"),
    ],
)
def test_headroom_comes_out_in_kw(header, west, east):
    result = fed(f"name,lat,lon,{header}\nW,{WEST},{west}\nE,{EAST},{east}")
    assert headrooms(result) == [("W", 1500), ("E", 250)]
    assert ("names no unit" in warnings_of(result)) == (header == "Headroom" and "VA" not in west)
    assert result.study.substation_is_assumed.all()


def test_unknown_is_blank_and_negative_is_zero():
    result = fed(f"name,lat,lon,Headroom (MVA)\nW,{WEST},N/A\nE,{EAST},-1.2\nFar,51,9,3")
    assert np.array_equal(result.study.substations.headroom_kw, [np.nan, 0], equal_nan=True)
    assert readings(result) == {"N/A": "unknown"}
    assert "row 2: the headroom is unknown" in warnings_of(result)
    assert "row 3: the headroom is negative" in warnings_of(result)
    assert reasons(result) == {4: "it feeds no site of the study"}


def test_a_word_for_the_headroom_is_asked_about_and_can_be_answered():
    table = pd.DataFrame({"name": ["W", "E"], "lat": 50.0012, "lon": [8.0013, 8.0213], "spare kW": ["Full", 70]})
    study = fed(table.to_csv(index=False)).study
    with pytest.warns(UserWarning) as doubts:
        evplanner.import_study(substations=table, study=study)
    assert "'spare kW' is 'Full'" in str(doubts[0].message)
    answer = {"substations.headroom:Full": "no-headroom"}
    with pytest.warns(UserWarning, match="no headroom at 'W'"):
        again = evplanner.import_study(substations=table, study=study, means=answer)
    assert again.substations.headroom_kw.tolist() == [0, 70]
    assert sum("the headroom is" in sentence for sentence in again.about.assumptions) == 1


def test_headroom_for_generators_is_refused():
    with pytest.raises(evplanner.InputError, match="is headroom for generators"):
        fed(f"name,lat,lon,Generation Headroom (MW)\nW,{WEST},3")


@pytest.mark.parametrize(
    ("header", "low", "middle", "high"),
    [
        ("Voltage (kV)", "11 / 0.4", "33 / 11", "132 / 33"),
        ("Voltage", "400", "11000", "33000"),
        ("Primary kV,Secondary voltage(s)", "10 kV,LV", "38 kV,MV", "110 kV,38 kV"),
        ("Asset Type", "Secondary", "Primary", "BSP"),
    ],
)
def test_the_lowest_voltage_that_covers_the_town_is_taken(header, low, middle, high):
    rows = f"name,lat,lon,spare kW,{header}\nBulk,{EAST},9000,{high}\nTown,50.01,8.01,900,{middle}\nW,{WEST},90,{low}"
    result = fed(rows)
    assert headrooms(result) == [("Town", 900)] * 2
    assert "the lowest that covers the town" in " ".join(result.study.about.assumptions)
    assert headrooms(fed(f"{rows}\nE,{EAST},80,{low}")) == [("W", 90), ("E", 80)]


@pytest.mark.filterwarnings("ignore:Left out")
def test_another_voltage_can_be_chosen():
    table = pd.DataFrame({"name": ["Bulk", "Town"], "lat": 50.0012, "lon": 8.0013, "spare kW": 9, "kV": [33, 11]})
    study = fed(table.to_csv(index=False)).study
    for answer in ({"substations.voltage:33": "used"}, {"substations.voltage:11": "unused"}):
        assert evplanner.import_study(substations=table, study=study, means=answer).substations.names == ("Bulk",)


def test_an_area_beats_a_nearer_point_and_the_rest_is_assumed():
    result = fed(
        areas(
            (square(7.905, 49.95, 0.1), {"name": "Wide", "headroom_mw": 1}),
            (square(8.006, 50.0, 0.002), {"name": "Small", "headroom_mw": 2}),
        )
    )
    assert headrooms(result) == [("Wide", 1000), ("Small", 2000)]
    assert result.study.substation_is_assumed.tolist() == [False, True]


def test_areas_in_metres():
    crs = {"type": "name", "properties": {"name": "EPSG:25832"}}
    result = fed(areas((square(425_000, 5_535_000, 10_000), {"name": "All", "headroom_kw": 5}), crs=crs))
    assert headrooms(result) == [("All", 5)] * 2 and not result.study.substation_is_assumed.any()


def test_a_table_with_both_areas_and_positions_gives_both():
    shape = json.dumps(square(7.9, 49.9, 0.3)).replace('"', '""')
    result = fed(f'Geo Shape,Name,Demand Headroom (MW),Substation Location\n"{shape}",One,2,"50.0012, 8.0013"')
    assert result.study.substations.xy.tolist() == [[8.0013, 50.0012]]
    assert not result.study.substation_is_assumed.any()


def test_a_forecast_gives_the_first_year_for_demand():
    rows = [
        f'W,"{WEST}",{category},{scenario},{year},{kw}'
        for category, scenario, year, kw in (
            ("Demand Headroom", "Slow", 2030, 1),
            ("Gen inverter headroom", "Slow", 2026, 2),
            ("Demand Headroom", "Slow", 2026, 4),
            ("Demand Headroom", "Fast", 2026, 3),
        )
    ]
    result = fed("\n".join(["substation_name,spatial_coordinates,category,scenario,year,headroom_mw", *rows]))
    assert headrooms(result) == [("W", 3000)] * 2
    assert "several rows" in warnings_of(result)


def test_a_spanish_table_in_metres():
    header = "Coordenada UTM X;Coordenada UTM Y;Subestación;Nivel de Tensión (kV);Capacidad firme disponible (MW)"
    rows = "428400,5;5539200,1;5100;20;1,50;OESTE\n428400,5;5539200,1;5100;66;12,5;OESTE"
    result = fed(f"{header};Nombre Subestación\n{rows}", corrections={"crs": "EPSG:25832"})
    assert headrooms(result) == [("OESTE", 1500)] * 2 and result.study.substations.ids == ("5100",)


def test_a_site_keeps_the_substation_that_it_names_and_a_far_one_gets_none():
    sites = "id,lat,lon,Substation\nwest,50.001,8.001,east side\neast,50.001,8.021,\nout,50.03,8.021,"
    result = fed(f"name,lat,lon,spare kW\nW,{WEST},1\nEast side,{EAST},2", sites, substation_km=1)
    assert headrooms(result) == [("East side", 2), ("East side", 2), None]
    assert result.study.substation_is_assumed.tolist() == [False, True, False]
    assert "No substation is within 1 km of 'out'" in warnings_of(result)


def test_another_region_is_refused():
    with pytest.raises(evplanner.InputError, match="no substation feeds any site: the nearest is 111"):
        fed("name,lat,lon,spare kW\nFar,51.001,8.011,5")


def test_our_own_table_keeps_its_upgrades():
    result = fed(f"id,lat,lon,headroom_kw,upgrade_kw,upgrade_cost\nA,{WEST},5,200,9000\nB,{EAST},5,200,")
    grid = result.study.substations
    assert (grid.ids, grid.upgrade_kw.tolist(), grid.upgrade_cost.tolist()) == (("A", "B"), [200, 0], [9000, 0])
    assert "row 3: an upgrade needs both" in warnings_of(result)


def test_a_cable_is_paid_for_once():
    table = pd.DataFrame({"name": ["W", "E"], "lat": 50.002, "lon": [8.001, 8.021], "spare kW": 50})
    sites = "id,lat,lon,site_cost\nwest,50.001,8.001,500\neast,50.001,8.021,"
    study = fed(table.to_csv(index=False), sites, cable_per_m=10).study
    assert study.sites.site_cost.tolist() == [500 + 1110, 100 + 1110]
    again = evplanner.import_study(substations=table, study=study, assume={"cable_per_m": 1})
    assert again.sites.site_cost.tolist() == [500 + 111, 100 + 111]
    moved = with_feeder(again, 0, likely_feeder(again, 1))
    assert moved.sites.site_cost.tolist() == [500 + 1434, 100 + 111]
    assert moved.substation_is_assumed.tolist() == [False, True]


@pytest.mark.slow
def test_the_command_adds_substations_to_a_study(tmp_path):
    evplanner.save(imported(demand=DEMAND, sites=SITES).study, tmp_path / "town")
    (tmp_path / "grid.csv").write_text(f"name,lat,lon,headroom\nW,{WEST},90")
    asked = ["import", "--substations", tmp_path / "grid.csv", "--out", tmp_path / "town"]
    assert "Substations need sites" in run_cli(*asked).stderr
    assert run_cli(*asked, "--study", tmp_path / "town", "--headroom-unit", "kva").returncode == 0
    assert evplanner.load(tmp_path / "town").substations.headroom_kw.tolist() == [90]


@needs_data
def test_a_region_gives_the_primaries_of_the_town():
    sites = "id,lat,lon\na,51.6369,-0.7339\nb,51.6128,-0.6923"
    result = fed((DATA / "headroom" / "ssen_2026.csv").read_bytes(), sites)
    assert result.study.substations.names[0] == "Bowerdean Primary"
    assert all(name.endswith("Primary") for name in result.study.substations.names)
