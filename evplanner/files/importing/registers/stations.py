"""What a row of a register stands for: a station, a cabinet, a charge point or a plug."""

import math
import re

import numpy as np

from evplanner.files.importing.columns.cells import sample, share
from evplanner.files.importing.columns.register import EVSE, numbered_groups
from evplanner.files.importing.rows import Rows
from evplanner.model.arrays import Floats, Ints
from evplanner.model.geometry import straight_km

_SAME_STATION_KM = 0.3


def stations_of(rows: Rows) -> Ints:
    """For each row, the first row of its station: the same position, or the same id close by."""
    station = np.arange(len(rows.keep))
    ids = rows.sheet.texts("station" if "station" in rows.sheet.columns else "id")
    spots = list(map(tuple, rows.xy.round(6).tolist()))
    by_spot: dict[tuple[float, ...], int] = {}
    by_id: dict[str, int] = {}
    for index in rows.kept.tolist():
        earlier = by_id.setdefault(ids[index], index) if ids[index] else index
        close = earlier != index and (
            spots[earlier] == spots[index]
            or straight_km(rows.xy[earlier], rows.xy[index], rows.geographic) <= _SAME_STATION_KM
        )
        station[index] = by_spot.setdefault(spots[index], station[earlier] if close else index)
    return station


def point_ids(rows: Rows) -> list[str]:
    """The charge point or unit that each row is about; blank for a row that names none, or several."""
    return [
        text if re.search(r"\d", text) or len(text) < 3 else ""
        for text in (("" if re.search("[,;|]", text) else text) for text in rows.sheet.texts("point"))
    ]


def names_evses(rows: Rows) -> bool:
    """Whether the ids are those of charge points for one car each, and not of posts that may serve two."""
    return EVSE(rows.sheet.columns.get("point", "")) or share(sample(rows.sheet.texts("point")), _has_stars) > 0.5


def _has_stars(text: str) -> bool:
    return "*E" in text


def numbers_of(rows: Rows, station: Ints) -> tuple[list[int | None], bool]:
    """How many chargers each row says that it has, and whether that is one total for all the rows of its station."""
    number = rows.optional("chargers", whole=True)
    kept = rows.kept
    header = rows.sheet.columns.get("chargers")
    listed = np.bincount(station[kept], minlength=len(station))[station]
    if header and _repeats_totals(rows, station, number):
        rows.findings.notes.append(f"{rows.file}: each row is one charge point.")
        short = np.unique(station[kept][number[kept] > listed[kept]]).tolist()
        rows.warn(short, f"'{header}' says more charge points than the station has rows. Only the rows are counted.")
        return [1] * len(station), False
    per_station = bool(header) and _follows_the_station(rows, station, number)
    if per_station:
        shared = kept[(listed[kept] > 1) & (number[kept] > 1)].tolist()
        rows.warn(shared, f"'{header}' is the same in all rows of a station, and is taken once, as its total.")
    return [None if math.isnan(value) else int(value) for value in number.tolist()], per_station


def _follows_the_station(rows: Rows, station: Ints, number: Floats) -> bool:
    """Whether counts that are too large and too varied for single posts never differ within a station."""
    kept = rows.kept
    later = kept[(station[kept] != kept) & (number[kept] > 0) & (number[station[kept]] > 0)]
    totals = number[np.unique(station[later])]
    if len(totals) < 4 or len(later) < (number[kept] > 0).sum() / 5 or numbered_groups(rows.sheet.table):
        return False
    varied = (totals > 2).mean() >= 0.25 and len(set(totals.tolist())) > 1
    return bool(varied and (number[later] == number[station[later]]).mean() > 0.97)


def _repeats_totals(rows: Rows, station: Ints, number: Floats) -> bool:
    kept = rows.kept
    listed = np.bincount(station[kept], minlength=len(station))[station]
    shared = kept[listed[kept] > 1]
    alone = kept[listed[kept] == 1]
    if not len(shared) or not (number[shared] > 1).any() or numbered_groups(rows.sheet.table):
        return False
    ids = point_ids(rows)
    if names_evses(rows) and len(shared) >= len(kept) / 5 and len({ids[index] for index in kept}) > len(kept) / 2:
        return bool((number[shared] == number[station[shared]]).mean() > 0.5)
    # Posts with two sockets often stand in pairs, but then a post that stands alone has two sockets as well.
    lone_posts = len(alone) > len(kept) / 5 and (number[alone] > 1).mean() > 0.5
    return bool(len(shared) > 2 and (number[shared] == listed[shared]).mean() > 0.8 and not lone_posts)
