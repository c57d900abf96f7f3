"""basemap.geojson: the water, roads and names that are drawn behind a plan."""

import json
from functools import lru_cache
from typing import Any

import numpy as np

from evplanner.files.tabular.text import decode
from evplanner.model.arrays import Floats
from evplanner.model.basemap import LINE_KINDS, PLACE_KINDS, Basemap, Line, Lines, PlaceName
from evplanner.model.errors import InputError


def read_basemap(data: bytes, file: str = "basemap.geojson") -> Basemap:
    """Read a basemap. Features of a kind that this release does not draw are passed over."""
    text = decode(data, file)
    water = []
    lines = []
    places = []
    extent = None
    try:
        for feature in json.loads(text)["features"]:
            shape = feature["geometry"]["type"]
            coordinates = feature["geometry"]["coordinates"]
            kind = feature["properties"]["kind"]
            name = str(feature["properties"].get("name") or "")
            if (shape, kind) == ("Polygon", "water") and coordinates:
                water.append(tuple(_positions(ring, 4) for ring in coordinates))
            elif (shape, kind) == ("Polygon", "extent") and coordinates:
                extent = _positions(coordinates[0], 4)
            elif shape == "LineString" and kind in LINE_KINDS:
                lines.append(Line(kind, name, _positions(coordinates, 2)))
            elif shape == "Point" and kind in PLACE_KINDS:
                places.append(PlaceName(kind, name, *_positions([coordinates], 1)[0].tolist()))
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError):
        raise InputError.at(
            file, None, "this must be GeoJSON features in degrees, each with a 'kind'. The study also opens without it."
        ) from None
    return Basemap(tuple(water), Lines.of(lines), tuple(places), extent)


def _positions(coordinates: Any, least: int) -> Floats:
    xy = np.array(coordinates, dtype=np.float64)[:, [0, 1]]
    if xy.ndim != 2 or len(xy) < least or not (np.abs(xy) <= (180, 90)).all():
        raise ValueError(coordinates)
    return xy


@lru_cache(maxsize=2)
def write_basemap(basemap: Basemap) -> bytes:
    """The basemap as a GeoJSON FeatureCollection."""
    parts = [
        *(("Polygon", [ring.tolist() for ring in rings], "water", "") for rings in basemap.water),
        *(("LineString", xy.tolist(), kind, name) for kind, name, xy in basemap.lines),
        *(("Point", [lon, lat], kind, name) for kind, name, lon, lat in basemap.places),
    ]
    if basemap.extent is not None:
        parts.append(("Polygon", [basemap.extent.tolist()], "extent", ""))
    features = [
        {"type": "Feature", "geometry": {"type": shape, "coordinates": at}, "properties": {"kind": kind, "name": name}}
        for shape, at, kind, name in parts
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}, separators=(",", ":")).encode()
