"""A table or a layer whose columns are OpenStreetMap's tags, as Overpass, QGIS or osmnx export it."""

import re
from dataclasses import replace

import numpy as np

from evplanner.files.importing.options import ImportOptions
from evplanner.files.importing.osm import places
from evplanner.files.importing.osm.outlines import measured
from evplanner.files.importing.osm.spots import CHARGE_POINT, Spot, gathered
from evplanner.files.importing.osm.tags import AMENITIES
from evplanner.files.importing.rows import Rows
from evplanner.files.importing.sheets import Sheet
from evplanner.model.arrays import Floats
from evplanner.model.places import Sites
from evplanner.model.wording import counted

_PAIR = re.compile(r'"([^"]+)"=>"((?:[^"\\]|\\.)*)"')
"""GDAL puts the tags for which it has no column into `other_tags`, in this form."""
_OWN_WORDS = ("places", "installed_level2", "installed_level3", "power_kw", "site_cost", "status")
"""The columns of sites.csv, which a planner may have added to the tags."""
_COUNTED = ("chargers", "plugs", "current", "access", "vehicle", "level1", "station", "point", *_OWN_WORDS)
_NO_SITES = ("charging_station", "bicycle_parking", "motorcycle_parking", "parking_space", CHARGE_POINT)


def read_tagged(rows: Rows, options: ImportOptions) -> Sites | None:
    """The candidate sites or the existing stations of a table of tags, as a map file would give them.

    It is None for any other table. If the planner has added columns or said how to read some, the tags only leave
    rows out, and the rest is left to the reader of any table.
    """
    if not _has_tags(rows.sheet):
        return None
    rows.drop_repeats()
    is_register = rows.sheet.kind == "existing"
    kept = rows.kept
    row_of = dict(zip(rows.ids(kept, "E" if is_register else "S"), kept.tolist(), strict=True))
    radii = _radii(rows)
    spots = []
    for id_, row in row_of.items():
        spot = Spot(id_, rows.xy[row, 0], rows.xy[row, 1], _tags(rows.sheet, row), radii[row])
        if not spot.kind and "amenity" not in rows.sheet.table.columns:
            spot.tags["amenity"] = "charging_station" if is_register else "parking"
        if is_register and spot.kind not in ("charging_station", CHARGE_POINT):
            rows.drop([row], "it is not a charging station")
        elif not is_register and (spot.kind in _NO_SITES or ("@relations" in spot.tags and not spot.kind)):
            rows.drop([row], "it is not a car park")
        else:
            spots.append(spot)
    spots, reasons = places.usable(gathered(spots), options)
    for id_, reason in reasons.items():
        rows.drop([row_of[id_]], reason)
    if _is_corrected(rows.sheet):
        return None
    rows.findings.notes.append(f"{rows.file}: {counted(len(rows.kept), 'row')} read by their OpenStreetMap tags.")
    if is_register:
        sites = places.as_stations(spots, rows.file, options, rows.findings)
    else:
        sites = places.as_candidates(spots, rows.file, rows.findings)
    return replace(sites, extra={**sites.extra, **rows.extra(np.array([row_of[id_] for id_ in sites.ids]))})


def _has_tags(sheet: Sheet) -> bool:
    columns = sheet.table.columns
    return (
        not set(AMENITIES).isdisjoint(columns.get("amenity", ()))
        or CHARGE_POINT in columns.get("man_made", ())
        or any(re.fullmatch(r"socket:[a-z]\w+", header) for header in columns)
        or any('"amenity"=>' in cell for cell in columns.get("other_tags", ()))
    )


def _is_corrected(sheet: Sheet) -> bool:
    added = any(sheet.columns.get(meaning, "").casefold() == meaning for meaning in _OWN_WORDS)
    return added or bool(sheet.options.values) or any(meaning in sheet.options.columns for meaning in _COUNTED)


def _tags(sheet: Sheet, row: int) -> dict[str, str]:
    tags = {header: cells[row] for header, cells in sheet.table.columns.items() if cells[row]}
    tags |= dict(_PAIR.findall(tags.pop("other_tags", "")))
    if name := tags.get(sheet.options.columns.get("name", "name")):
        tags["name"] = name
    # Some formats allow no colon in the name of a column.
    return {re.sub(r"^socket_(\w+?)(?:_(output))?$", _with_colons, key): value for key, value in tags.items()}


def _with_colons(parts: re.Match[str]) -> str:
    return ":".join(("socket", *filter(None, parts.groups())))


def _radii(rows: Rows) -> Floats:
    """How far each row's shape reaches, in km; 0 unless it has one in degrees."""
    if rows.sheet.source.shapes is None:
        return np.zeros(len(rows.xy))
    xy, _, radius = measured(np.array(rows.sheet.source.shapes, dtype=object))
    return np.where(np.abs(xy - rows.xy).max(axis=1) < 0.1, radius, 0.0)
