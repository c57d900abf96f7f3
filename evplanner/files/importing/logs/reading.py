"""From an operator's file to its sessions. Nothing about a driver or a car is kept."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from evplanner.files.importing.columns.cells import parts_of
from evplanner.files.importing.columns.position import guess_position, is_named_axis
from evplanner.files.importing.findings import Findings
from evplanner.files.importing.formats.opening import open_source
from evplanner.files.importing.formats.source import Source
from evplanner.files.importing.logs import words
from evplanner.files.importing.logs.chargers import label_columns, read_energy, read_levels
from evplanner.files.importing.logs.options import MEANINGS, LogOptions, question
from evplanner.files.importing.logs.stays import Stays, read_stays, zone_named
from evplanner.files.importing.logs.times import DAY, HOUR, ORDERS
from evplanner.files.importing.logs.timing import guess_timing, is_kept, is_of_charging
from evplanner.files.importing.options import TableOptions
from evplanner.files.importing.positions import read_positions
from evplanner.files.importing.sheets import Sheet
from evplanner.files.tabular.tables import Table
from evplanner.model.arrays import Bools, Floats, Ints
from evplanner.model.errors import Advice, InputError, unknown

_LONGEST_LULL_DAYS = 14
"""A longer time with no session anywhere is a gap in the log."""
_MANY_SESSIONS = 200


class Spot(NamedTuple):
    """What a log says of a station or of one of its chargers."""

    labels: tuple[str, ...]
    """Its cell under each of the log's `label_headers`."""
    position: tuple[float, float] | None
    """Its longitude and latitude."""


@dataclass(frozen=True, eq=False)
class Log:
    """The sessions of 2 minutes to 72 hours, and how they were read."""

    file: str
    start: Floats
    """Hours since the start of 1970, by the local clock."""
    hours: Floats
    kwh: Floats
    is_fast: Bools
    spot: Ints
    spots: tuple[Spot, ...]
    label_headers: tuple[str, ...]
    only_charging: bool
    """Whether `hours` is the time of charging, which is not the stay."""
    columns: Mapping[str, str]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def days(self) -> int:
        """How many days it covers, without its gaps."""
        steps = np.diff(np.unique(self.start // 24))
        return 1 + int(np.where(steps > _LONGEST_LULL_DAYS, 1, steps).sum())


def open_log(data: bytes, file: str) -> Source:
    """The table in a file of any format, without the columns about drivers."""
    return without_drivers(open_source(data, file, "log", TableOptions()))


def without_drivers(source: Source) -> Source:
    """The table without its columns about a person or a car. When a car came and what it took are not about it."""

    def is_private(header: str) -> bool:
        is_of_session = words.START(header) or words.END(header) or words.DURATION(header) or words.ENERGY(header)
        return words.PERSON(header) or (words.CAR(header) and not is_of_session)

    kept = {header: cells for header, cells in source.table.columns.items() if not is_private(header)}
    return replace(source, table=replace(source.table, columns=kept))


def read_log(source: Source, options: LogOptions) -> Log:
    """The sessions in a table. Where it can be read in two ways, the error is a `question`."""
    table = source.table
    _check(table, options)
    chosen = options.columns
    findings = Findings(notes=list(table.notes))
    timing = guess_timing(table, chosen)
    stays = read_stays(table, timing, options, findings)
    kept = _kept(table, stays, findings)
    timed = {part for header in stays.columns.values() for part in parts_of(table, header)}
    timed |= {timing.stay, timing.charging}
    rest = _without(table, timed - set(chosen.values()))
    kwh, energy = read_energy(rest, chosen)
    hours = np.where(kept, stays.seconds / HOUR, np.nan)
    rest = _without(rest, {energy} - set(chosen.values()))
    labels = label_columns(rest, chosen)
    is_fast, levels = read_levels(rest, chosen, kwh / hours, labels, findings)
    positions = _positions(replace(source, table=_without(rest, {energy, *levels})), findings)
    numbered: dict[Spot, int] = {}
    cells = [table.columns[header] for header in labels]
    spots = (Spot(tuple(column[row] for column in cells), positions[row]) for row in np.flatnonzero(kept).tolist())
    spot = np.array([numbered.setdefault(one, len(numbered)) for one in spots])
    if timing.end and "end" not in chosen and is_of_charging(timing.end.name):
        _doubt_the_ends(timing.end.header, hours[kept & ~is_fast], kwh[kept & ~is_fast], findings)
    _doubt_the_clock(stays.start[kept], options, findings)
    columns = stays.columns | {"energy": energy, "level": ", ".join(levels), "station": ", ".join(labels)}
    return Log(
        file=table.file,
        start=stays.start[kept] / HOUR,
        hours=hours[kept],
        kwh=kwh[kept],
        is_fast=is_fast[kept],
        spot=spot,
        spots=tuple(numbered),
        label_headers=tuple(labels),
        only_charging=stays.only_charging,
        columns={meaning: header for meaning, header in columns.items() if header},
        notes=tuple(findings.notes),
        warnings=(*findings.warnings, *(getattr(doubt, "sentence", doubt) for doubt in source.warnings)),
    )


def _check(table: Table, options: LogOptions) -> None:
    if not len(table):
        raise InputError.at(table.file, None, "the log has no rows.")
    if options.timezone:
        zone_named(options.timezone)
    if options.dates and options.dates not in ORDERS:
        raise InputError(f"For the dates: {unknown('order', options.dates, ORDERS)}")
    if options.duration_unit and options.duration_unit not in words.UNITS:
        raise InputError(f"For the durations: {unknown('unit', options.duration_unit, words.UNITS)}")
    for meaning, header in options.columns.items():
        if meaning not in MEANINGS:
            raise InputError(f"For a log: {unknown('meaning', meaning, MEANINGS)}")
        is_joined = meaning in ("start", "end") and "+".join(parts_of(table, header)[:2]) == header
        if header and header not in table.columns and not is_joined:
            cause = f"{unknown('column', header, table.columns)} Columns about drivers are never read."
            raise InputError.at(table.file, table.header_row, cause)


def _without(table: Table, headers: set[str]) -> Table:
    return replace(table, columns={header: cells for header, cells in table.columns.items() if header not in headers})


def _kept(table: Table, stays: Stays, findings: Findings) -> Bools:
    """The rows that are sessions. The others are counted, but for those with no times at all."""
    is_read = np.isfinite(stays.start) & np.isfinite(stays.seconds)
    kept = is_read & is_kept(stays.seconds)
    headers = " and ".join(f"'{header}'" for header in stays.columns.values())
    if not kept.any():
        cause = f"there are no usable times: by {headers}, no session lasts from 2 minutes to 72 hours."
        raise question(table.file, cause, "columns")
    first = parts_of(table, stays.columns["start"])[0]
    unread = np.flatnonzero(~is_read & np.array([bool(cell) for cell in table.columns[first]]))
    example = table.rows[int(unread[0])] if len(unread) else 0
    left_out = {
        f"whose times cannot be read, such as row {example}": len(unread),
        "shorter than 2 minutes or longer than 72 hours": int((is_read & ~kept).sum()),
    }
    for cause, count in left_out.items():
        if count:
            told = findings.warnings if count > kept.sum() / 4 else findings.notes
            told.append(f"Left out: {count:,} of {is_read.sum() + len(unread):,} rows, {cause}.")
    return kept


def _positions(source: Source, findings: Findings) -> list[tuple[float, float] | None]:
    """A log needs no positions, so those that cannot be read are passed over."""
    columns = guess_position(source.table, {})
    is_named = all(axis == "position" or is_named_axis(header, axis) for axis, header in columns.items())
    if columns and is_named:
        try:
            xy, _ = read_positions(Sheet("log", source, columns, TableOptions()), Findings(), None)
            return [None if np.isnan(lon) else (lon, lat) for lon, lat in xy.tolist()]
        except InputError:
            findings.notes.append("The log's positions are not latitudes and longitudes, and are not used.")
    return [None] * len(source.table)


def _doubt_the_ends(header: str, hours: Floats, kwh: Floats, findings: Findings) -> None:
    """Cars that stay on when they are full show in the longest sessions, whose mean power is low."""
    charged = kwh > 0
    if charged.sum() >= _MANY_SESSIONS:
        kw = kwh[charged] / hours[charged]
        longest = hours[charged] >= np.quantile(hours[charged], 0.9)
        if np.median(kw[longest]) < 0.6 * np.median(kw):
            return
    findings.warnings.append(
        f"By its name, '{header}' is when the charging ended. If cars stayed plugged in after that, the log has only "
        "the charging time, and these stays are too short."
    )


def _doubt_the_clock(start: Floats, options: LogOptions, findings: Findings) -> None:
    """Few cars come in the small hours, so a lull at another time points to the wrong zone."""
    arrivals = np.bincount((start % DAY // HOUR).astype(np.int64), minlength=24)
    in_four_hours = np.sum([np.roll(arrivals, -later) for later in range(4)], axis=0)
    if len(start) >= _MANY_SESSIONS and in_four_hours[2] > 4 * in_four_hours.min() + 0.05 * len(start):
        quietest = int(np.argmin(in_four_hours))
        doubt = f"Fewest sessions begin in the four hours from {quietest:02}:00, and not in the small hours."
        if options.timezone:
            findings.warnings.append(f"{doubt} Check the time zone.")
        else:
            findings.warnings.append(Advice(f"{doubt} If the times are in UTC, say so.", "--utc --timezone NAME"))
