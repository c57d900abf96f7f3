"""From OpenStreetMap's XML, as editors and Overpass write it, to a file that osmium can read."""

import re
from collections.abc import Iterator
from io import BytesIO
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from evplanner.files.disk import read_bytes

Centres = dict[str, tuple[float, float]]
"""A position for ways and relations, by ids such as `way/7`."""

_BEYOND_OSMIUM = re.compile(
    rb"<center\b|<(?:way|relation)\b[^<>]*>\s*<bounds|<(?:nd|member)\b[^<>]* lat=|action=.delete|visible=.false"
)
_OBJECTS = ("node", "way", "relation")
_FIRST_MADE_UP_ID = 10**12


def sorted_copy(xml: Path, pbf: Path) -> Centres:
    """Write the objects with nodes before ways and ids above zero, as osmium needs. Gives any stated centres."""
    import osmium

    data = read_bytes(xml)
    centres: Centres = {}
    # osmium refuses a file that defines entities, and no other parser must be left to expand them.
    if _BEYOND_OSMIUM.search(data) and b"<!ENTITY" not in data:
        objects = map(ElementTree.tostring, _plain_objects(data, centres))
        data = b'<osm version="0.6">%b</osm>' % b"".join(objects)
    data = re.sub(rb"""( (?:id|ref)=["'])-(\d{1,11})""", lambda new: new[1] + b"9" + new[2].zfill(12), data)
    reader = osmium.MergeInputReader()
    reader.add_buffer(data, "osm")
    with osmium.SimpleWriter(pbf) as writer:
        reader.apply(writer)
    return centres


def _plain_objects(data: bytes, centres: Centres) -> Iterator[Element]:
    """The objects that are not deleted, and then the members that Overpass's `out geom` gives only within them."""
    inline: dict[tuple[str, str], Element] = {}
    made_up: dict[tuple[str, str], str] = {}
    listed = set()
    for _, item in ElementTree.iterparse(BytesIO(data)):
        if item.tag not in _OBJECTS:
            continue
        listed.add((item.tag, item.get("id", "")))
        if item.get("action") != "delete" and item.get("visible") != "false":
            for part in item.findall("center") + item.findall("bounds"):
                centres.setdefault(f"{item.tag}/{item.get('id')}", _middle(part))
                item.remove(part)
            inline |= _take_out_members(item, made_up)
            yield item
        item.clear()
    yield from (member for key, member in inline.items() if key not in listed)


def _middle(part: Element) -> tuple[float, float]:
    if part.tag == "center":
        return float(part.get("lon", "")), float(part.get("lat", ""))
    west, south, east, north = (float(part.get(edge, "")) for edge in ("minlon", "minlat", "maxlon", "maxlat"))
    return (west + east) / 2, (south + north) / 2


def _take_out_members(item: Element, made_up: dict[tuple[str, str], str]) -> dict[tuple[str, str], Element]:
    """The nodes and ways that stand within an object, by type and id. Nodes with no id get one for their position."""
    members = {}
    for point in (*item.iter("nd"), *item.iterfind("member[@type='node']")):
        lat = point.attrib.pop("lat", "")
        lon = point.attrib.pop("lon", "")
        if "ref" not in point.attrib:
            point.set("ref", made_up.setdefault((lat, lon), str(_FIRST_MADE_UP_ID + len(made_up))))
        if lat:
            members["node", point.attrib["ref"]] = Element("node", id=point.attrib["ref"], lat=lat, lon=lon)
    for member in item.findall("member[nd]"):
        way = Element("way", id=member.get("ref", ""))
        way.extend(member)
        del member[:]
        members["way", way.attrib["id"]] = way
    return members
