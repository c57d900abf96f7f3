"""Which columns of a log say when each session began and how long it lasted."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import permutations
from typing import NamedTuple

import numpy as np

from evplanner.files.importing.columns import concepts
from evplanner.files.importing.columns.cells import amounts, parts_of, sample, share
from evplanner.files.importing.logs import words
from evplanner.files.importing.logs.times import DAY, HOUR, ORDERS, Stamps, read_stamps, span_seconds
from evplanner.files.tabular.tables import Table
from evplanner.model.arrays import Bools, Floats

SHORTEST_SECONDS = 120
LONGEST_SECONDS = 72 * HOUR
_SAMPLE = 400
_MOST_MOMENTS = 12
_MOST_CELLS = 0.6


class Moment(NamedTuple):
    """The column of a date and that of its time of day, which may be one. A time with no date is on the start's."""

    date: str
    clock: str

    @property
    def header(self) -> str:
        """Its columns, joined by `+`."""
        return "+".join(dict.fromkeys(filter(None, self)))

    @property
    def name(self) -> str:
        """The header that says most of what it is."""
        if _is_named(self.clock):
            return self.clock
        return self.header

    def read(self, table: Table, start: Stamps | None = None) -> Stamps:
        """Its cells. `start` lends its dates to a time that has none."""
        stamps = _stamps(table, self.clock)
        if self.date == self.clock:
            return stamps
        if self.date:
            return stamps.on_dates_of(_stamps(table, self.date))
        return stamps.on_dates_of(start or stamps)


@dataclass(frozen=True)
class Timing:
    """Where a log's times are. `stay` and `charging` are the headers of durations."""

    start: Moment | None
    end: Moment | None
    stay: str
    charging: str


def is_kept(seconds: Floats) -> Bools:
    """Which stays are long enough to be a visit, and too short to be a fault."""
    return (seconds >= SHORTEST_SECONDS) & (seconds <= LONGEST_SECONDS)


def seconds_between(start: Stamps, end: Stamps, order: str, undated: bool) -> Floats:
    """The length of each session. An `undated` end that is before its start is on the next day."""
    seconds = end.moments(order) - start.moments(order) - np.nan_to_num(end.offset - start.offset)
    if undated:
        return seconds % DAY
    return seconds


def is_of_charging(header: str) -> bool:
    """Whether a header speaks of the charging, and not of the whole stay."""
    return words.CHARGING(header) and not (words.WHOLE_STAY(header) or words.UNPLUGGED(header))


def guess_timing(table: Table, chosen: Mapping[str, str]) -> Timing:
    """The columns as `chosen`, or else those that span the time plugged in."""
    step = max(len(table) // _SAMPLE, 1)
    columns = {header: cells[::step] for header, cells in table.columns.items()}
    few = Table(table.file, columns, table.rows[::step])
    moments = _moments(few)
    starts = [moment for moment in moments if moment.date and not _is_end(moment.name)]
    ends = [moment for moment in moments if _may_end(moment.name)]
    if "start" in chosen:
        starts = _chosen(few, chosen["start"], moments)
    if "end" in chosen:
        ends = _chosen(few, chosen["end"], moments)
    elif chosen.get("stay"):
        ends = []
    pairs = [pair for pair in permutations(dict.fromkeys(starts + ends), 2) if pair[0] in starts and pair[1] in ends]
    merits = {pair: merit for pair in pairs if (merit := _pair_merit(few, *pair, "end" in chosen))}
    start = max(starts, key=_merit, default=None)
    end = None
    if merits:
        start, end = max(merits, key=merits.__getitem__)
    taken = {*(start or ()), *(end or ())}
    durations = [header for header, cells in columns.items() if header not in taken and _is_duration(header, cells)]
    stays = [header for header in durations if not is_of_charging(header)]
    stay = chosen.get("stay", max(stays, key=_stay_merit, default=""))
    charging = next((header for header in durations if is_of_charging(header) and header != stay), "")
    # Times that are named for the charging give way to a duration that is named for the stay.
    if end and "end" not in chosen and is_of_charging(end.name) and _stay_merit(stay):
        end = None
    return Timing(start, end, stay, charging)


def _stamps(table: Table, header: str) -> Stamps:
    counted = _is_named(header) or words.TIME(header)
    is_amount = words.DURATION(header) or words.ENERGY(header) or words.CAR(header) or words.NOT_A_TIME(header)
    return read_stamps(table.columns[header], counted and not is_amount)


def _is_named(header: str) -> bool:
    return words.START(header) or words.END(header)


def _is_end(header: str) -> bool:
    # `Connection end` is an end, though `Connection` alone is a start.
    return words.END(header) and (words.PLUGGED_IN(header) or not words.START(header))


def _may_end(header: str) -> bool:
    return words.END(header) or not (words.START(header) or words.BOOKKEEPING(header))


def _moments(table: Table) -> list[Moment]:
    """Each column of dates with times, and each column of times with the dates that go with it."""
    whole = []
    dates = []
    clocks = []
    for header, cells in table.columns.items():
        stamps = _stamps(table, header)
        least = max(_MOST_CELLS * sum(map(bool, cells)), 1)
        has_dates = np.isfinite(stamps.parts[:, 0]).sum() >= least
        has_clocks = np.isfinite(stamps.clock).sum() >= least and (stamps.clock > 0).any()
        if has_dates and has_clocks:
            whole.append(Moment(header, header))
        elif has_dates:
            dates.append(header)
        elif has_clocks and not words.DURATION(header) and (_is_named(header) or not _names_a_span(header)):
            clocks.append(header)
    place = {header: at for at, header in enumerate(table.columns)}
    parted: list[Moment] = []
    for clock in clocks:
        fitting = [date for date in dates if _go_together(date, clock)]
        date = min(fitting, key=lambda date: (not _is_named(date), abs(place[clock] - 1 - place[date])), default="")
        if date in (moment.date for moment in parted) and _may_end(clock):
            date = ""
        parted.append(Moment(date, clock))
    return (whole + parted)[:_MOST_MOMENTS]


def _go_together(date: str, clock: str) -> bool:
    return not (_is_named(date) and _is_named(clock)) or _is_end(date) == _is_end(clock)


def _chosen(table: Table, header: str, moments: list[Moment]) -> list[Moment]:
    parts = parts_of(table, header)
    if len(parts) == 2:
        return [Moment(*parts)]
    found = [moment for moment in moments if header in moment]
    return found or [Moment(part, part) for part in parts[:1]]


def _merit(moment: Moment) -> float:
    """A time of plugging in or out comes before any other start or end, and local time before UTC."""
    name = moment.name
    if words.PLUGGED_IN(name) or words.UNPLUGGED(name):
        merit = 4.0
    elif _is_named(name):
        merit = 3.0 - is_of_charging(name)
    else:
        merit = 1.0 - words.BOOKKEEPING(name) / 2
    return merit - words.UTC(name) / 4


def _pair_merit(table: Table, start: Moment, end: Moment, is_chosen: bool) -> tuple[float, float] | None:
    """Of pairs that are named alike, the one that spans most. None if the two are no session's start and end."""
    is_named = is_chosen or _is_end(end.name)
    if words.UTC(start.header) != words.UTC(end.header) and not is_named:
        return None
    began = start.read(table)
    ended = end.read(table, began)
    # A duration looks like a time of day, but is seldom later than the start.
    if not end.date and not is_named and (ended.clock > began.clock).mean() < _MOST_CELLS:
        return None
    spans = [seconds_between(began, ended, order, not end.date) for order in ORDERS]
    seconds = max(spans, key=lambda seconds: is_kept(seconds).sum())
    kept = seconds[is_kept(seconds)]
    # A gap that never changes is that between two zones.
    if not is_named and (len(kept) <= np.isfinite(seconds).sum() / 2 or np.ptp(kept) == 0):
        return None
    if not np.isfinite(seconds).any():
        return None
    filled = np.isfinite(seconds).mean() > 0.5
    return _merit(start) + _merit(end) + 4 * filled + 4 * bool(len(kept)), float(kept.sum())


def _names_a_span(header: str) -> bool:
    about = words.CHARGING(header) or words.WHOLE_STAY(header) or concepts.WHOLE(header) or words.IDLE(header)
    has_unit = any(terms(header) for terms, _ in words.UNITS.values())
    return words.DURATION(header) or (about and (words.TIME(header) or has_unit))


def _is_duration(header: str, cells: list[str]) -> bool:
    if not _names_a_span(header) or words.IDLE(header) or words.NOT_A_TIME(header) or words.ENERGY(header):
        return False
    if _is_named(header) and not (words.PLUGGED_IN(header) or words.DURATION(header)):
        return False
    filled = sample(cells)
    return len(amounts(filled)) > 0 or share(filled, lambda cell: span_seconds(cell) >= 0) >= _MOST_CELLS


def _stay_merit(header: str) -> int:
    return 2 * words.WHOLE_STAY(header) + concepts.WHOLE(header)
