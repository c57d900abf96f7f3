"""Reading an .osm.pbf or .osm file."""

import os
import re
import tempfile
from array import array
from dataclasses import dataclass, replace
from itertools import compress, pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from evplanner.files.disk import read_bytes
from evplanner.files.importing.osm import tags as osm_tags
from evplanner.files.importing.osm.area import KM_A_DEGREE, Area
from evplanner.files.importing.osm.ways import Ways
from evplanner.model import limits
from evplanner.model.arrays import Floats
from evplanner.model.errors import InputError
from evplanner.model.roads.network import RoadNetwork

CREDIT = "© OpenStreetMap contributors (ODbL), openstreetmap.org/copyright"


class Spot(NamedTuple):
    """A car park, a fuel station or a charging station. Its position is NaN if the file lacks its nodes."""

    id: str
    lon: float
    lat: float
    tags: dict[str, str]


@dataclass(frozen=True, eq=False)
class Extract:
    """What a plan needs from OpenStreetMap. A row of `homes` is a building's lon, lat and floor area in m²."""

    file: str
    roads: RoadNetwork | None
    spots: list[Spot]
    homes: Floats
    centre: Floats
    notes: tuple[str, ...]

    def within(self, area: Area) -> "Extract":
        """The same roads, with only the spots and homes of an area."""
        inside = area.holds(np.array([spot[1:3] for spot in self.spots]).reshape(-1, 2))
        return replace(self, spots=list(compress(self.spots, inside)), homes=self.homes[area.holds(self.homes)])


def read_upload(data: bytes, file: str, area: Area | None) -> Extract:
    """Read the content of a file that was uploaded."""
    limits.refuse_above(limits.UPLOAD_BYTES, len(data), f"bytes in {file}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "upload")
        path.write_bytes(data)
        return read_extract(path, area, file)


def read_extract(path: Path, area: Area | None, file: str = "") -> Extract:
    """Read a file, or the part of it that lies in an area. Messages call it `file`."""
    import osmium

    file, reader = file or path.name, _Reader(area)
    try:
        with path.open("rb") as stream:
            start = stream.read(400)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    if b"OSMHeader" not in start and not start.lstrip(b"\xef\xbb\xbf \r\n\t").startswith(b"<"):
        raise InputError.at(file, None, "this is not an .osm.pbf or .osm file. Unpack it first if it is packed.")
    try:
        with tempfile.TemporaryDirectory(dir=_plain_scratch(), ignore_cleanup_errors=True) as folder:
            pbf = path.resolve() if b"OSMHeader" in start else _sorted_copy(path, Path(folder, "sorted.osm.pbf"))
            processor = osmium.FileProcessor(_source(pbf)).with_locations()
            processor.with_areas(osmium.filter.KeyFilter("amenity", "building"))
            for item in processor.with_filter(osmium.filter.KeyFilter("highway", "amenity", "building")):
                reader.take(item)
    except InputError:
        raise
    except (RuntimeError, OSError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise InputError.at(file, None, f"this OpenStreetMap file is damaged or truncated ({error}).") from None
    return reader.extract(file)


def _source(pbf: Path) -> Any:
    """On Windows osmium reads a path in the system's code page, so it gets the content of any file not named in ASCII.

    The path is absolute, and so is never taken for an address, which osmium would fetch.
    """
    from osmium.io import File, FileBuffer

    return File(str(pbf), "pbf") if str(pbf).isascii() else FileBuffer(pbf.read_bytes(), "pbf")


def _plain_scratch() -> str | None:
    """osmium writes only to a path. On Windows the usual scratch folder has the user's name in it, and PUBLIC not."""
    return next((home for home in (tempfile.gettempdir(), os.environ.get("PUBLIC")) if home and home.isascii()), None)


def _sorted_copy(xml: Path, pbf: Path) -> Path:
    """osmium needs nodes before ways, and ids above zero. Exports of queries and of editors have neither."""
    import osmium

    data = re.sub(rb"""( (?:id|ref)=["'])-(\d{1,11})""", lambda new: new[1] + b"9" + new[2].zfill(12), read_bytes(xml))
    objects = osmium.MergeInputReader()
    objects.add_buffer(data, "osm")
    with osmium.SimpleWriter(pbf) as writer:
        objects.apply(writer)
    return pbf


class _Reader:
    """Gathers roads, spots and homes, in flat arrays, from the objects of a file."""

    def __init__(self, area: Area | None) -> None:
        self.area, around = area, area.for_roads() if area else None
        self.box = around.shape.bounds if around else (-180, -90, 180, 90)
        self.ways, self.homes = Ways(around), array("d")
        self.spots: dict[str, Spot] = {}

    def take(self, item: Any) -> None:
        tags = dict(item.tags)
        if item.is_relation() and tags.get("amenity") in osm_tags.AMENITIES and self.area is None:
            # It stays without a position unless its outline can be put together.
            self.spots.setdefault(f"relation/{item.id}", Spot(f"relation/{item.id}", np.nan, np.nan, tags))
        if item.is_relation() or (item.is_area() and item.from_way()):
            return
        if item.is_way() and "highway" in tags:
            self.ways.take(item, tags)
        amenity, floors = tags.get("amenity") in osm_tags.AMENITIES, osm_tags.home_floors(tags)
        if not amenity and not (floors and not item.is_node()):
            return
        if item.is_area():
            rings, id_ = [_ring(ring) for ring in item.outer_rings()], f"relation/{item.orig_id()}"
        elif item.is_way():
            rings, id_ = [_ring(item.nodes)], f"way/{item.id}"
        else:
            rings, id_ = [_ring([item])], f"node/{item.id}"
        lon, lat, square_m = max(rings, key=lambda ring: ring[2], default=(np.nan, np.nan, 0.0))
        if amenity and (self.area is None or self._in_box(lon, lat)):
            self.spots[id_] = Spot(id_, round(lon, 7), round(lat, 7), tags)
        elif not amenity and self._in_box(lon, lat):
            self.homes.extend((lon, lat, min(square_m, 3000.0) * floors))  # Anything larger is mostly not a home.

    def _in_box(self, lon: float, lat: float) -> bool:
        west, south, east, north = self.box
        return bool(west <= lon <= east and south <= lat <= north)

    def extract(self, file: str) -> Extract:
        roads, homes = self.ways.network(), np.array(self.homes).reshape(-1, 3)
        spots = list(self.spots.values())
        spot_xy = np.array([spot[1:3] for spot in spots]).reshape(-1, 2)
        everything = np.vstack((homes[:, :2], spot_xy, roads.xy if roads else np.empty((0, 2))))
        if np.isnan(everything).all():
            where = " in the area. Is the box in the order west, south, east, north?" if self.area else "."
            raise InputError.at(file, None, f"there are no roads, car parks or buildings{where}")
        note = f"{file} has no drivable roads."
        if roads is not None:
            note = f"{file}: {roads.km.sum():,.0f} km of drivable road, {roads.km[roads.oneway].sum():,.0f} km one-way."
        if self.ways.incomplete:
            note += f" {self.ways.incomplete:,} of {self.ways.drivable:,} ways end where the file lacks their nodes."
        whole = Extract(file, roads, spots, homes, np.nanmedian(everything, axis=0), (note,))
        return whole.within(self.area) if self.area else whole


def _ring(nodes: Any) -> tuple[float, float, float]:
    """The centroid of a ring and its area in m²; the mean of the nodes where they enclose nothing."""
    points = [(node.lon, node.lat) for node in nodes if node.location.valid()]
    if not points:
        return np.nan, np.nan, 0.0
    lon, lat = points[0]
    offsets = [(x - lon, y - lat) for x, y in points]
    twice = east = north = 0.0
    for (x0, y0), (x1, y1) in pairwise(offsets):
        cross = x0 * y1 - x1 * y0
        twice, east, north = twice + cross, east + (x0 + x1) * cross, north + (y0 + y1) * cross
    if abs(twice) < 1e-12 or points[0] != points[-1]:
        return lon + sum(x for x, _ in offsets) / len(points), lat + sum(y for _, y in offsets) / len(points), 0.0
    square_m = abs(twice) / 2 * (1000 * KM_A_DEGREE) ** 2 * np.cos(np.radians(lat))
    return lon + east / (3 * twice), lat + north / (3 * twice), square_m
