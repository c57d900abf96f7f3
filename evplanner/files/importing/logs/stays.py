"""When each session of a log began by the local clock, and how long it lasted."""

from typing import NamedTuple
from zoneinfo import ZoneInfo, available_timezones

import numpy as np

from evplanner.files.importing.columns.cells import sample, share
from evplanner.files.importing.findings import Findings, some
from evplanner.files.importing.logs import words
from evplanner.files.importing.logs.options import LogOptions, question
from evplanner.files.importing.logs.times import DAY, HOUR, ORDERS, Stamps, span_seconds
from evplanner.files.importing.logs.timing import Moment, Timing, is_kept, seconds_between
from evplanner.files.tabular.tables import Table
from evplanner.model.arrays import Floats
from evplanner.model.errors import InputError, unknown

_USUAL_SECONDS = (600, 20 * HOUR)
"""The median stay of any log lies between these."""
_MOST_YEARS = 20


class Stays(NamedTuple):
    """A row's start and its length in seconds, NaN where they cannot be read."""

    start: Floats
    seconds: Floats
    only_charging: bool
    columns: dict[str, str]


def read_stays(table: Table, timing: Timing, options: LogOptions, findings: Findings) -> Stays:
    """Raises a `question` where the log can be read in two ways."""
    if timing.start is None:
        cause = f"no column says when a session began, with its date and time. The columns are {some(table.columns)}."
        raise question(table.file, f"there are no usable times: {cause} Give a log with a row a session.", "columns")
    duration = timing.stay or timing.charging
    if timing.end is None and not duration:
        cause = f"'{timing.start.header}' gives the start of a session, and no column gives its end or its length."
        raise question(table.file, f"there are no usable times: {cause}", "columns")
    began = timing.start.read(table)
    columns = {"start": timing.start.header}
    only_charging = timing.end is None and not timing.stay
    if timing.end is None:
        columns["charging" if only_charging else "stay"] = duration
        spans = dict.fromkeys(ORDERS, _durations(table, duration, options.duration_unit, findings))
    else:
        columns["end"] = timing.end.header
        ended = timing.end.read(table, began)
        spans = {order: seconds_between(began, ended, order, not timing.end.date) for order in ORDERS}
        turned = began.turned_round(), ended.turned_round()
        mended = {order: seconds_between(*turned, order, not timing.end.date) for order in ORDERS}
        if _most_kept(mended) > 1.005 * _most_kept(spans) + 2:
            findings.warnings.append("Up to the 12th of each month, day and month were swapped. They are turned round.")
            began = turned[0]
            spans = mended
    if only_charging:
        findings.warnings.append(
            f"The log has only the charging time ('{duration}'), which is not the stay: cars stay plugged in once they "
            "are full. So it gives no stays, and counts too few sessions as overnight. Ask for the times of unplugging."
        )
    order = options.dates or _order(table, timing.start, began, spans)
    if (np.isfinite(began.parts[:, 0]) & (began.is_plain == 0)).any():
        findings.notes.append(f"Dates are read {order.replace('-', ' ')}.")
    seconds = spans[order]
    if timing.end and not timing.end.date:
        seconds = _with_whole_days(table, timing.stay, seconds, findings)
    start = _local(table, timing.start, began.moments(order), began.offset, options, findings)
    return Stays(start, seconds, only_charging, columns)


def _most_kept(spans: dict[str, Floats]) -> int:
    return max(int(is_kept(seconds).sum()) for seconds in spans.values())


def _order(table: Table, start: Moment, began: Stamps, spans: dict[str, Floats]) -> str:
    """The order in which most rows make sense: no month is the 13th, and a night does not last a month."""
    readings = {order: began.moments(order) for order in ORDERS}
    usable = {}
    for order, moments in readings.items():
        kept = moments[np.isfinite(moments) & is_kept(spans[order])]
        is_credible = len(kept) and np.ptp(np.quantile(kept, (0.01, 0.99))) < _MOST_YEARS * 365 * DAY
        usable[order] = len(kept) * bool(is_credible)
    best, *others = sorted(usable, key=usable.__getitem__, reverse=True)
    rivals = [order for order in others if usable[order] == usable[best] > 0]
    if all(np.array_equal(readings[best], readings[order], equal_nan=True) for order in rivals):
        return best
    # With days past the 12th, the only rival is a year of two digits at the front, which is rare.
    if rivals == ["year-first"] and np.nanstd(readings[best]) < np.nanstd(readings["year-first"]):
        return best
    row = int(np.argmax(np.isfinite(readings[best]) & (readings[best] != readings[rivals[0]])))
    example = table.columns[start.date][row][:30]
    both = " or ".join(order.replace("-", " ") for order in (best, *rivals))
    raise question(table.file, f"dates such as {example} may be {both}. Say which they are.", "dates")


def _durations(table: Table, header: str, unit: str, findings: Findings) -> Floats:
    cells = table.columns[header]
    if share(sample(cells), lambda cell: span_seconds(cell) >= 0) >= 0.5:
        seconds = {cell: span_seconds(cell) for cell in set(cells)}
        return np.array([seconds[cell] for cell in cells])
    values = table.values(header, high=999)
    if not (values > 0).any():
        return values
    named = [name for name, (terms, _) in words.UNITS.items() if terms(header)]
    if len(named) == 1 and not unit:
        unit = named[0]
    if not unit:
        middle = float(np.median(values[values > 0]))
        least, most = _USUAL_SECONDS
        likely = [name for name, (_, seconds) in words.UNITS.items() if least <= middle * seconds <= most]
        if len(likely) != 1:
            cause = f"'{header}' has no unit, and is about {middle:g}. Say what it counts."
            raise question(table.file, cause, "duration_unit")
        unit = likely[0]
        findings.notes.append(f"'{header}' has no unit, and by its size is read as {unit}.")
    return values * words.UNITS[unit][1]


def _with_whole_days(table: Table, header: str, seconds: Floats, findings: Findings) -> Floats:
    """An end without a date cannot show a stay of more than a day. A duration that agrees with it can."""
    if header:
        values = table.values(header, high=999)
        readings = [values * each for _, each in words.UNITS.values()]
        readings.append(np.array([span_seconds(cell) for cell in table.columns[header]]))
        for stated in readings:
            if (np.abs(stated - seconds) <= 120).mean() > 0.5:
                return seconds + DAY * np.nan_to_num(np.round((stated - seconds) / DAY))
    findings.notes.append("The ends have no dates, so every stay is taken to be shorter than a day.")
    return seconds


def _local(
    table: Table, start: Moment, moments: Floats, offsets: Floats, options: LogOptions, findings: Findings
) -> Floats:
    """Times with no zone are local, and so are those with an offset from UTC, unless another zone is named."""
    import pandas as pd

    zones = [cell for header, cells in table.columns.items() if words.ZONE(header) for cell in sample(cells)]
    is_stated = np.isfinite(offsets).sum() > np.isfinite(moments).sum() / 2
    if is_stated:
        is_utc = not np.nan_to_num(offsets).any()
    else:
        is_utc = options.utc or words.UTC(start.header) or share(zones, words.UTC.are_all_of) > 0.5
    if not (is_utc or (is_stated and options.timezone)):
        if options.timezone:
            findings.notes.append("The log does not state UTC, so its times are taken as local, and are not converted.")
        return moments
    name = options.timezone
    if not name and len(set(zones)) == 1 and "/" in zones[0]:
        name = zones[0]
    if not name:
        cause = "The times are in UTC, and the hours of the day need local time. Name its zone, such as Europe/London."
        raise question(table.file, " ".join([*findings.warnings, cause]), "timezone")
    zone = zone_named(name)
    findings.notes.append(f"Times are converted to {zone.key}.")
    utc = pd.to_datetime(moments - np.nan_to_num(offsets), unit="s", utc=True)
    wall = utc.tz_convert(zone).tz_localize(None)
    return np.asarray((wall - pd.Timestamp(0)).total_seconds(), dtype=np.float64)


def zone_named(name: str) -> ZoneInfo:
    """The zone of a name such as `Europe/Berlin`, in any case, or of its city alone."""
    known = sorted(available_timezones())
    wanted = name.strip().casefold().replace(" ", "_")
    same = [key for key in known if key.casefold() == wanted]
    same += [key for key in known if key.casefold().endswith(f"/{wanted}")]
    if not same:
        advice = unknown("time zone", name[:60], known).partition("Choose from")[0]
        raise InputError(f"There is an {advice.strip()} A zone is named like Europe/Berlin or America/New_York.")
    return ZoneInfo(same[0])
