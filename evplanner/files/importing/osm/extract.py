"""Reading an .osm.pbf or .osm file."""

import os
import re
import tempfile
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np

from evplanner.files.importing.coordinates import centres
from evplanner.files.importing.osm import land
from evplanner.files.importing.osm import tags as osm_tags
from evplanner.files.importing.osm.area import Area, box_area, polygons_area
from evplanner.files.importing.osm.basemap.reader import KEYS, BasemapReader, Surroundings
from evplanner.files.importing.osm.homes import dwellings
from evplanner.files.importing.osm.land import Land, LandReader
from evplanner.files.importing.osm.outlines import Outlines, measured
from evplanner.files.importing.osm.population import Counted, Homes, populate
from evplanner.files.importing.osm.spots import CHARGE_POINT, Spot, gathered
from evplanner.files.importing.osm.ways import Kerbs, Streets, Ways
from evplanner.files.importing.osm.xml_file import Centres, sorted_copy
from evplanner.model import limits
from evplanner.model.arrays import Floats
from evplanner.model.errors import InputError
from evplanner.model.progress import Progress, silent
from evplanner.model.roads.network import RoadNetwork

CREDIT = "© OpenStreetMap contributors (ODbL), openstreetmap.org/copyright"
_AREA_KEYS = ("place", "boundary", *KEYS, *land.KEYS)
_KEYS = ("highway", "route", *_AREA_KEYS)
_OBJECTS_A_REPORT = 5000
_TYPES = {"n": "node", "w": "way", "r": "relation"}


@dataclass(frozen=True, eq=False)
class Extract:
    """What a plan needs from OpenStreetMap."""

    file: str
    roads: RoadNetwork | None
    kerbs: Kerbs | None
    spots: list[Spot]
    homes: Homes
    centre: Floats
    notes: tuple[str, ...]
    surroundings: Surroundings
    land: Land
    all_homes: Homes
    """Those beyond the area too."""

    def within(self, area: Area) -> "Extract":
        """The same roads, with only the spots and homes of an area."""
        inside = area.holds(np.array([spot[1:3] for spot in self.spots]).reshape(-1, 2))
        homes = self.homes.only(area.holds(self.homes.xy))
        return replace(self, spots=list(compress(self.spots, inside)), homes=homes, land=self.land.within(area))


def read_upload(data: bytes, file: str, area: Area | None, progress: Progress = silent) -> Extract:
    """Read the content of a file that was uploaded."""
    limits.refuse_above(limits.UPLOAD_BYTES, len(data), f"bytes in {file}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "upload")
        path.write_bytes(data)
        return read_extract(path, area, file, progress)


def read_extract(
    path: Path, area: Area | None, file: str = "", progress: Progress = silent, covered: Area | None = None
) -> Extract:
    """Read a file, or the part of it that lies in an area. Messages call it `file`.

    `covered` is the area of which the file holds everything, where the file does not state that itself.
    """
    import osmium

    file = file or path.name
    reader = _Reader(area)
    try:
        with path.open("rb") as stream:
            start = stream.read(1000)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    if b"OSMHeader" not in start and not start.lstrip(b"\xef\xbb\xbf \r\n\t").startswith(b"<"):
        raise InputError.at(file, None, "this is not an .osm.pbf or .osm file. Unpack it first if it is packed.")
    progress(f"Reading {file}", None)
    try:
        with tempfile.TemporaryDirectory(dir=_plain_scratch(), ignore_cleanup_errors=True) as folder:
            pbf = path.resolve()
            if b"OSMHeader" not in start:
                pbf = Path(folder, "sorted.osm.pbf")
                reader.centres = sorted_copy(path, pbf)
            processor = osmium.FileProcessor(_source(pbf)).with_locations()
            covered = covered or _stated_bounds(processor.header.box(), start)
            processor.with_areas(osmium.filter.KeyFilter(*_AREA_KEYS))
            for number, item in enumerate(processor.with_filter(osmium.filter.KeyFilter(*_KEYS)), 1):
                reader.take(item)
                if number % _OBJECTS_A_REPORT == 0:
                    progress(f"Reading {file}: {reader.ways.drivable:,} roads, {len(reader.land):,} buildings", None)
            reader.find_members(pbf)
    except InputError:
        raise
    except (RuntimeError, OSError, ValueError, IndexError, SyntaxError, osmium.InvalidLocationError) as error:
        raise InputError.at(file, None, f"this OpenStreetMap file is damaged or truncated ({error}).") from None
    progress(f"Joining up the roads of {file}", None)
    return reader.extract(file, covered)


def _stated_bounds(box: Any, start: bytes) -> Area | None:
    """The box in the header of a .pbf file, or at the `start` of an XML one."""
    start = re.split(rb"<(?:node|way|relation)\b", start)[0]  # Overpass may give each object its own bounds.
    edges = [
        re.search(rb"<bounds[^>]* %b=.([-.0-9]+)" % key, start) for key in (b"minlon", b"minlat", b"maxlon", b"maxlat")
    ]
    corners = [edge[1].decode() for edge in edges if edge]
    if box.valid():
        corners = [box.bottom_left.lon, box.bottom_left.lat, box.top_right.lon, box.top_right.lat]
    with suppress(InputError):
        return box_area(",".join(map(str, corners)))
    return None


def _source(pbf: Path) -> Any:
    """On Windows osmium reads a path in the system's code page, so it gets the content of any file not named in ASCII.

    The path is absolute, and so is never taken for an address, which osmium would fetch.
    """
    from osmium.io import File, FileBuffer

    return File(str(pbf), "pbf") if str(pbf).isascii() else FileBuffer(pbf.read_bytes(), "pbf")


def _plain_scratch() -> str | None:
    """osmium writes only to a path. On Windows the usual scratch folder has the user's name in it, and PUBLIC not."""
    return next((home for home in (tempfile.gettempdir(), os.environ.get("PUBLIC")) if home and home.isascii()), None)


class _Reader:
    """Gathers roads, spots, homes and populations from the objects of a file."""

    def __init__(self, area: Area | None) -> None:
        self.area = area
        self.ways = Ways(area.for_roads() if area else None)
        self.land = LandReader()
        self.spots = Outlines()
        self.spot_tags = list[tuple[str, dict[str, str]]]()
        self.places = Outlines()
        self.place_tags = list[dict[str, str]]()
        self.basemap = BasemapReader()
        self.relations: dict[str, Spot] = {}
        """The spots that are relations. Those with no outline get their position from their members."""
        self.centres: Centres = {}

    def take(self, item: Any) -> None:
        kind = item.type_str()
        if kind == "a" and item.from_way():
            return
        tags = {tag.k: tag.v for tag in item.tags}
        amenity = tags.get("amenity") in osm_tags.AMENITIES
        id_ = f"relation/{item.orig_id()}" if kind == "a" else f"{_TYPES[kind]}/{item.id}"
        if kind == "r":
            if amenity:
                members = tuple(f"{_TYPES[member.type]}/{member.ref}" for member in item.members)
                self.relations[id_] = Spot(id_, np.nan, np.nan, tags, members=tuple(dict.fromkeys(members)))
            return
        self.basemap.take(item, tags)
        self.land.take(item, tags)
        if kind == "w" and ("highway" in tags or osm_tags.is_ferry(tags)):
            self.ways.take(item, tags)
        if amenity or (tags.get("man_made") == CHARGE_POINT and "amenity" not in tags):
            self.spots.add(item)
            self.spot_tags.append((id_, tags))
        elif osm_tags.counts_people(tags) and (kind != "w" or (len(item.nodes) > 3 and item.is_closed())):
            self.places.add(item)
            self.place_tags.append(tags)

    def find_members(self, pbf: Path) -> None:
        """Place the site relations. A file lists them after their members, so it has to be read again."""
        import osmium
        import shapely

        sites = [spot for spot in self.relations.values() if spot.tags.get("type") != "multipolygon" and spot.members]
        if not sites:
            return
        wanted = osmium.filter.IdFilter(int(id_.partition("/")[2]) for site in sites for id_ in site.members)
        outlines = Outlines()
        ids = []
        processor = osmium.FileProcessor(_source(pbf), osmium.osm.NODE | osmium.osm.WAY).with_locations()
        for item in processor.with_filter(wanted):
            outlines.add(item)
            ids.append(f"{_TYPES[item.type_str()]}/{item.id}")
        middles = dict(zip(ids, shapely.centroid(outlines.shapes()), strict=True))
        for site in sites:
            if known := [middles[id_] for id_ in site.members if middles.get(id_)]:
                (xy,), _, (km,) = measured(np.array([shapely.multipoints(known)]))
                lon, lat = xy.round(7).tolist()
                self.relations[site.id] = site._replace(lon=lon, lat=lat, radius_km=km)

    def extract(self, file: str, covered: Area | None) -> Extract:
        streets = self.ways.streets()
        used = self.land.land()
        homes = self._homes(used, covered)
        roads, kerbs = (streets.roads, streets.kerbs) if streets else (None, None)
        around = self.basemap.surroundings(self.area, covered)
        notes = (self._note(file, streets),)
        whole = Extract(file, roads, kerbs, self._spots(), homes, np.zeros(2), notes, around, used, homes)
        part = whole.within(self.area) if self.area else whole
        spot_xy = np.array([spot[1:3] for spot in part.spots]).reshape(-1, 2)
        everything = np.vstack((part.homes.xy, spot_xy, roads.xy if roads else np.empty((0, 2))))
        if np.isnan(everything).all():
            where = " in the area. Is the box in the order west, south, east, north?" if self.area else "."
            raise InputError.at(file, None, f"there are no roads, car parks or buildings{where}")
        return replace(part, centre=np.nanmedian(everything, axis=0))

    def _spots(self) -> list[Spot]:
        import shapely

        shapes = self.spots.shapes()
        xy = shapely.bounds(centres(shapes))[:, :2]
        radius = self.spots.measured()[2]
        found = zip(self.spot_tags, xy.round(7).tolist(), radius.tolist(), shapes, strict=True)
        spots = {id_: Spot(id_, lon, lat, tags, km, shape=shape) for (id_, tags), (lon, lat), km, shape in found}
        spots |= {id_: spot for id_, spot in self.relations.items() if id_ not in spots}
        for id_, (lon, lat) in self.centres.items():
            if id_ in spots and np.isnan(spots[id_].lon):
                spots[id_] = spots[id_]._replace(lon=lon, lat=lat)
        return gathered(list(spots.values()))

    def _homes(self, used: Land, covered: Area | None) -> Homes:
        """All the homes of the file, since the people of a town are shared among those outside the area too."""
        counts = []
        for tags, shape in zip(self.place_tags, self.places.shapes(), strict=True):
            if shape is not None and shape.geom_type == "Point":
                counts.append(Counted.of(tags, shape))
            elif shape is not None and (border := polygons_area(shape)):
                counts.append(Counted.of(tags, border.shape))
        found = dwellings(self.land.buildings(), self.land.streets(), self.land.other_roads(), used.grounds)
        return populate(found, counts, covered)

    def _note(self, file: str, streets: Streets | None) -> str:
        if streets is None:
            return f"{file} has no drivable roads."
        roads = streets.roads
        ways = self.ways
        km = roads.km[~streets.ferry].sum()
        oneway = roads.km[roads.oneway].sum()
        note = f"{file}: {km:,.0f} km of drivable road, {oneway:,.0f} km one-way."
        if streets.ferry.any():
            note += f" Car ferries add {roads.km[streets.ferry].sum():,.1f} km, which count as road, with no wait."
        if ways.incomplete:
            note += f" {ways.incomplete:,} of {ways.drivable:,} ways end where the file lacks their nodes."
        return note
