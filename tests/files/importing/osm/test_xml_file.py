"""XML as JOSM and Overpass write it."""

import pytest

from evplanner.files.importing.osm.extract import read_upload
from evplanner.model.errors import InputError
from tests.importing import imported

PARK = '<tag k="amenity" v="parking"/><tag k="capacity" v="40"/>'
STREET = '<tag k="highway" v="residential"/>'
BOUNDS = '<bounds minlat="50" minlon="8" maxlat="50.002" maxlon="8.002"/>'
CORNERS = [(8, 50), (8.002, 50), (8.002, 50.002), (8, 50.002), (8, 50)]
RING = "".join(f'<nd lat="{lat}" lon="{lon}"/>' for lon, lat in CORNERS)
NUMBERED_RING = "".join(f'<nd ref="{at % 4 + 1}" lat="{lat}" lon="{lon}"/>' for at, (lon, lat) in enumerate(CORNERS))
OUTLINE = f'<member type="way" ref="9" role="outer">{RING}</member><tag k="type" v="multipolygon"/>'


def read(body):
    return read_upload(f'<?xml version="1.0"?><osm version="0.6">{body}</osm>'.encode(), "map.osm", None)


@pytest.mark.parametrize("mark", ["action='delete'", 'visible="false"'])
def test_what_was_deleted_in_an_editor_is_not_there(mark):
    extract = read(
        f'<node id="-1" lat="50" lon="8">{PARK}</node><node id="2" {mark} lat="50" lon="8.01">{PARK}</node>'
        '<node id="3" action="modify" lat="50" lon="8.02"/><node id="4" lat="50" lon="8.03"/>'
        f'<way id="1"><nd ref="-1"/><nd ref="3"/>{STREET}</way>'
        f'<way id="2" {mark}><nd ref="3"/><nd ref="4"/>{STREET}</way>'
    )
    assert ([spot.lon for spot in extract.spots], len(extract.roads.km)) == ([8], 1)


@pytest.mark.parametrize(
    "body",
    [
        f'<way id="7"><center lat="50.001" lon="8.001"/>{PARK}</way>',
        f'<way id="7"><center lat="50.001" lon="8.001"/><nd ref="1"/><nd ref="2"/>{PARK}</way>',
        f'<relation id="7"><center lat="50.001" lon="8.001"/><member type="way" ref="9" role=""/>{PARK}</relation>',
        f'<way id="7">{BOUNDS}{PARK}</way>',
        f'<way id="7">{BOUNDS}{NUMBERED_RING}{PARK}</way>',
        f'<way id="7">{RING}{PARK}</way>',
        f'<relation id="7">{OUTLINE}{PARK}</relation>',
    ],
    ids=["tags center", "center", "relation center", "bb", "geom", "tags geom", "relation geom"],
)
def test_each_output_of_overpass_places_a_car_park(body):
    sites = imported(extract=read(body)).sites
    assert (sites.places.tolist(), sites.xy.tolist()) == ([40], [pytest.approx([8.001, 50.001])])


def test_nodes_keep_their_tags_when_a_skeleton_repeats_them():
    def nodes(tags):
        return "".join(f'<node id="{at * 7 % 101 + 1}" lat="50" lon="8.{at}">{tags}</node>' for at in range(100))

    assert len(read(nodes(PARK) + nodes("")).spots) == 100


def test_roads_with_their_geometry_inside_them_are_joined():
    def street(id_, west, east):
        return f'<way id="{id_}">{BOUNDS}<nd lat="50" lon="{west}"/><nd lat="50" lon="{east}"/>{STREET}</way>'

    roads = read(street(1, 8, 8.01) + street(2, 8.01, 8.02)).roads
    assert (len(roads.xy), len(roads.km)) == (3, 2)


@pytest.mark.parametrize("body", ['<way id="7"><center lat="50" lon="8"/>', '<way id="7"><center lat="x"/></way>'])
def test_a_damaged_export_is_still_called_so(body):
    with pytest.raises(InputError, match="damaged or truncated"):
        read(body)
