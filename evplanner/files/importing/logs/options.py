"""What a planner can tell the reader of a log, and how the reader asks."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from evplanner.model.errors import Advice, InputError

MEANINGS = ("start", "end", "stay", "energy", "level", "station")
"""What a column of a log can be said to mean."""


@dataclass(frozen=True)
class LogOptions:
    """What is blank is detected, or else asked."""

    timezone: str = ""
    """The name of local time, for a log in UTC."""
    utc: bool = False
    """Whether the times are in UTC, though the log does not say so."""
    dates: str = ""
    duration_unit: str = ""
    columns: Mapping[str, str] = field(default_factory=dict)
    """The header for one of the `MEANINGS`, or nothing to use no column. A date and its time are `A+B`."""


FLAGS = {
    "timezone": "--timezone NAME",
    "dates": "--dates day-first or --dates month-first",
    "duration_unit": "--duration-unit hours, minutes or seconds",
    "columns": "--column start=NAME --column end=NAME",
}
"""The flag that answers a question about each option."""


def question(file: str, sentence: str, option: str) -> InputError:
    """The error by which the reader asks for an option."""
    return InputError.at(file, None, Advice(sentence, FLAGS[option]))


def asked_for(error: InputError) -> str:
    """The option that would answer an error; blank if none would."""
    flag = getattr(error.args[0], "flag", "")
    return next((option for option, own in FLAGS.items() if own == flag), "")
