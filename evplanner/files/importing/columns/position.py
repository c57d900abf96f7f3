"""Which columns of a table give its positions."""

import re
from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from evplanner.files.importing import coordinates
from evplanner.files.importing.columns import concepts
from evplanner.files.importing.columns.cells import amounts, by_name, sample, share
from evplanner.files.importing.grid_cells import is_cell_id
from evplanner.files.tabular.column_names import rank
from evplanner.files.tabular.tables import Table

WHERE = ("lat", "lon", "x", "y", "position")
_AXES = {"lat": concepts.LATITUDE, "lon": concepts.LONGITUDE, "x": concepts.EAST, "y": concepts.NORTH}
_DEGREES = re.compile(r"(?<![\d.,])\d{1,3}([.,]\d{3}|°)")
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
    return ways[0] if ways else {} if chosen.keys() & {"lat", "lon"} else _pair_of_degrees(samples)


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
    """Two columns side by side of finely given, clustered angles, whatever they are called."""
    angles = {}
    for header, cells in samples.items():
        values = amounts(cells)
        if len(values) > 1 and share(cells, _FINE_DEGREES.fullmatch) >= 0.5:
            middle = abs(float(np.median(values)))
            if middle <= 180 and np.subtract(*np.quantile(values, (0.9, 0.1))) < max(0.3 * middle, 0.5):
                angles[header] = middle
    for first, second in pairwise(samples):
        if first in angles and second in angles and max(angles[first], angles[second]) > 1:
            turned = angles[first] > 90 or concepts.LONGITUDE(first) or concepts.LATITUDE(second)
            return {"lat": second, "lon": first} if turned else {"lat": first, "lon": second}
    return {}


def is_named_axis(header: str, meaning: str) -> bool:
    """Whether a header says that it is this axis, and was not merely taken for it by its values."""
    return rank(header, meaning) is not None or _AXES[meaning].nearly(header)
