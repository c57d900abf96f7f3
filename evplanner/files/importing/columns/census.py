"""Which column of a census counts everybody."""

import re
from itertools import combinations

import numpy as np

from evplanner.files.importing.columns import concepts
from evplanner.files.importing.columns.cells import Unclaimed, amounts, glance, is_serial
from evplanner.files.tabular.column_names import rank, whole_rank, words
from evplanner.files.tabular.tables import Table

_MOST_COMPARED = 25
_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)|(?<=\D)\d\d$")


def names_people(header: str) -> bool:
    """Whether a header says that it counts people, and not a rate or one group of them."""
    if whole_rank(header, "population") is not None or concepts.EVERYBODY.are_all_of(header):
        return True
    spoilt = concepts.RATE(header) or concepts.PART_OF_PEOPLE(header) or "%" in header or "id" in words(header)
    return not spoilt and (rank(header, "population") is not None or concepts.PEOPLE.nearly(header))


def people_by_name(free: Unclaimed) -> str:
    """Of the columns that name people, the plainest name; else the latest year of the largest count."""
    named = {header: cells for header, cells in free().items() if names_people(header)}
    sizes = {header: _size(free.table, header) for header, cells in named.items() if any(map(_has_digit, cells))}
    sizes = {h: size for h, size in sizes.items() if len(amounts(named[h])) or rank(h, "population") is not None}
    # Everybody is never fewer than the men or the women, as a density under a cut-off name may be.
    parts = [_size(free.table, header) for header in could_count(free) if concepts.PART_OF_PEOPLE(header)]
    sizes = {header: size for header, size in sizes.items() if size >= max(parts, default=0)} or sizes
    whole = {header: found for header in sizes if (found := whole_rank(header, "population")) is not None}
    if whole or not sizes:
        return min(whole, key=whole.__getitem__, default="")
    largest = max(sizes, key=sizes.__getitem__)
    years = [h for h in sizes if _YEAR.sub("", h) == _YEAR.sub("", largest) and sizes[h] > sizes[largest] / 2]
    return max(years, default=largest)


def _has_digit(text: str) -> bool:
    return re.search(r"\d", text) is not None


def _size(table: Table, header: str) -> float:
    values = glance(table, header)
    return float(values[np.isfinite(values) & (values > 0)].sum())


def counts_alike(table: Table, header: str, other: str) -> bool:
    """Whether another column is close to this one in most rows, as the same count of another year is."""
    own = glance(table, header)
    return bool((np.abs(glance(table, other) - own) < 0.15 * own).mean() > 0.8)


def could_count(free: Unclaimed) -> list[str]:
    """The free columns whose numbers could be amounts of something: no codes, years, areas or rates."""
    found = []
    for header, cells in free().items():
        values = amounts(cells)
        coded = concepts.ID(header) or any(cell[:1] == "0" and cell[1:2].isdigit() for cell in cells)
        measured = (
            concepts.NO_AMOUNT(header) or concepts.RATE(header) or concepts.EAST(header) or concepts.NORTH(header)
        )
        if len(values) and not (coded or measured) and 0 < np.median(values[values >= 0].tolist() or [0]) < 1e7:
            totalled = concepts.WHOLE(header)
            alike = len(values) > 2 and np.ptp(values) < 0.1 * np.median(values)
            found += [header] if totalled or not (alike or (is_serial(values) and values[0] <= 1)) else []
    return found


def people_by_values(free: Unclaimed) -> str:
    """Where no header names people: a total, the sum of two other columns, or the only column that could count."""
    candidates = could_count(free)
    sizes = {header: _size(free.table, header) for header in candidates}
    largest = sorted(candidates, key=sizes.__getitem__, reverse=True)[:_MOST_COMPARED]
    whole = [header for header in largest if not concepts.PART_OF_PEOPLE(header)]
    if totals := [header for header in whole if concepts.WHOLE(header) or concepts.VALUE.are_all_of(header)]:
        return totals[0]
    values = {header: glance(free.table, header) for header in largest}
    for at, header in enumerate(largest[:5]):
        for first, second in combinations(largest[at + 1 :], 2):
            if len(free.table) > 2 and (np.abs(values[header] - values[first] - values[second]) <= 1).mean() > 0.7:
                return header
    lone = len(candidates) == len(whole) == 1 and len(free.table) > 2 and np.nanmax(values[whole[0]]) >= 20
    return whole[0] if lone else ""
