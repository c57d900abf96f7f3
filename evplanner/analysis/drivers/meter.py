"""What the sessions of a run add up to: chargers in use and power, by station and by hour."""

from dataclasses import dataclass, field

import numpy as np

from evplanner.analysis.drivers.layout import Layout
from evplanner.analysis.drivers.visits import VISIT, Records
from evplanner.model.arrays import Floats, Ints
from evplanner.model.settings import LEVELS
from evplanner.model.study import Study

FRAMES = 96
"""The moments of the day that is kept for playing: one each quarter of an hour."""
_INSTANT = 1e-6
"""In hours. A car stops drawing this much early, so that it does not overlap the next on its charger."""


@dataclass(eq=False)
class Load:
    """A row for each of some groups of chargers, and a column for each hour from midnight."""

    rows: int
    days: int = 0
    in_use_sum: Floats = field(init=False)
    kw_sum: Floats = field(init=False)
    highest_kw: Floats = field(init=False)
    """The hour's mean power on the day on which it was highest."""

    def __post_init__(self) -> None:
        self.in_use_sum = np.zeros((self.rows, 24))
        self.kw_sum = np.zeros((self.rows, 24))
        self.highest_kw = np.zeros((self.rows, 24))

    @property
    def in_use(self) -> Floats:
        """The mean number of chargers with a car plugged in."""
        return self.in_use_sum / self.days

    @property
    def kw(self) -> Floats:
        """The mean power."""
        return self.kw_sum / self.days

    def add(self, in_use: Floats, kw: Floats) -> None:
        """Count some more days, given by row, day and hour."""
        self.days += kw.shape[1]
        self.in_use_sum += in_use.sum(axis=1)
        self.kw_sum += kw.sum(axis=1)
        self.highest_kw = np.maximum(self.highest_kw, kw.max(axis=1))


class Meter:
    """Reads the sessions of one run of days after another. Those that last into the next are carried over."""

    def __init__(self, study: Study, layout: Layout, counted: range) -> None:
        self._layout = layout
        self._counted = counted
        self._carried: Records = np.zeros(0, VISIT)
        self._level_kw = np.array([getattr(study.settings, level).kw for level in LEVELS])
        self._point_kwh = np.array([use.study.settings.session_kwh for use in study.uses])[study.use_of_point]
        self._substation = study.substation_of_site[layout.site]
        self._bought_share = layout.bought / np.maximum(layout.chargers, 1)
        self.sessions: Ints = np.zeros(len(layout), dtype=np.int64)
        self.peak_kw: Floats = np.zeros(len(layout))
        self.bought_kwh: Floats = np.zeros(len(layout))
        self.day: Ints = np.zeros((len(layout), FRAMES), dtype=np.int64)
        self.stations = Load(len(layout))
        self.substations = Load(len(study.substations))
        self.town = Load(1)

    def read(self, sessions: Records, days: range) -> None:
        """Take the sessions of the drivers who came on `days`, which lie wholly inside the warm-up or after it."""
        sessions = np.concatenate((self._carried, sessions))
        lasting = (sessions["end"] > 24 * days.stop) & (sessions["start"] < 24 * self._counted.stop)
        self._carried = sessions[lasting]
        if days.start not in self._counted:
            return
        sessions = sessions.compress(sessions["start"] < 24 * days.stop)
        pool = sessions["pool"]
        start = sessions["start"] - 24 * days.start
        end = sessions["end"] - 24 * days.start
        kw = self._level_kw[pool % 2]
        full = np.minimum(end, start + self._point_kwh[sessions["point"]] / kw)
        self.sessions += np.bincount(pool[start >= 0] // 2, minlength=len(self._layout))
        if days.start == self._counted.start:
            self._keep_day(pool // 2, start, end)
        start, end, full = (hours.clip(0, 24 * len(days)) for hours in (start, end, full))
        self._add_peaks(pool // 2, start, full, kw)
        shape = (len(self._layout), len(LEVELS), len(days), 24)
        self._add_loads(_hourly(pool, start, end, shape), _hourly(pool, start, full, shape))

    def _keep_day(self, station: Ints, start: Floats, end: Floats) -> None:
        steps = np.zeros((len(self._layout), FRAMES + 1), dtype=np.int64)
        for hours, step in ((start, 1), (end, -1)):
            frame = np.ceil(hours * FRAMES / 24).clip(0, FRAMES).astype(np.int64)
            np.add.at(steps, (station, frame), step)
        self.day = steps.cumsum(axis=1)[:, :FRAMES]

    def _add_peaks(self, station: Ints, start: Floats, full: Floats, kw: Floats) -> None:
        """A station's steps up and down cancel, so one running sum serves all stations, one after another."""
        draws = full - start > 2 * _INSTANT
        stations = np.tile(station[draws], 2)
        hours = np.concatenate((start[draws], full[draws] - _INSTANT))
        steps = np.concatenate((kw[draws], -kw[draws]))
        order = np.argsort(stations * (hours.max(initial=0) + 1) + hours)
        np.maximum.at(self.peak_kw, stations[order], steps[order].cumsum().round(6))

    def _add_loads(self, in_use: Floats, drawing: Floats) -> None:
        """Both count chargers, by station, level, day and hour."""
        kw = drawing * self._level_kw[:, None, None]
        self.bought_kwh += (kw.sum(axis=(2, 3)) * self._bought_share).sum(axis=1)
        self.stations.add(in_use.sum(axis=1), kw.sum(axis=1))
        self.town.add(in_use.sum(axis=(0, 1))[None], kw.sum(axis=(0, 1))[None])
        self.substations.add(self._by_substation(in_use), self._by_substation(kw))

    def _by_substation(self, values: Floats) -> Floats:
        """Only the bought chargers' part counts, since the operator's headroom already allows for installed ones."""
        fed = self._substation >= 0
        sums = np.zeros((self.substations.rows, *values.shape[2:]))
        np.add.at(sums, self._substation[fed], (values[fed] * self._bought_share[fed, :, None, None]).sum(axis=1))
        return sums


def _hourly(pool: Ints, start: Floats, end: Floats, shape: tuple[int, int, int, int]) -> Floats:
    """The mean number of these spans that are under way, by station, level, day and hour."""
    width = shape[2] * 24 + 2
    steps = np.zeros(shape[0] * shape[1] * width)
    for hours, step in ((start, 1), (end, -1)):
        whole = hours.astype(np.int64)
        past = hours - whole
        # A step within an hour counts for the rest of that hour, and in full from the next.
        steps += step * np.bincount(pool * width + whole, 1 - past, len(steps))
        steps += step * np.bincount(pool * width + whole + 1, past, len(steps))
    means: Floats = steps.reshape(-1, width).cumsum(axis=1)[:, :-2].round(9)
    return means.reshape(shape)
