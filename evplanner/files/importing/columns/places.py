"""Which column counts a car park's places. Of its counts the total is the one that is never below the others."""

import numpy as np

from evplanner.files.importing.columns import concepts
from evplanner.files.importing.columns.cells import (
    Unclaimed,
    amounts,
    are_counts,
    as_count,
    glance,
    is_serial,
    without_noun,
)
from evplanner.files.importing.columns.nested import listed_places
from evplanner.files.importing.columns.terms import Terms
from evplanner.files.tabular.column_names import rank, whole_rank
from evplanner.files.tabular.tables import Table

_MOST_PLACES = 20_000
_SIZE = concepts.WHOLE | Terms("max, maximum, size, count, quantity, anzahl, aantal, antal")
_NO_COUNT = concepts.ID | concepts.NO_AMOUNT | concepts.RATE | concepts.DISTRICT | concepts.KIND | concepts.POWER
_SOME = concepts.NOT_INSTALLED | concepts.PART_OF_PEOPLE | concepts.POINT | Terms("ev, ele*, charg*, lade*")


def places_in(text: str) -> str:
    """The number in a cell such as `120 spaces`, or in a list of places by kind; else the text."""
    return without_noun(listed_places(text))


def names_places(header: str) -> bool:
    """Whether a header speaks of places, though it may count only some of them."""
    return concepts.BAY.nearly(header) or rank(header, "places") is not None


def possible_totals(free: Unclaimed) -> dict[str, float]:
    """The mean of each column that could count all the places, the largest first."""
    counts = {header: mean for header, mean in _counts(free).items() if not _SOME(header)}
    return dict(sorted(counts.items(), key=lambda item: -item[1]))


def _counts(free: Unclaimed) -> dict[str, float]:
    means = {}
    for header, cells in free().items():
        values = amounts([as_count(places_in(cell)) for cell in cells])
        if not are_counts(values, _MOST_PLACES) or _NO_COUNT(header):
            continue
        if names_places(header) or (values.max() > 1 and not is_serial(values)):
            means[header] = float(values.mean())
    return means


def exceeds(table: Table, header: str, other: str) -> bool:
    """Whether a column is above another in more rows than slips would explain."""
    differences = glance(table, header) - glance(table, other)
    return bool((differences > 0).sum() > 0.1 * np.isfinite(differences).sum())


def guess_places(free: Unclaimed) -> str:
    """The header of the total, or nothing."""
    table = free.table
    totals = possible_totals(free)
    occupancy = [header for header in _counts(free) if concepts.OCCUPANCY(header) and not concepts.NOT_FOR_CARS(header)]
    # One number is enough under a usual name, so that the other cells are asked about.
    numeric = [header for header, cells in free().items() if any(map(str.isdecimal, "".join(cells)))]
    usual = {header: at for header in numeric if (at := whole_rank(header, "places")) is not None}
    if usual:
        first = min(usual, key=usual.__getitem__)
        if usual[first] == 0:  # Our own `places` are those that chargers can have.
            return first
        rivals = (other for other in totals if other in usual or (concepts.WHOLE(other) and names_places(other)))
        return next((one for one in rivals if exceeds(table, one, first) and not exceeds(table, first, one)), first)
    fitting = [header for header in totals if not any(exceeds(table, part, header) for part in occupancy)]
    sized = [header for header in fitting if _SIZE.are_all_of(header) or (occupancy and _SIZE(header))]
    named = [header for header in fitting if names_places(header)]
    found = [header for header in fitting if header in sized + named]
    if not found and occupancy and len(fitting) == 1:
        return fitting[0]
    # Where nothing else is counted, `spaces available` is as likely to be the total as the free ones.
    found += filter(names_places, totals)
    found += (header for header in occupancy if names_places(header) and not totals)
    return next(iter(found), "")
