"""The phases of a roll-out: each a year, the money that it adds, and its demand."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from evplanner.model.errors import InputError

MOST_PHASES = 40
LAST_YEAR = 9999
MOST_GROWTH = 1000


class Phase(NamedTuple):
    """`budget` is this phase's own money. `growth` multiplies the stated demand; None leaves the study's own."""

    year: int
    budget: float
    growth: float | None = None

    @property
    def text(self) -> str:
        """As `--phase` takes it: `2030:250000:1.5`."""
        return ":".join(str(value).removesuffix(".0") for value in self if value is not None)


class UnreadPhases(NamedTuple):
    """A phases.csv that cannot be read. It is kept as it is, and stops nothing but a roll-out."""

    content: bytes
    error: str


def fault_of(phase: Phase) -> str:
    """What is wrong with a phase; nothing if it is sound."""
    if not 0 <= phase.year <= LAST_YEAR:
        return f"the year must be from 0 to {LAST_YEAR}, not {phase.year}."
    if math.isnan(phase.budget) or phase.budget < 0:
        return f"the budget of {phase.year} must be 0 or more, not {phase.budget:g}."
    if phase.growth is not None and not 0 <= phase.growth <= MOST_GROWTH:
        return f"the growth of {phase.year} must be from 0 to {MOST_GROWTH}, not {phase.growth:g}."
    return ""


def in_order(phases: Iterable[Phase]) -> tuple[Phase, ...]:
    """Sound phases, by year."""
    ordered = tuple(sorted(phases, key=lambda phase: phase.year))
    if len(ordered) > MOST_PHASES:
        raise InputError(f"A roll-out has at most {MOST_PHASES} phases, and this one has {len(ordered):,}.")
    for at, phase in enumerate(ordered):
        if fault := fault_of(phase):
            raise InputError(fault[0].upper() + fault[1:])
        if at and phase.year == ordered[at - 1].year:
            raise InputError(f"The year {phase.year} has two phases. Give each year once.")
    return ordered
