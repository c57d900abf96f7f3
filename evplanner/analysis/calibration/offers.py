"""A log's stays, hours and energy as changes to a study's settings."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from evplanner.analysis.calibration.habits import Habits, habits_of, sessions_by_use
from evplanner.analysis.drivers.visits import TYPICAL_DAY, mean_stays
from evplanner.files.importing.logs.reading import Log
from evplanner.model.arrays import Bools
from evplanner.model.settings import LEVELS
from evplanner.model.study import Study, Use
from evplanner.model.typical_uses import DAYTIME, FAST, OVERNIGHT
from evplanner.model.wording import counted, percent

FEWEST_SESSIONS = 30
"""Fewer give no figure worth taking."""
_NIGHT_LONG_HOURS = 8
_MOST_SPREAD = 10.0


class Row(NamedTuple):
    """A figure as the study has it, and as the log has it."""

    label: str
    present: str
    observed: str


@dataclass(frozen=True)
class Offer:
    """What a log would change in one use, or in a study without uses."""

    use: str
    basis: str
    """The sessions that it rests on: `870 overnight sessions of barnet.csv`."""
    set: dict[str, Any]
    rows: tuple[Row, ...]

    @property
    def subject(self) -> str:
        """What it is for."""
        return f"the use '{self.use}'" if self.use else "all drivers"

    def is_taken(self, study: Study) -> bool:
        """Whether the study has these values."""
        return study.settings.changed(self.set) == study.settings

    def applied_to(self, study: Study) -> Study:
        """The study with these values, and with their source among its assumptions."""
        opening = f"For {self.subject}, figures were then taken from a log: "
        others = [sentence for sentence in study.about.assumptions if not sentence.startswith(opening)]
        about = replace(study.about, assumptions=(*others, f"{opening}{self.basis}."))
        return replace(study.with_settings(self.set), about=about)


def offers(log: Log, study: Study) -> list[Offer]:
    """One for each use of which the log has enough sessions."""
    found = []
    for use in study.uses:
        kind, chosen = _sessions_for(use, log)
        if chosen.sum() >= FEWEST_SESSIONS:
            found.append(_offer(use, log, kind, chosen))
    return found


def _sessions_for(use: Use, log: Log) -> tuple[str, Bools]:
    """A use of another name gets the sessions that its levels and its stay suggest."""
    by_use = sessions_by_use(log)
    slow, fast = mean_stays(use)
    if use.name in by_use:
        kind = use.name
    elif not slow:
        kind = FAST.name
    elif fast:
        return "", np.ones(len(log.hours), dtype=bool)
    elif not use.name:
        return "Level 2", ~log.is_fast
    elif slow >= _NIGHT_LONG_HOURS:
        kind = OVERNIGHT.name
    else:
        kind = DAYTIME.name
    return kind, by_use[kind]


def _offer(use: Use, log: Log, kind: str, chosen: Bools) -> Offer:
    habits = habits_of(log, chosen)
    settings = use.study.settings
    changes, rows = _stays(use, log, habits)
    if habits.stay_spread is not None and habits.peak_share is not None:
        changes[use.key("stay_spread")] = round(min(habits.stay_spread, _MOST_SPREAD), 2)
        changes[use.key("peak_share")] = round(habits.peak_share, 3)
        rows.append(Row("Spread of stays", f"{settings.stay_spread:.2f}", f"{habits.stay_spread:.2f}"))
        rows.append(Row("Peak share", percent(settings.peak_share), percent(habits.peak_share)))
    if kwh := round(habits.session_kwh or 0, 1):
        changes[use.key("session_kwh")] = kwh
        rows.append(Row("Energy a session", f"{settings.session_kwh:g} kWh", f"{kwh:g} kWh"))
    changes[use.key("arrivals")] = tuple(round(100 * share, 1) for share in habits.arrivals)
    rows.append(Row("Half of arrivals", busy_hours(settings.arrivals or TYPICAL_DAY), busy_hours(habits.arrivals)))
    sessions = counted(habits.sessions, f"{kind} session".strip())
    return Offer(use.name, f"{sessions} of {log.file}", changes, tuple(rows))


def _stays(use: Use, log: Log, habits: Habits) -> tuple[dict[str, Any], list[Row]]:
    """A use has one stay. A study without uses has one for each level, which it states as vehicles a day."""
    present = mean_stays(use)
    if habits.stay_hours is None:
        return {}, []
    if use.name:
        hours = float(f"{habits.stay_hours:.3g}")
        now = " or ".join(dict.fromkeys(f"{stay:.3g}" for stay in present if stay))
        return {use.key("stay_hours"): hours}, [Row("Stay", f"{now} h", f"{hours:g} h")]
    changes = {}
    rows = []
    for at, chosen in enumerate((~log.is_fast, log.is_fast)):
        if present[at] and chosen.sum() >= FEWEST_SESSIONS:
            hours = float(log.hours[chosen].mean())
            changes[f"{LEVELS[at]}.vehicles_per_day"] = float(f"{24 / hours:.3g}")
            rows.append(Row(f"Stay at Level {at + 2}", f"{present[at]:.3g} h", f"{hours:.3g} h"))
    return changes, rows


def busy_hours(arrivals: Any) -> str:
    """The shortest run of hours in which half of the drivers arrive: `16:00 to 21:00`."""
    shares = np.array(arrivals) / np.sum(arrivals)
    within = np.zeros(24)
    length = 0
    while within.max() < 0.5 - 1e-9:
        within += np.roll(shares, -length)
        length += 1
    first = int(within.argmax())
    return f"{first:02}:00 to {(first + length) % 24:02}:00"
