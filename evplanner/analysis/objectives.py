"""A goal's objective as people read it: on an axis, in a sentence, and beside its bound."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from evplanner.model.goals import GOALS, MONEY, GoalName
from evplanner.model.plan import CheckedPlan
from evplanner.model.result import PROOF_TOLERANCE
from evplanner.model.study import Study
from evplanner.model.wording import money, number, percent, quality_sentence


@dataclass(frozen=True)
class Measure:
    """How to read the objectives of one study. That of coverage counts the unserved, and is shown as the share served.

    Without a `goal`, an objective is a bare number.
    """

    goal: GoalName | None = "travel"
    total_weight: float = 0.0
    currency: str = ""
    weighted: bool = False
    """Whether some vehicles count for more than others."""

    @classmethod
    def of(cls, study: Study) -> "Measure":
        """The measure of a study's plans."""
        demand = study.demand
        weighted = bool((abs(demand.unit_weight[demand.vehicles > 0] - 1) > 1e-9).any())
        return cls(study.settings.goal, float(demand.unit_weight @ demand.vehicles), study.settings.currency, weighted)

    @property
    def label(self) -> str:
        """What is shown."""
        if self.goal == "coverage":
            return f"Served{self._by_weight}"
        return GOALS[self.goal].objective if self.goal else "Objective"

    @property
    def heading(self) -> str:
        """The label with its unit, for an axis or a column."""
        unit = "%" if self.goal == "coverage" else GOALS[self.goal].unit if self.goal else ""
        unit = self.currency if unit == MONEY else unit
        return f"{self.label} ({unit})" if unit else self.label

    @property
    def _by_weight(self) -> str:
        return " by weight" * self.weighted

    def _served(self, objective: float) -> float:
        return 1 - objective / self.total_weight if self.total_weight else 1.0

    def shown(self, objective: float) -> float:
        """An objective or a bound in the unit of `heading`."""
        return 100 * self._served(objective) if self.goal == "coverage" else objective

    def text(self, objective: float) -> str:
        """The objective itself, with its unit."""
        if self.goal == "cost":
            return money(objective, self.currency)
        if self.goal == "coverage":
            return f"{number(round(objective, 3))} {'unserved by weight' if self.weighted else 'vehicles unserved'}"
        return f"{objective:,.3f} {GOALS[self.goal].unit if self.goal else ''}".strip()

    def standing(self, plan: CheckedPlan, bound: float | None) -> str:
        """A sentence on what a plan achieves, and what is proven of any other. A bound is rounded to its safe side."""
        gap = plan.gap(bound)
        proven = gap is not None and gap <= PROOF_TOLERANCE
        if self.goal == "coverage":
            own = f"Serves {_tenths(self._served(plan.objective))}{self._by_weight}"
            most = _tenths(self._served(bound or 0.0), math.ceil)
            others = "no plan serves more" + f" than {most}" * (not proven)
        elif self.goal == "cost":
            own = f"The target costs {'' if proven else 'at most '}{self.text(plan.objective)}"
            others = "no plan meets it for less" + f" than {self.text(math.floor(bound or 0.0))}" * (not proven)
        elif self.goal == "longest":
            own = f"The worst trip is {plan.objective:,.2f} km"
            least = math.floor(100 * (bound or 0.0)) / 100
            others = "no plan has a shorter one" if proven else f"no plan gets it below {least:,.2f} km"
        elif gap is not None:
            return "No plan has less travel." if proven else quality_sentence(gap)
        else:
            return "A better plan may exist."
        return f"{own}; {others if proven or bound else 'a better plan may exist'}."

    def change(self, before: float, after: float) -> str:
        """What a change of the study does to the objective, to follow its subject: `adds €2,000 to the cost`."""
        step = after - before
        if abs(step) <= 1e-9:
            return f"leaves {_NOUNS[self.goal or 'travel']} as it is"
        if self.goal == "coverage":
            old, new = (f"{self._served(objective):.2%}" for objective in (before, after))
            return f"{'lowers' if step > 0 else 'raises'} the share served{self._by_weight} from {old} to {new}"
        if self.goal == "longest":
            return f"{'lengthens' if step > 0 else 'shortens'} the worst trip from {before:,.3f} km to {after:,.3f} km"
        amount = self.text(abs(step)) if self.goal == "cost" else f"{abs(step):,.1f} vehicle-km a day"
        return f"{'adds' if step > 0 else 'saves'} {amount}" + (f" ({step / before:+.2%})" if before else "")


def _tenths(share: float, rounding: Callable[[float], int] = round) -> str:
    """Two shares in one sentence have the same number of digits."""
    text = percent(share, rounding)
    return text if "." in text or text == "100%" else text.replace("%", ".0%")


_NOUNS = {"travel": "total travel", "coverage": "the share served", "cost": "the cost", "longest": "the worst trip"}
TRAVEL = Measure()


def merit(study: Study, plan: CheckedPlan) -> tuple[float, ...]:
    """The objective, and then what the model breaks ties by. Less is better."""
    if plan.goal == "travel":
        return (plan.objective,)
    travel = float((study.demand.unit_weight[plan.trip_demand] * plan.trip_vehicles) @ plan.trip_km)
    return plan.objective, plan.cost if plan.goal == "coverage" else float(plan.unserved.sum()), travel
