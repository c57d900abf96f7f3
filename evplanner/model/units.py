"""What a demand counts. Cars that come once a week are never added to visits, nor said to come every day."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Unit:
    """The thing that is counted, and how often one of them comes. As text it follows a number: `cars`."""

    noun: str = "vehicle"
    visits_per_day: float = 1.0

    @classmethod
    def of_use(cls, visits_per_week: float) -> "Unit":
        """A use counts visits a day, unless it says how often a car comes."""
        return VISITS if visits_per_week == 7 else cls("car", visits_per_week / 7)

    def __str__(self) -> str:
        return f"{self.noun}s{self.period}"

    @property
    def period(self) -> str:
        """` a day`, where that is true."""
        return " a day" if self.visits_per_day == 1 else ""

    @property
    def heading(self) -> str:
        """For a column or a figure: `Visits a day`."""
        return str(self).capitalize()

    def counted(self, count: float) -> str:
        """`1,240 cars` or `1 vehicle a day`."""
        whole = round(count)
        return f"{whole:,} {self.noun}{'' if whole == 1 else 's'}{self.period}"


VEHICLES = Unit()
"""That of a study without uses."""
VISITS = Unit("visit")
"""The only unit in which uses can be added up."""
