"""What a report is about, and the tables that it is made of."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from evplanner.analysis.figure import Figure
from evplanner.analysis.paper import Paper
from evplanner.model.plan import CheckedPlan
from evplanner.model.rollout.plans import Period
from evplanner.model.setting_words import level_words
from evplanner.model.settings import LevelName
from evplanner.model.study import Study
from evplanner.model.wording import money


@dataclass(frozen=True, eq=False)
class Subject:
    """The periods of a roll-out, or the one of a plan. `study` and `plan` are those of the last."""

    periods: Sequence[Period]
    paper: Paper | None

    @property
    def study(self) -> Study:
        """The study as it stands in the end."""
        return self.periods[-1].study

    @property
    def plan(self) -> CheckedPlan:
        """All that stands in the end."""
        return self.periods[-1].plan

    @property
    def is_phased(self) -> bool:
        """Whether it is a roll-out."""
        return self.periods[-1].year is not None

    @property
    def in_the_end(self) -> str:
        """` in 2031` for a roll-out, and nothing for a plan."""
        return f" in {self.periods[-1].year}" if self.is_phased else ""

    def money(self, amount: float) -> str:
        """An amount in the study's currency."""
        return money(amount, self.study.settings.currency)

    def level_header(self, level: LevelName) -> str:
        """A level, with its current and power below it."""
        return level_words(self.study.settings, level).replace(" (", "\n(")

    def figure_table(self, heading: str, figures: Sequence[Figure], note: str = "") -> "Table":
        """A row for each figure."""
        rows = [[figure.label, figure.text(self.study.settings.currency)] for figure in figures]
        return Table(heading, [], rows, note)


class Table(NamedTuple):
    """Rows of text. What follows the first line of a cell is printed small."""

    heading: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""
    words: Sequence[int] = (0,)
    """The columns that hold words, and not figures."""
    total: Sequence[str] = ()
    over_last_two: str = ""
    """A header that the last two columns share, above their own."""

    @classmethod
    def of(
        cls, heading: str, rows: Sequence[Mapping[str, str]], note: str = "", words: Sequence[int] = (0,)
    ) -> "Table":
        """From rows by their headers. A column that is the same all the way down becomes a remark."""
        headers = list(rows[0]) if rows else []
        same = [header for header in headers[max(words) + 1 :] if len({row[header] for row in rows}) == 1 < len(rows)]
        if remarks := "; ".join(f"{header}: {rows[0][header]}" for header in same).replace("\n", " "):
            note = f"The same in every row. {remarks}. {note}"
        headers = [header for header in headers if header not in same]
        return cls(heading, headers, [[row[header] for header in headers] for row in rows], note, words)
