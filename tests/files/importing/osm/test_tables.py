"""Tags in a table, in GeoJSON or in Overpass's JSON are read as those of a map file are."""

import json

import pandas as pd
import pytest

from evplanner.files.importing.osm.extract import read_upload
from tests.importing import imported, reasons
from tests.osm_town import OsmFile, position

STATION = {"amenity": "charging_station"}
STATIONS = [
    STATION | {"capacity": "2", "socket:type2": "2"},
    STATION | {"capacity": "4", "socket:type2_combo": "4", "name": "Depot"},
    STATION | {"capacity": "6", "bicycle": "yes", "motorcar": "no", "socket:schuko": "6"},
    STATION | {"socket:type2": "3", "socket:type2:output": "1x43 kW, 2x11 kW"},
    STATION | {"socket:type2": "2", "access": "private;employees"},
    {"man_made": "charge_point", "socket:chademo": "1"},
]
PARKS = [
    {"amenity": "parking", "capacity": "40", "capacity:disabled": "2", "name": "Market"},
    {"amenity": "parking", "access": "private"},
    {"amenity": "parking", "access": "customers", "capacity:disabled": "4"},
    {"amenity": "fuel", "capacity": "8"},
]


def geojson(objects):
    features = [
        {"type": "Feature", "properties": tags, "geometry": {"type": "Point", "coordinates": position(at, 0)}}
        for at, tags in enumerate(objects)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


def csv(objects):
    rows = [{"@lon": position(at, 0)[0], "@lat": position(at, 0)[1], **tags} for at, tags in enumerate(objects)]
    return pd.DataFrame(rows).to_csv(sep="\t", index=False)


def gdal(objects):
    packed = [",".join(f'"{key}"=>"{value}"' for key, value in tags.items() if key != "name") for tags in objects]
    return geojson([{"name": tags.get("name"), "other_tags": rest} for tags, rest in zip(objects, packed, strict=True)])


def overpass(elements):
    return json.dumps({"version": 0.6, "generator": "Overpass API", "elements": elements})


def overpass_nodes(objects):
    places = [dict(zip(("lon", "lat"), position(at, 0), strict=True)) for at in range(len(objects))]
    return overpass([{"type": "node", "id": at, **places[at], "tags": tags} for at, tags in enumerate(objects)])


def figures(result):
    sites = result.sites
    columns = (
        sites.names,
        map(str, sites.places),
        sites.installed_level2,
        sites.installed_level3,
        sites.extra["access"],
    )
    return list(zip(*columns, strict=True)), sorted(reasons(result).values())


@pytest.mark.parametrize("written", [geojson, csv, gdal, overpass_nodes])
@pytest.mark.parametrize(("kind", "objects", "count"), [("existing", STATIONS, 4), ("sites", PARKS, 3)])
def test_a_table_of_tags_gives_what_the_map_file_gives(written, kind, objects, count):
    osm = OsmFile()
    for at, tags in enumerate(objects):
        osm.node(at, 0, **tags)
    from_map, left_out = figures(imported(extract=read_upload(osm.xml(), "a.osm", None)))
    from_table, dropped = figures(imported(**{kind: written(objects)}))
    # Only a map has the streets by which to tell sites of one name apart.
    assert [(name.split(" (")[0], *rest) for name, *rest in from_table] == [
        (name.split(" (")[0], *rest) for name, *rest in from_map
    ]
    assert (len(from_table), dropped) == (count, left_out)


def test_columns_that_the_planner_added_count_and_the_tags_still_leave_rows_out():
    result = imported(sites=csv([tags | {"power_kw": 90} for tags in PARKS]))
    assert (result.sites.power_kw.tolist(), len(reasons(result))) == ([90] * 3, 1)


CORNERS = [{"lon": lon, "lat": lat} for lon, lat in [(8, 50), (8.002, 50), (8.002, 50.002), (8, 50.002), (8, 50)]]
SKELETON = [{"type": "node", "id": at, **corner} for at, corner in enumerate(CORNERS[:4])]


@pytest.mark.parametrize(
    ("shape", "others"),
    [
        ({"center": {"lon": 8.001, "lat": 50.001}}, []),
        ({"geometry": CORNERS}, []),
        ({"bounds": {"minlon": 8, "minlat": 50, "maxlon": 8.002, "maxlat": 50.002}}, []),
        ({"nodes": [0, 1, 2, 3, 0]}, SKELETON),
        ({"type": "relation", "members": [{"type": "node", "ref": at, "role": ""} for at in range(4)]}, SKELETON),
    ],
    ids=["center", "geom", "bb", "skel", "relation"],
)
def test_each_output_of_overpass_places_nodes_and_ways_alike(shape, others):
    node = {"type": "node", "id": 9, "lon": 8.1, "lat": 50.1, "tags": {"amenity": "parking", "capacity": "10"}}
    way = {"type": "way", "id": 9, "tags": {"amenity": "parking", "capacity": "20"}} | shape
    result = imported(sites=overpass([node, way, *others]))
    assert (result.sites.places.tolist(), reasons(result)) == ([10, 20], {})
    assert result.sites.xy.ravel() == pytest.approx([8.1, 50.1, 8.001, 50.001])
