"""A table from delimited text, in the code page of the place that it is about."""

from dataclasses import replace

import numpy as np

from evplanner.files.importing import coordinates
from evplanner.files.importing.columns.cells import amounts, sample
from evplanner.files.importing.columns.position import guess_position
from evplanner.files.importing.formats.source import Source
from evplanner.files.tabular import encodings
from evplanner.files.tabular.tables import Table, read_csv
from evplanner.model.errors import Advice


def read_delimited(data: bytes, file: str, most_rows: int, encoding: str) -> Source:
    """Bytes alone seldom prove a code page, so one that had to be guessed is checked against the positions."""
    table = read_csv(data, file, most_rows, encoding)
    guessed = encodings.code_page(data) if table.notes and encodings.mended_utf8(data) is None else None
    if guessed is None:
        return Source(table)
    middle = _middle(table)
    local = encodings.page_at(data, guessed, *middle) if middle else None
    if local is not None and local != guessed:
        note = f"{file} does not state its encoding, and was read as {local}, which is usual where its points lie."
        return Source(replace(read_csv(data, file, most_rows, local), notes=(note,)))
    if local is None and encodings.is_doubtful(data, guessed):
        doubt = Advice(f"{table.notes[0]} If that is garbled, choose the encoding.", "--encoding NAME")
        return Source(replace(table, notes=()), warnings=(doubt,))
    return Source(table)


def _middle(table: Table) -> tuple[float, float] | None:
    """Roughly where the rows are, as longitude and latitude. Digits are the same in every code page."""
    way = guess_position(table, {})
    if "position" in way:
        pairs = [pair for pair in map(coordinates.read_cell, sample(table.columns[way["position"]])) if pair]
        axes = [np.array([pair[at if pair.x_first else 1 - at] for pair in pairs]) for at in (0, 1)]
    else:
        axes = [amounts(sample(table.columns[way[axis]])) for axis in ("lon", "lat", "x", "y") if axis in way]
    if len(axes) != 2 or not all(map(len, axes)):
        return None
    lon, lat = (float(np.median(axis)) for axis in axes)
    return (lat, lon) if abs(lat) > 90 else (lon, lat)
