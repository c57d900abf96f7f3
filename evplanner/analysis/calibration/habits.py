"""The stays, hours and energy of a log's sessions, by use."""

from dataclasses import dataclass

import numpy as np

from evplanner.files.importing.logs.reading import Log
from evplanner.model.arrays import Bools, Floats
from evplanner.model.typical_uses import DAYTIME, FAST, OVERNIGHT

_NIGHT_HOUR = 3


@dataclass(frozen=True)
class Habits:
    """The figures of some sessions, under the names of a use's settings. What the log does not give is None."""

    sessions: int
    stay_hours: float | None
    stay_spread: float | None
    session_kwh: float | None
    arrivals: tuple[float, ...]
    """The share that begins in each hour from midnight."""
    peak_share: float | None
    charging_hours: float | None = None
    """The mean time of charging, of a log that gives no stays."""


def sessions_by_use(log: Log) -> dict[str, Bools]:
    """Fast on a Level 3 charger, else overnight if plugged in at 03:00, else daytime."""
    is_overnight = (_NIGHT_HOUR - log.start) % 24 < log.hours
    return {
        OVERNIGHT.name: ~log.is_fast & is_overnight,
        DAYTIME.name: ~log.is_fast & ~is_overnight,
        FAST.name: log.is_fast,
    }


def habits_by_use(log: Log) -> dict[str, Habits]:
    """The figures of each use that the log has."""
    return {name: habits_of(log, chosen) for name, chosen in sessions_by_use(log).items() if chosen.any()}


def habits_of(log: Log, chosen: Bools) -> Habits:
    """The figures of some of the sessions."""
    start = log.start[chosen]
    hours = log.hours[chosen]
    kwh = log.kwh[chosen]
    energy = float(np.nanmean(kwh)) if (kwh > 0).any() else None
    counts = np.bincount((start % 24).astype(np.int64), minlength=24)
    arrivals = tuple((counts / len(start)).tolist())
    mean = float(hours.mean())
    if log.only_charging:
        return Habits(len(start), None, None, energy, arrivals, None, charging_hours=mean)
    # The days of the log cancel: the mean number plugged in, over daily sessions times the stay.
    peak = float(plugged_in_hours(start, hours).max() / hours.sum())
    return Habits(len(start), mean, float(hours.std()) / mean, energy, arrivals, peak)


def plugged_in_hours(start: Floats, hours: Floats) -> Floats:
    """The hours that all these sessions spend plugged in, within each hour of the day."""

    def since_1970(moments: Floats, hour: int) -> Floats:
        days, clock = np.divmod(moments, 24)
        return days + np.clip(clock - hour, 0, 1)

    return np.array([(since_1970(start + hours, hour) - since_1970(start, hour)).sum() for hour in range(24)])
