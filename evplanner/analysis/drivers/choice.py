"""The kernel: each driver in turn chooses a charger. Get it through `compiled.chooser`.

A stay is drawn on arrival, so the hour at which every charger comes free is known. A driver who waits is booked on
the first to come free, which is first come, first served with no list of departures. The chargers of one level at one
station are a pool, numbered 2 x station + level, and kept as a heap by that hour.
"""

from evplanner.analysis.drivers.outcomes import FIRST_TRY, GAVE_UP, LATER_TRY, OUT_OF_REACH, WAITED
from evplanner.model.arrays import Floats, Ints
from evplanner.solvers.auto.kernels.jit import Records, kernel, part


@kernel
def choose(visits: Records, points: Records, tried: Ints, pool_start: Ints, free_at: Floats) -> None:
    """Give each of the `visits`, which are in order of arrival, its outcome, and its pool, start and end if any."""
    for at in range(len(visits)):
        visit = visits[at]
        point = points[visit.point]
        visit.outcome = OUT_OF_REACH
        if point.count == 0:
            continue
        visit.outcome = GAVE_UP
        for attempt in range(point.count):
            pool = _soonest(point, tried[point.first + attempt], visit.arrival, pool_start, free_at)
            if free_at[pool_start[pool]] <= visit.arrival:
                visit.outcome = LATER_TRY if attempt else FIRST_TRY
                break
        if visit.outcome == GAVE_UP:
            pool = _soonest(point, tried[point.first], visit.arrival, pool_start, free_at)
            if free_at[pool_start[pool]] > visit.arrival + point.patience:
                continue
            visit.outcome = WAITED
        mean_stay = point.stay3 if pool % 2 else point.stay2
        visit.pool = pool
        visit.start = max(visit.arrival, free_at[pool_start[pool]])
        visit.end = visit.start + visit.stay_factor * mean_stay
        _replace_first(free_at, pool_start[pool], pool_start[pool + 1], visit.end)


@part
def _soonest(point: Records, station: int, now: float, pool_start: Ints, free_at: Floats) -> int:
    """The pool of a station that can take this driver first. Level 3 wins a tie."""
    two = 2 * station
    three = two + 1
    if point.stay3 == 0 or pool_start[three] == pool_start[three + 1]:
        return two
    if point.stay2 == 0 or pool_start[two] == pool_start[two + 1]:
        return three
    if free_at[pool_start[three]] <= max(now, free_at[pool_start[two]]):
        return three
    return two


@part
def _replace_first(heap: Floats, first: int, end: int, value: float) -> None:
    """Put `value` in place of the least entry of `heap[first:end]`."""
    place = first
    child = first + 1
    while child < end:
        if child + 1 < end and heap[child + 1] < heap[child]:
            child += 1
        if value <= heap[child]:
            break
        heap[place] = heap[child]
        place = child
        child = 2 * place - first + 1
    heap[place] = value
