"""The goals that a study can have. Each is one entry here, which the rest of the package asks."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

GoalName = Literal["travel", "coverage", "cost", "longest"]
Criterion = Literal["travel", "unserved_weight", "cost", "longest", "unserved", "served_travel"]
"""What can be measured of a plan. Less is better.

travel           weighted vehicle-km, with the penalty for each unserved vehicle
unserved_weight  the weight of the unserved vehicles
cost             the money spent
longest          the longest trip
unserved         the number of unserved vehicles
served_travel    weighted vehicle-km of the served alone
"""
MONEY = "money"
"""The unit of a figure that is in the study's currency."""


@dataclass(frozen=True)
class Phrases:
    """How a goal's results are told. The fields in braces are filled with figures and their units."""

    worse: str
    better: str
    """What a change does, to follow its subject. The fields are `before`, `after`, `step` and `share`."""
    saving: str = ""
    """What a better roll-out does in the average phase, by `step`."""
    achieved: str = ""
    """What a plan's `value` is. Blank where the gap says more than the objective does."""
    unbeaten: str = ""
    bounded: str = ""
    """What is proven of other plans: that none is better, or that none passes the `bound`."""


@dataclass(frozen=True)
class Goal:
    """A question that a planner asks, and what it minimises."""

    name: GoalName
    question: str
    criteria: tuple[Criterion, ...]
    """The objective, and then what breaks a tie on it, in order."""
    label: str
    noun: str
    unit: str
    headline: tuple[str, ...]
    """The keys of the figures that suit it, the one that it is judged by first."""
    phrases: Phrases
    has_target: bool = False
    """Whether `serve_share` says who must be served."""
    adds_up: bool = True
    """Whether the objectives of several phases can be summed, as a roll-out needs."""

    @property
    def prices_unserved(self) -> bool:
        """Whether an unserved vehicle counts as `unserved_km` of travel."""
        return self.criteria[0] == "travel"

    @property
    def counts_served(self) -> bool:
        """Whether the objective is the weight left out, which people read as the share served."""
        return self.criteria[0] == "unserved_weight"

    @property
    def minimises_cost(self) -> bool:
        """Whether the objective is the money, so that a budget could only hide the answer."""
        return self.criteria[0] == "cost"

    @property
    def states_answer(self) -> bool:
        """Whether the objective is a figure to tell a planner."""
        return bool(self.phrases.achieved)

    @property
    def breaks_ties(self) -> bool:
        """Whether so many plans tie that further criteria choose among them."""
        return len(self.criteria) > 1

    def rank(self, measure: Callable[[Criterion], float]) -> tuple[float, ...]:
        """A plan's criteria in order, given the way to measure each."""
        return tuple(measure(criterion) for criterion in self.criteria)

    def gap(self, objective: float, bound: float, total_weight: float) -> float:
        """How far a plan may be from the best: as a share of its objective, or of the most that could be served."""
        whole = total_weight - bound if self.counts_served else objective
        if whole <= 0:
            return 0.0
        return min(max(objective - bound, 0.0) / whole, 1.0)

    def bound_for(self, objective: float, gap: float, total_weight: float) -> float:
        """The least bound that gives a plan no more than this gap."""
        if gap >= 1:
            return 0.0
        if self.counts_served:
            return max((objective - gap * total_weight) / (1 - gap), 0.0)
        return objective * (1 - gap)


TRAVEL = Goal(
    name="travel",
    question="How short can trips be?",
    criteria=("travel",),
    label="Total travel",
    noun="total travel",
    unit="vehicle-km",
    headline=("average_km", "longest_km", "share_served", "cost", "new_stations"),
    phrases=Phrases(
        worse="adds {step} a day{share}",
        better="saves {step} a day{share}",
        saving="saves {step} vehicle-km a day",
        unbeaten="No plan has less travel",
    ),
)
COVERAGE = Goal(
    name="coverage",
    question="How many can the budget serve?",
    criteria=("unserved_weight", "cost", "served_travel"),
    label="Served",
    noun="the share served",
    unit="unserved",
    headline=("share_served", "people", "cost", "new_stations", "average_km", "longest_km"),
    phrases=Phrases(
        worse="lowers the share served{by_weight} from {before} to {after}",
        better="raises the share served{by_weight} from {before} to {after}",
        saving="leaves out {step} fewer {noun}s a day",
        achieved="Serves {value}{by_weight}",
        unbeaten="no plan serves more",
        bounded="no plan serves more than {bound}",
    ),
)
COST = Goal(
    name="cost",
    question="What would a target cost?",
    criteria=("cost", "unserved", "served_travel"),
    label="Cost",
    noun="the cost",
    unit=MONEY,
    headline=("cost", "share_served", "people", "new_stations", "average_km", "longest_km"),
    phrases=Phrases(
        worse="adds {step}{share}",
        better="saves {step}{share}",
        saving="has spent {step} less so far",
        achieved="The target costs {at_most}{value}",
        unbeaten="no plan meets it for less",
        bounded="no plan meets it for less than {bound}",
    ),
    has_target=True,
)
LONGEST = Goal(
    name="longest",
    question="How short can the worst trip be?",
    criteria=("longest", "unserved", "served_travel"),
    label="Longest trip",
    noun="the worst trip",
    unit="km",
    headline=("longest_km", "share_served", "average_km", "cost", "new_stations"),
    phrases=Phrases(
        worse="lengthens the worst trip from {before} to {after}",
        better="shortens the worst trip from {before} to {after}",
        achieved="The worst trip is {value}",
        unbeaten="no plan has a shorter one",
        bounded="no plan gets it below {bound}",
    ),
    has_target=True,
    adds_up=False,
)
GOALS: dict[GoalName, Goal] = {goal.name: goal for goal in (TRAVEL, COVERAGE, COST, LONGEST)}
