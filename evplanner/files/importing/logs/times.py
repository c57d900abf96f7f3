"""Dates, times of day and durations as operators write them. A moment is a count of seconds since 1970."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from evplanner.files.tabular import numbers
from evplanner.files.tabular.column_names import squashed
from evplanner.model.arrays import Floats

HOUR = 3600
DAY = 24 * HOUR
ORDERS = {"day-first": (2, 1, 0), "month-first": (2, 0, 1), "year-first": (0, 1, 2)}
"""Where the year, the month and the day stand among the three numbers of a date."""

_MONTHS = (
    "jan ene gen",
    "feb fev",
    "mar mrt maa mrz",
    "apr abr avr",
    "may mai mei mag maj",
    "jun juin giu",
    "jul juil lug",
    "aug ago aou",
    "sep set",
    "oct okt ott out",
    "nov",
    "dec dez dic des",
)
_NAME = r"[^\W\d_]{3,10}"
_DATE = (
    r"\d{1,4} ?[-/.年년] ?\d{1,2} ?[-/.月월] ?(?:\d{4}|\d\d?)[.日일]?|20\d\d[01]\d[0-3]\d|"
    rf"\d\d?(?:st|nd|rd|th)?[-/. ]*{_NAME}[-/., ]*(?:\d{{4}}|\d\d)|{_NAME}[-/. ]+\d\d?(?:st|nd|rd|th)?[-/, ]+\d{{4}}"
)
_CLOCK = r"(\d\d?)[:.h](\d\d)(?:[:.](\d\d)(?:[.,]\d+)?)?|(\d\d)(\d\d)(\d\d)?"
_DATED = re.compile(rf"(?:{_NAME}\.?,? )??({_DATE})(?:[T ,_:-]*(?:at |klo |um )?(\d.*))?")
_TIMED = re.compile(
    rf"(?:{_CLOCK}) ?(?:(?P<half>[ap])\.? ?m\.?)? ?\(?(?P<zone>[a-z]{{1,5}})?\)? ?"
    r"(?:(?P<sign>[+-])(?P<hours>\d\d?):?(?P<minutes>\d\d)?)?(?: ?[\[(]?[a-z][\w/ ]*[\])]?)?",
    re.IGNORECASE,
)
_SPAN = re.compile(r"(?:(\d+)(?: ?d[a-z]*,? ?|[.:](?=\d+:\d+:)))?(\d+):(\d\d?)(?::(\d\d?(?:\.\d+)?))?(?: ?h)?")
_SPAN_PART = re.compile(r"(\d+(?:[.,]\d+)?) ?(d|h|std|m|s)[a-z]*", re.IGNORECASE)
_SECONDS_IN = {"d": DAY, "h": HOUR, "std": HOUR, "m": 60, "s": 1}
_EXCEL_1970 = 25_569
_NO_DATE = (math.nan, math.nan, math.nan, False)
_NO_CLOCK = (math.nan, math.nan)


@dataclass(frozen=True, eq=False)
class Stamps:
    """The cells of a column of dates, of times of day or of both. What a cell does not give is NaN."""

    parts: Floats
    """The three numbers of each date, as they are written."""
    is_plain: Floats
    """1 where a date has one reading, and its parts are the year, the month and the day."""
    clock: Floats
    """Seconds since midnight."""
    offset: Floats
    """Seconds ahead of UTC."""

    def on_dates_of(self, dates: "Stamps") -> "Stamps":
        """These times of day, on the dates of another column."""
        return replace(self, parts=dates.parts, is_plain=dates.is_plain)

    def turned_round(self) -> "Stamps":
        """With day and month swapped wherever both are 12 or less, as a spreadsheet of another country leaves them."""
        parts = self.parts.copy()
        for is_plain, pair in ((1, np.array([1, 2])), (0, np.array([0, 1]))):
            rows = np.flatnonzero((self.is_plain == is_plain) & (self.parts[:, pair] <= 12).all(axis=1))
            parts[np.ix_(rows, pair)] = self.parts[np.ix_(rows, pair[::-1])]
        return replace(self, parts=parts)

    def moments(self, order: str) -> Floats:
        """What the clock on the wall read, with doubtful dates in one of the `ORDERS`."""
        year, month, day = np.where(self.is_plain[:, None] > 0, self.parts, self.parts[:, ORDERS[order]]).T
        year = np.where(year < 100, year + 2000, year)
        is_date = (year >= 1990) & (year < 2100) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)
        months = np.where(is_date, (year - 1970) * 12 + month - 1, 0).astype(np.int64).astype("datetime64[M]")
        first = months.astype("datetime64[D]").astype(np.int64)
        following = (months + 1).astype("datetime64[D]").astype(np.int64)
        days = first + day - 1
        return np.where(is_date & (days < following), days * DAY + self.clock, np.nan)


def read_stamps(cells: Sequence[str], counted: bool = False) -> Stamps:
    """Read a column. With `counted`, a bare number may be Unix time or the day number of a spreadsheet."""
    read = {cell: _stamp(cell, counted) for cell in set(cells)}
    table = np.array([read[cell] for cell in cells], dtype=np.float64).reshape(-1, 6)
    clock = table[:, 4]
    is_dated = ~np.isnan(table[:, 0])
    # Spreadsheets leave out the time at midnight.
    if (~np.isnan(clock)).sum() > is_dated.sum() / 2:
        clock[is_dated & np.isnan(clock)] = 0
    return Stamps(table[:, :3], table[:, 3], clock, table[:, 5])


def _stamp(cell: str, counted: bool) -> tuple[float, ...]:
    cell = " ".join(cell[:80].split())
    if found := _DATED.fullmatch(cell):
        if not found[2]:
            return *_date(found[1]), *_NO_CLOCK
        clock = _clock(found[2])
        if not math.isnan(clock[0]):
            return *_date(found[1]), *clock
    if ":" in cell or (counted and re.fullmatch(r"\d\d?[.h]\d\d(?:\.\d\d)?", cell)):
        return *_NO_DATE, *_clock(cell)
    if counted:
        return _counted(numbers.value(cell))
    return *_NO_DATE, *_NO_CLOCK


def _counted(value: float) -> tuple[float, ...]:
    offset = 0.0
    if 1e12 < value < 4e12:
        seconds = value / 1000
    elif 1e9 < value < 4e9:
        seconds = value
    elif 40_000 < value < 55_000:
        seconds = (value - _EXCEL_1970) * DAY
        offset = math.nan
    else:
        return *_NO_DATE, *_NO_CLOCK
    days, clock = divmod(round(seconds), DAY)
    return *_date(str(np.datetime64(days, "D"))), clock, offset


@lru_cache(maxsize=16_384)
def _date(text: str) -> tuple[float, float, float, bool]:
    parts = re.findall(r"\d+", text)
    if len(parts) == 1:
        return int(text[:4]), int(text[4:6]), int(text[6:]), True
    if len(parts) == 2:
        name = squashed(re.findall(_NAME, text)[-1])
        months = (at for at, starts in enumerate(_MONTHS, 1) if name.startswith(tuple(starts.split())))
        return int(parts[1]), next(months, math.nan), int(parts[0]), True
    first, second, third = map(int, parts)
    if len(parts[0]) == 4:
        return first, second, third, True
    # Nobody writes the month first with dots.
    if "." in text and len(parts[2]) == 4 and second <= 12:
        return third, second, first, True
    return first, second, third, False


@lru_cache(maxsize=131_072)
def _clock(text: str) -> tuple[float, float]:
    found = _TIMED.fullmatch(text)
    if found is None:
        return _NO_CLOCK
    written = found.group(1, 2, 3) if found[1] else found.group(4, 5, 6)
    hour, minute, second = (int(part or 0) for part in written)
    if hour > 24 or minute > 59 or second > 60:
        return _NO_CLOCK
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"].lower() == "p")
    offset = math.nan
    if found["sign"]:
        offset = int(found["sign"] + "1") * (int(found["hours"]) * HOUR + int(found["minutes"] or 0) * 60)
    elif (found["zone"] or "").upper() in ("Z", "UTC", "GMT"):
        offset = 0
    elif found["zone"] == "BST":
        # Beside this, GMT is the local time of a British winter.
        offset = HOUR
    return hour * HOUR + minute * 60 + second, offset


def span_seconds(text: str) -> float:
    """The length of `26:05:00`, `1 day, 2:05:00` or `2h 5min`; NaN of a text that names no unit."""
    if found := _SPAN.fullmatch(text):
        days, hours, minutes, seconds = (float(part or 0) for part in found.groups())
        return days * DAY + hours * HOUR + minutes * 60 + seconds
    text = text[:80].removeprefix("PT")
    spaced = re.sub(r"(?<=[a-zA-Z])(?=\d)", " ", text)
    parts = _SPAN_PART.findall(spaced)
    if not parts or _SPAN_PART.sub("", spaced).strip(" ,.:"):
        return math.nan
    return sum(float(amount.replace(",", ".")) * _SECONDS_IN[unit.lower()] for amount, unit in parts)
