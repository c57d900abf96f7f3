import json

import numpy as np
import pyogrio
import pytest
import shapely

from evplanner.files.tabular.archive import make_zip
from evplanner.model.errors import InputError
from tests.importing import imported, reasons, warnings_of, workbook

# On the central meridian of UTM zone 32, so that the easting is known by definition.
HERE, UTM = [9.0, 48.0], (500_000, 5_316_300.2)
CLUSTER = "id,lat,lon\n" + "".join(f"S{n},48.1{n},11.5{n}\n" for n in range(8))


def only_position(content, **corrections):
    (xy,) = imported(sites=content, corrections=corrections).sites.xy.tolist()
    return pytest.approx(xy, abs=2e-5)


@pytest.mark.parametrize(
    "text",
    [
        "name,Latitude,Longitude\nA,+48.000,009.000",
        "Name;Breitengrad;Längengrad\nA;48,000;9,000",
        "Nombre;LATITUD;LONGITUD\nA;48º00'00''N;9º0'0''E",
        "Όνομα;Γεωγραφικό Πλάτος;Γεωγραφικό Μήκος\nA;48,0;9,0",
        "nom,Xlong,Ylat\nA,9.0,48.0",
        "name,X,Y\nA,9.000001,48.000001",
        "name;Coordenadas X;Coordenadas Y\nA;9,000001;48,000001",
        "name;Länge;Breite;X;Y\nA;50;20;9,000001;48,000001",
        "nom;coordonneesXY\nA;48.0, 9.0",
        "nom;coordonneesXY\nA;[9.0,48.0]",
        "name;lon_lat\nA;9.0 48.0",
        "name;Koordinaten\nA;48,0 / 9,0",
        "name;gps\nA;9°0'E 48°0'N",
        "name;anything\nA;(48.000001, 9.000001)",
        'name,Location\nA,"1 High Street\n(48.0, 9.0)"',
        "name;WKT\nA;POINT Z (9 48 300)",
        "name;geom\nA;POLYGON ((8 47, 10 47, 10 49, 8 49, 8 47))",
        'name,geom\nA,"SRID=25832;POINT (500000 5316300.2)"',
        'name\tshape\nA\t{"type": "Point", "coordinates": [9, 48]}',
        'name\tshape\nA\t{"type": "Point", "coordinates": ["9.0", "48.0"]}',
        "name,X (EPSG:25832),Y (EPSG:25832)\nA,500000,5316300.2",
        "name,x,y,crs\nA,500000,5316300.2,EPSG:25832",
    ],
)
def test_positions_as_publishers_write_them(text):
    assert only_position(text) == HERE


def test_south_and_west_are_negative():
    assert only_position("name;lat;lon\nA;33°27'S;W 70.5") == [-70.5, -33.45]


@pytest.mark.parametrize("cells", ["500000;5316300,2", "500.000;5.316.300", "500000.0;5316300.2"])
def test_metres_need_a_coordinate_system(cells):
    text = f"name;Rechtswert;Hochwert\nA;{cells}"
    with pytest.raises(InputError, match=r"coordinate system is not stated.*--crs"):
        imported(sites=text)
    assert only_position(text, crs="25832") == HERE


def test_kilometres_on_a_plane_are_not_taken_for_degrees():
    text = "id,x,y\nA,0.125,3.501\nB,7.333,0.018\nC,4.207,9.999"
    with pytest.raises(InputError, match="not stated"):
        imported(sites=text)
    result = imported(sites=text, demand=text, corrections={"crs": "plane"})
    assert (result.study.geographic, result.sites.xy[0].tolist()) == (False, [0.125, 3.501])


def test_a_system_for_one_table_leaves_the_degrees_of_another_alone():
    result = imported(sites="x,y\n500000,5316300.2", demand="lat,lon\n48,9", corrections={"crs": "EPSG:25832"})
    assert result.sites.xy == pytest.approx(result.demand.xy, abs=1e-5)


@pytest.mark.parametrize("crs", ["EPSG:0", "nonsense", "+proj=utm +zone=32 +nadgrids=some.file"])
def test_unknown_systems(crs):
    with pytest.raises(InputError, match="not a known coordinate system"):
        imported(sites="x,y\n500000,5316300", corrections={"crs": crs})


def test_a_wrong_system_is_warned_of():
    assert "outside the area" in warnings_of(imported(sites="x,y\n500000,5316300", corrections={"crs": "EPSG:3414"}))


def test_swapped_columns_are_turned_where_certain_and_else_warned_of():
    seattle = imported(sites="lat,lon\n-122.3,47.6")
    assert (seattle.sites.xy.tolist(), "turned round" in warnings_of(seattle)) == ([[-122.3, 47.6]], True)
    for cells in ("-76.9,40.2", "11.5,48.1"):
        assert "swapped" in warnings_of(imported(sites=f"lat,lon\n{cells}"))
    assert only_position("lat,lon\n9,48", swap=True) == HERE
    apart = imported(sites="lat,lon\n-3.7,40.4", demand="lat,lon,vehicles\n40.4,-3.7,1")
    assert "look swapped in one of them" in warnings_of(apart)


def test_another_table_settles_the_order_within_a_cell():
    assert imported(sites="name;position\nA;9.0, 48.0", demand="lat,lon\n48.1,9.1").sites.xy.tolist() == [HERE]


def test_strays_are_warned_of_and_rows_without_a_position_are_listed():
    result = imported(sites=CLUSTER + "far,52.5,13.4\nturned,11.5,48.1\nblank,,\nzero,0,0\nword,n/a,11\nTotal,385,92\n")
    assert result.sites.ids[8:] == ("far", "turned")
    assert result.sites.xy[9].tolist() == [11.5, 48.1]
    assert "row 10: far from the rest" in warnings_of(result)
    assert "row 11: latitude and longitude were swapped" in warnings_of(result)
    assert sorted(reasons(result)) == [12, 13, 14, 15]
    assert reasons(result)[14] == "'n/a, 11' is not a position"


def test_a_table_of_addresses_is_refused():
    with pytest.raises(InputError, match="no positions were found"):
        imported(sites="name,address\nA,1 High Street")


def test_a_workbook_with_a_cover_sheet_titles_and_typed_cells():
    rows = {"B1": ["Car parks"], "B3": ["Nr", "Breite", "Länge", "Leistung\n(kW)"], "B4": [7, "48,0", 9, 1.234]}
    data = workbook(Cover={"A1": ["Read me"]}, Parks=rows | {"B6": [8, "", "", 5, "a note"]})
    result = imported(sites=data)
    assert (result.sites.ids, result.sites.xy.tolist(), result.sites.power_kw.tolist()) == (("7",), [HERE], [1.234])
    assert reasons(result) == {6: "it has no position"}
    with pytest.raises(InputError, match="unknown sheet 'Park'"):
        imported(sites=data, corrections={"sheet": "Park"})


def test_geojson_with_a_stated_system_and_a_feature_without_a_shape():
    point = {"type": "Feature", "id": "P1", "geometry": {"type": "Point", "coordinates": UTM}, "properties": None}
    top = {"type": "FeatureCollection", "features": [point, {"type": "Feature", "geometry": None}]}
    with pytest.raises(InputError, match="not stated"):
        imported(sites=json.dumps(top))
    result = imported(sites=json.dumps(top | {"crs": {"properties": {"name": "urn:ogc:def:crs:EPSG::25832"}}}))
    assert result.sites.xy == pytest.approx(np.array([HERE]), abs=1e-5)
    assert (result.sites.ids, reasons(result)) == (("P1",), {2: "it has no position"})


@pytest.mark.parametrize(("name", "dropped"), [("a.gpkg", ""), ("a.shp", ""), ("a.shp", ".cpg"), ("a.shp", ".prj")])
def test_polygons_in_geopackages_and_zipped_shapefiles(tmp_path, name, dropped):
    plot = shapely.to_wkb([shapely.Point(UTM).buffer(30)])
    fields = [np.array(["Πλατεία Νίκης"], dtype=object), np.array([40])]
    encoding = "cp1253" if name == "a.shp" else None
    about = {"geometry_type": "Polygon", "crs": "EPSG:25832", "encoding": encoding}
    pyogrio.raw.write(tmp_path / name, plot, fields, ["name", "capacity"], **about)
    files = {f"in/{path.name}": path.read_bytes() for path in tmp_path.glob("a.*") if path.suffix != dropped}
    data = make_zip(files) if name == "a.shp" else files["in/a.gpkg"]
    if dropped == ".prj":
        with pytest.raises(InputError, match="not stated"):
            imported(sites=data)
    sites = imported(sites=data, corrections={"crs": "25832" if dropped == ".prj" else ""}).sites
    assert sites.xy == pytest.approx(np.array([HERE]), abs=1e-5)
    assert (sites.names, sites.places.tolist()) == (("Πλατεία Νίκης",), [40])


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (make_zip({"a.shp": b"<OGRVRTDataSource/>", "a.shx": b"", "a.dbf": b""}), "must be intact"),
        (b"SQLite format 3\0 and no more", "cannot be read"),
        (make_zip({"xl/workbook.xml": b"<"}), "workbook cannot be read"),
        (make_zip({"notes.pdf": b""}), "neither an .xlsx workbook"),
        (b"\xd0\xcf\x11\xe0", "old or locked Excel"),
        (b'{"type": "FeatureCollection", "features": [', "not valid JSON"),
        (b'{"rows": []}', "not GeoJSON"),
    ],
    ids=range(7),
)
def test_files_that_are_not_what_they_seem(data, message):
    with pytest.raises(InputError, match=message):
        imported(sites=data)


def test_a_longitude_that_is_a_copy_of_the_latitude_is_questioned():
    result = imported(sites="lat,lon\n47.7465,47.7465\n47.7,47.71")
    assert "row 2: the latitude and the longitude are the same number" in warnings_of(result)
