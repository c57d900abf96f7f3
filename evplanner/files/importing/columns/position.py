"""Which columns of a table give its positions."""

import re
from collections.abc import Mapping
from difflib import SequenceMatcher
from itertools import pairwise, permutations

import numpy as np

from evplanner.files.importing import coordinates
from evplanner.files.importing.columns import concepts
from evplanner.files.importing.columns.cells import amounts, by_name, sample, share
from evplanner.files.importing.grid_cells import is_cell_id
from evplanner.files.tabular.column_names import rank, squashed
from evplanner.files.tabular.tables import Table

WHERE = ("lat", "lon", "x", "y", "position")
_AXES = {"lat": concepts.LATITUDE, "lon": concepts.LONGITUDE, "x": concepts.EAST, "y": concepts.NORTH}
_DEGREES = re.compile(r"(?<![\d.,])\d{1,3}([.,]\d{3}|°)")
_ALIKE = 1.2
"""Of 2, how much two headers must resemble `latitude` and `longitude` between them."""
_FINE_DEGREES = re.compile(r"[+-]?\d{1,3}[.,]\d{3,}")


def guess_position(table: Table, chosen: Mapping[str, str]) -> dict[str, str]:
    """Of the ways in which a table gives positions, the first that is in degrees, or else the first."""
    samples = {header: sample(cells) for header, cells in table.columns.items() if header not in chosen.values()}

    def best(meaning: str) -> str:
        merits = {header: _merit(meaning, header, cells) for header, cells in samples.items()}
        return chosen.get(meaning, max((h for h in merits if merits[h]), key=merits.__getitem__, default=""))

    cell = best("position")
    ways = [{meaning: best(meaning) for meaning in pair} for pair in (("lat", "lon"), ("x", "y"))]
    ways.insert(0 if cell == "geometry" else 1, {"position": cell})
    if asked := [way for way in ways if any(chosen.get(meaning) for meaning in way)]:
        return next((way for way in asked if _in_degrees(table, way)), asked[0])
    ways = [way for way in ways if all(way.values()) and len(set(way.values())) == len(way)]
    if sure := next((way for way in ways if _in_degrees(table, way)), None):
        return sure
    if "position" not in chosen:
        # The id of a grid's cell states its coordinate system, as the x and y beside it do not.
        for test in (is_cell_id, *(() if ways else (_is_telling,))):
            if header := next((header for header, cells in samples.items() if share(cells, test) >= 0.5), ""):
                return {"position": header}
    if ways or chosen.keys() & {"lat", "lon"}:
        return next(iter(ways), {})
    return _pair_of_degrees(samples)


def _merit(meaning: str, header: str, cells: list[str]) -> float:
    merit = by_name(rank(header, meaning))
    if meaning == "position":
        return merit if merit and share(cells, coordinates.read_cell) >= 0.5 else 0
    if not merit and _AXES[meaning].nearly(header) and not concepts.RATE(header):
        plain = _AXES[meaning].are_all_of(header) or np.abs(amounts(cells)).max(initial=0) > 10_000
        merit = 1 if plain or share(cells, _DEGREES.search) >= 0.5 else 0
    if merit < 3 and re.search("wgs|4326", header, re.IGNORECASE):
        merit *= 1.05
    return merit if merit and share(cells, lambda cell: re.search(r"\d", cell)) >= 0.5 else 0


def _in_degrees(table: Table, way: Mapping[str, str]) -> bool:
    cells = [cell for header in way.values() for cell in sample(table.texts(header))]
    return "geometry" in way.values() or share(cells, _DEGREES.search) >= 0.5


def _is_telling(text: str) -> bool:
    pair = coordinates.read_cell(text)
    return pair is not None and (pair.x_first is not None or len(re.findall(r"[.,]\d{3}", text)) > 1)


def _pair_of_degrees(samples: Mapping[str, list[str]]) -> dict[str, str]:
    """Two columns of finely given angles: a named one and the likeliest other, or else clustered ones side by side."""
    angles = {}
    for header, cells in samples.items():
        values = amounts(cells)
        if len(values) and share(cells, _FINE_DEGREES.fullmatch) >= 0.5 and np.abs(values).max() <= 180:
            angles[header] = values

    def likeness(header: str, meaning: str) -> float:
        word = "latitude" if meaning == "lat" else "longitude"
        return is_named_axis(header, meaning) or SequenceMatcher(None, squashed(header), word).ratio()

    def middle(header: str) -> float:
        return abs(float(np.median(angles[header])))

    def is_clustered(header: str) -> bool:
        values = angles.get(header, ())
        return len(values) > 1 and np.subtract(*np.quantile(values, (0.9, 0.1))) < max(0.3 * middle(header), 0.5)

    pairs = [(lat, lon) for lat, lon in permutations(list(angles)[:50], 2) if middle(lat) <= 90]
    merits = {(lat, lon): likeness(lat, "lat") + likeness(lon, "lon") for lat, lon in pairs}
    if merits and max(merits.values()) >= _ALIKE:
        return dict(zip(("lat", "lon"), max(merits, key=merits.__getitem__), strict=True))
    for first, second in pairwise(samples):
        if is_clustered(first) and is_clustered(second) and max(middle(first), middle(second)) > 1:
            return {"lat": second, "lon": first} if middle(first) > 90 else {"lat": first, "lon": second}
    return {}


def is_named_axis(header: str, meaning: str) -> bool:
    """Whether a header says that it is this axis, and was not merely taken for it by its values."""
    return rank(header, meaning) is not None or _AXES[meaning].nearly(header)
