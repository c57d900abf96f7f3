"""What an import tells the planner. A sentence that a flag would answer is an `Advice`."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

from evplanner.model.about import Origin
from evplanner.model.places import Demand, Places

P = TypeVar("P", bound=Places | None)
_LISTED = 5


class LeftOut(NamedTuple):
    """A row, or an OpenStreetMap object, that is not in the study."""

    file: str
    row: int | str
    reason: str


class Reading(NamedTuple):
    """A value that decides something, how many rows have it, and what it was taken to mean."""

    kind: str
    meaning: str
    header: str
    value: str
    rows: int
    sense: str
    """One of `senses_of` its meaning, several joined by `+`, a number, or nothing."""
    understood: bool = True


@dataclass
class Findings:
    """Sentences gathered during one import."""

    notes: list[str] = field(default_factory=list)
    """What was read, and how."""
    warnings: list[str] = field(default_factory=list)
    """What may be wrong."""
    assumptions: list[str] = field(default_factory=list)
    """What the study rests on. These stay with it."""
    credits: list[str] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)
    readings: list[Reading] = field(default_factory=list)
    beyond: list[str] = field(default_factory=list)
    """The tables that do not fit the map or each other. This is said before all else."""
    totals: dict[str, int] = field(default_factory=dict)
    """What a planner can check against the publisher's own figures, by its label."""
    electric_cars: int = 0
    """Those from which the demand was worked out; 0 if it was given in vehicles a day."""
    first_plan: str = ""
    """What the first budget of a study with uses buys."""
    origins: list[Origin] = field(default_factory=list)

    def traced(self, make: Callable[..., P], *arguments: Any) -> P:
        """The rows that `make(*arguments)` gives. What is assumed meanwhile is tied to them, and goes when they do."""
        before = len(self.assumptions)
        places = make(*arguments)
        if places is not None and (sentences := self.assumptions[before:]):
            cars = self.electric_cars if isinstance(places, Demand) else 0
            self.origins.append(Origin.of(places.marks, sentences, cars))
        return places

    def readings_by_column(self) -> dict[tuple[str, str, str], list[Reading]]:
        """The readings by their table's kind, their meaning and their header, the commonest value first."""
        columns: dict[tuple[str, str, str], list[Reading]] = {reading[:3]: [] for reading in self.readings}
        for reading in sorted(self.readings, key=lambda reading: (-reading.rows, reading.value)):
            columns[reading[:3]].append(reading)
        return columns

    @property
    def figures(self) -> dict[str, int]:
        """The totals, and how many rows are in none of them."""
        return self.totals | {"Rows left out": len(self.left_out)}


def some(items: Iterable[object]) -> str:
    """The first few of some things, and how many more there are."""
    listed = [str(item)[:40] for item in items]
    more = f" and {len(listed) - _LISTED:,} more" if len(listed) > _LISTED else ""
    return ", ".join(listed[:_LISTED]) + more


def rows_named(rows: Sequence[int], indexes: Iterable[int]) -> str:
    """`row 4`, or `rows 4, 9`."""
    numbers = [rows[index] for index in indexes]
    return f"{'row' if len(numbers) == 1 else 'rows'} {some(numbers)}"
