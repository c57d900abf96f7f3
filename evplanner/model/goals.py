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
    "travel": Goal("How short can trips be?", "Total travel", "vehicle-km"),
    "coverage": Goal("How many can the budget serve?", "Left unserved", "vehicles"),
    "cost": Goal("What would a target cost?", "Cost", MONEY),
    "longest": Goal("How short can the worst trip be?", "Longest trip", "km"),
}
