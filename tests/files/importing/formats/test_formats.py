import io
import json
import sys

import h3
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pyogrio
import pyproj
import pytest
import rasterio
import shapely

import evplanner
from evplanner.files.importing.formats import raster
from evplanner.files.importing.osm.area import box_area, read_boundary
from evplanner.files.tabular.archive import make_zip
from evplanner.model.errors import InputError
from tests.importing import imported, old_workbook, warnings_of

HERE, UTM = [9.0, 48.0], (500_000, 5_316_300.2)
KML = """<kml xmlns="http://www.opengis.net/kml/2.2"><Document><Folder><name>Posts</name><Placemark><name>A</name>
<description><![CDATA[<table><tr><td>Power</td><td>50 kW</td></tr>
<tr><td>Note</td><td>-</td></tr></table>]]></description>
<ExtendedData><Data name="n"><displayName>Charge points</displayName><value>2</value></Data></ExtendedData>
<Polygon><outerBoundaryIs><LinearRing><coordinates>8,47,0 10,47,0 10,49,0 8,49,0 8,47,0</coordinates></LinearRing>
</outerBoundaryIs></Polygon></Placemark></Folder></Document></kml>"""
PLUGS = [{"standard": "IEC_62196_T2_COMBO", "max_electric_power": 50_000}, {"standard": "CHADEMO"}]
EVSES = [
    {"uid": uid, "status": status, "connectors": PLUGS}
    for uid, status in enumerate(("CHARGING", "AVAILABLE", "REMOVED"))
]
OPEN_CHARGE_MAP = [
    {
        "ID": number,
        "UsageTypeID": usage,
        "StatusTypeID": 50,
        "AddressInfo": {"ID": 9, "Title": "A", "Latitude": 48 + number, "Longitude": 9},
        "Connections": [{"ConnectionTypeID": plug, "LevelID": 3, "Quantity": 2} for plug in (2, 33)],
    }
    for number, usage in enumerate((4, 2))
]
ARCGIS = {
    "spatialReference": {"wkid": 25832},
    "fields": [{"name": "T", "domain": {"codedValues": [{"code": 7, "name": "DC"}]}}],
    "features": [{"attributes": {"T": 7, "PORTS": 2}, "geometry": {"x": UTM[0], "y": UTM[1]}}],
}
RECORD = {"lat": 48.0, "lon": 9.0, "ports": 2, "kW": 50}


def geoparquet():
    geo = {"primary_column": "shape", "columns": {"shape": {"crs": pyproj.CRS(25832).to_json_dict()}}}
    table = pa.table({"shape": [shapely.Point(UTM).wkb], "evses": [EVSES]}, metadata={"geo": json.dumps(geo)})
    pq.write_table(table, out := io.BytesIO())
    return out.getvalue()


FILES = {
    "kml": KML,
    "kmz": make_zip({"doc.kml": KML.encode(), "files/icon.png": b""}),
    "ocpi": json.dumps([{"id": "L", "coordinates": {"latitude": "48.0", "longitude": "9.0"}, "evses": EVSES}]),
    "open-charge-map": json.dumps(OPEN_CHARGE_MAP),
    "arcgis": json.dumps(ARCGIS),
    "wrapped": json.dumps({"links": [{}, {}], "result": {"operators": [{"name": "X", "stations": [RECORD]}]}}),
    "keyed": json.dumps({"a": RECORD | {"ports": 1}, "b": RECORD | {"ports": 1}}),
    "lines": "\n".join([json.dumps(RECORD | {"ports": 1})] * 2),
    "ckan": json.dumps({"fields": [{"id": name} for name in RECORD], "records": [list(RECORD.values())]}),
    "geoparquet": geoparquet(),
    "xls": old_workbook([list(RECORD), list(RECORD.values())]),
}


@pytest.mark.parametrize("name", [*FILES, "ods"])
def test_one_station_with_two_fast_chargers_in_each_format(name, tmp_path):
    if name == "ods":
        pyogrio.raw.write(tmp_path / "a.ods", None, [np.array([cell]) for cell in RECORD.values()], list(RECORD))
    sites = imported(existing=FILES.get(name) or (tmp_path / "a.ods").read_bytes()).sites
    assert sites.xy == pytest.approx(np.array([HERE]), abs=1e-5)
    assert (sites.installed_level2.tolist(), sites.installed_level3.tolist()) == ([0], [2])


def test_one_page_of_a_longer_reply_is_warned_of():
    assert "there are more records" in warnings_of(
        imported(existing=json.dumps(ARCGIS | {"exceededTransferLimit": True}))
    )


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("<kml><Document><NetworkLink/></Document></kml>", "only links to a map"),
        ('<?xml version="1.0"?><!DOCTYPE k [<!ENTITY a "b">]><kml>&a;</kml>', "defines entities"),
        ("<kml><Placemark>", "not valid KML"),
        ("<!DOCTYPE html><html></html>", "a web page"),
        ("[[1, 2], [3, 4]]", "no list of records"),
        (b"PAR1\0\0", "Parquet file cannot be read"),
        (b"II*\0\0\0", "GeoTIFF cannot be read"),
    ],
    ids=range(7),
)
def test_files_that_cannot_be_read_say_why(data, message):
    with pytest.raises(InputError, match=message):
        imported(demand=data)


@pytest.mark.parametrize("cell", ["CRS3035RES100mN2765100E4246300", "100mN27651E42463", h3.latlng_to_cell(48, 9, 10)])
def test_the_id_of_a_grids_cell_is_its_position(cell):
    demand = imported(demand=f"cell;x_mp;y_mp;Einwohner\n{cell};4246350;2765150;700").demand
    assert (demand.ids, demand.xy[0].tolist()) == ((cell,), pytest.approx(HERE, abs=0.005))


def geotiff(people, **other):
    where = {"crs": "EPSG:4326", "transform": rasterio.Affine(0.01, 0, 9, 0, -0.01, 48), "nodata": -200} | other
    with rasterio.MemoryFile() as memory:
        with memory.open("GTiff", *people.shape[::-1], count=1, dtype="float32", **where) as out:
            out.write(people, 1)
        return memory.read()


def test_a_raster_that_is_too_crowded_to_hold_counts_is_questioned():
    assert "may be densities" in warnings_of(imported(demand=geotiff(np.array([[150_000, 9_000]]))))
    assert not warnings_of(imported(demand=geotiff(np.array([[50_000, 9_000]]))))


def test_a_population_raster(monkeypatch):
    data = geotiff(np.array([[700.5, 0, -200, 10], [np.nan, 1399.5, 10, 10]]))
    result = imported(demand=data)
    assert (len(result.demand), result.findings.totals["People"]) == (5, 2130)
    assert result.demand.xy[0].tolist() == pytest.approx([9.005, 47.995])
    monkeypatch.setattr(raster, "_MOST_POINTS", 2)
    assert imported(demand=data).demand.extra["population"] == ("2100", "30")
    assert imported(demand=data, area=box_area("9,47.98,9.019,48")).demand.extra["population"] == ("700.5", "1399.5")
    monkeypatch.setitem(sys.modules, "rasterio", None)
    with pytest.raises(InputError, match=r"evplanner\[raster\]"):
        imported(demand=data)


@pytest.mark.parametrize(
    ("name", "encoding", "position"),
    [
        ("北京西站停车场", "gbk", "39.89,116.32"),
        ("北京", "gbk", "39.89,116.32"),
        ("서울역 공영주차장", "cp949", "37.55,126.97"),
        ("東京駅ちゅうしゃ場", "cp932", "35.68,139.76"),
        ("臺北車站停車場", "cp950", "25.04,121.51"),
        ("Kadıköy İskele Otoparkı", "cp1254", "40.99,29.02"),
        ("Šiaulių aikštė", "cp1257", "55.93,23.31"),
        ("חניון העירייה", "cp1255", "32.08,34.78"),
        ("Plzeň Střed", "cp1250", "49.74,13.37"),
        ("Görlitz Süd", "cp1252", "51.15,14.98"),
    ],
)
def test_the_position_settles_the_code_page(name, encoding, position):
    assert imported(sites=f"name,lat,lon\n{name},{position}".encode(encoding)).sites.names == (name,)


def test_a_code_page_that_no_position_settles_is_asked_about():
    result = imported(sites="name,x,y\n서울역 공영주차장,1,2".encode("cp949"), corrections={"crs": "plane"})
    assert (result.sites.names, "--encoding" in warnings_of(result)) == (("서울역 공영주차장",), True)


def ring(west, south, east, north):
    return [[west, south], [west, north], [east, north], [east, south], [west, south]]


OUTER, HOLE = ring(8, 47, 10, 49), ring(8.5, 47.5, 9.5, 48.5)[::-1]


def kml_ring(side, corners):
    text = " ".join(f"{x},{y}" for x, y in corners)
    return f"<{side}BoundaryIs><LinearRing><coordinates>{text}</coordinates></LinearRing></{side}BoundaryIs>"


def native_parquet(encoding, cell):
    geo = {"primary_column": "shape", "columns": {"shape": {"encoding": encoding}}}
    pq.write_table(pa.table({"shape": [cell]}, metadata={"geo": json.dumps(geo)}), out := io.BytesIO())
    return out.getvalue()


RINGS = {
    "kml": '<kml xsi:schemaLocation="a"><Placemark><Polygon>'
    f"{kml_ring('outer', OUTER)}{kml_ring('inner', HOLE)}</Polygon></Placemark></kml>".encode(),
    "arcgis": json.dumps({"features": [{"attributes": {"a": 1}, "geometry": {"rings": [OUTER, HOLE]}}]}).encode(),
    "parquet": native_parquet("polygon", [[{"x": x, "y": y} for x, y in corners] for corners in (OUTER, HOLE)]),
}


@pytest.mark.parametrize("name", RINGS)
def test_a_ring_round_a_city_leaves_the_city_out_and_has_its_point_on_itself(name):
    area = read_boundary(RINGS[name], name)
    assert area.holds(np.array([HERE, [8.2, 48]])).tolist() == [False, True]
    assert area.holds(imported(sites=RINGS[name]).sites.xy).all()


def test_a_point_in_geoparquets_native_encoding():
    assert imported(sites=native_parquet("point", {"x": 9.0, "y": 48.0})).sites.xy.tolist() == [HERE]


@pytest.mark.parametrize("wrap", [lambda one: one, lambda one: {"data": one, "status_code": 1000}])
def test_one_location_alone_is_a_table_of_one_row(wrap):
    where = {"coordinates": {"latitude": "48.0", "longitude": "9.0"}}
    location = {"id": "L", **where, "evses": [evse | where for evse in EVSES]}
    sites = imported(existing=json.dumps(wrap(location))).sites
    assert (sites.ids, sites.installed_level3.tolist()) == (("L",), [2])


@pytest.mark.parametrize(("cpg", "encoding"), [("65001", "utf-8"), ("ANSI 1253", "cp1253"), ("88597", "iso8859-7")])
def test_a_shapefiles_code_page_may_be_given_by_number(tmp_path, cpg, encoding):
    about = {"geometry_type": "Point", "crs": "EPSG:4326", "encoding": encoding}
    names = [np.array(["Άρτα"], dtype=object)]
    pyogrio.raw.write(tmp_path / "a.shp", shapely.to_wkb([shapely.Point(HERE)]), names, ["name"], **about)
    files = {path.name: path.read_bytes() for path in tmp_path.glob("a.*")} | {"a.cpg": cpg.encode()}
    assert imported(sites=make_zip(files)).sites.names == ("Άρτα",)


def test_a_raster_in_web_mercator():
    where = {"crs": "EPSG:3857", "transform": rasterio.Affine(1000, 0, 1_001_375, 0, -1000, 6_107_355)}
    demand = imported(demand=geotiff(np.array([[700]]), **where)).demand
    assert demand.xy[0].tolist() == pytest.approx(HERE, abs=1e-4)


@pytest.mark.parametrize(
    ("data", "told"),
    [
        (b"\x89PNG\r\n\x1a\n", "this is a picture"),
        (b"%PDF-1.7\n1 0 obj", "this is a PDF"),
        (b'<?xml version="1.0"?><osm version="0.6"/>', "belongs under Map data"),
    ],
)
def test_a_file_in_the_wrong_place_is_told_what_it_is(data, told):
    with pytest.raises(InputError, match=told):
        imported(sites=data)


@pytest.mark.parametrize(("name", "sort"), [("kml", "KML"), ("kmz", "KML"), ("arcgis", "GeoJSON"), ("xls", "workbook")])
def test_a_table_given_as_a_study_or_as_the_map_is_sent_on(tmp_path, name, sort):
    data = FILES[name]
    (tmp_path / "file").write_bytes(data.encode() if isinstance(data, str) else data)
    with pytest.raises(InputError, match=f"{sort}, not a study. Use Import"):
        evplanner.load(tmp_path / "file")
    with pytest.raises(InputError, match=f"{sort}, not an .osm.pbf or .osm file. It belongs under Tables"):
        evplanner.import_study(osm=tmp_path / "file")
