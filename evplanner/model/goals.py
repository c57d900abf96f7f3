"""The goals that a study can have: what each is called, and the unit of its objective."""

from dataclasses import dataclass
from typing import Literal

GoalName = Literal["travel", "coverage", "cost", "longest"]
MONEY = "money"
"""The unit of a figure that is in the study's currency."""


@dataclass(frozen=True)
class Goal:
    """A goal in a planner's words. Every objective is minimised."""

    question: str
    objective: str
    unit: str


GOALS: dict[GoalName, Goal] = {
    "travel": Goal("Shortest trips", "Total travel", "vehicle-km"),
    "coverage": Goal("Serve the most", "Left unserved", "vehicles"),
    "cost": Goal("Spend the least", "Cost", MONEY),
    "longest": Goal("Shortest worst trip", "Longest trip", "km"),
}
