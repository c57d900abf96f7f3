"""A goal's objective as people read it: on an axis, in a sentence, and beside its bound."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from evplanner.model import goals
from evplanner.model.goals import MONEY, Criterion, Goal
from evplanner.model.plan import CheckedPlan
from evplanner.model.result import PROOF_TOLERANCE
from evplanner.model.study import Study
from evplanner.model.wording import listed, money, number, percent, quality_sentence


@dataclass(frozen=True)
class Measure:
    """How to read the objectives of one study."""

    goal: Goal = goals.TRAVEL
    total_weight: float = 0.0
    currency: str = ""
    weighted: bool = False
    """Whether some vehicles count for more than others."""

    @classmethod
    def of(cls, study: Study) -> "Measure":
        """The measure of a study's plans."""
        demand = study.demand
        weighted = bool((abs(demand.unit_weight[demand.vehicles > 0] - 1) > 1e-9).any())
        return cls(study.goal, float(demand.unit_weight @ demand.vehicles), study.settings.currency, weighted)

    @property
    def label(self) -> str:
        """What is shown."""
        return self.goal.label + self._by_weight

    @property
    def unit(self) -> str:
        """The unit of what is shown."""
        if self.goal.counts_served:
            return "%"
        return self.currency if self.goal.unit == MONEY else self.goal.unit

    @property
    def heading(self) -> str:
        """The label with its unit, for an axis or a column."""
        return f"{self.label} ({self.unit})" if self.unit else self.label

    @property
    def _by_weight(self) -> str:
        return " by weight" if self.weighted and self.goal.counts_served else ""

    def _served(self, objective: float) -> float:
        return 1 - objective / self.total_weight if self.total_weight else 1.0

    def shown(self, objective: float) -> float:
        """An objective or a bound in the unit of `heading`."""
        return 100 * self._served(objective) if self.goal.counts_served else objective

    def text(self, objective: float, decimals: int = 3) -> str:
        """The objective itself, with its unit."""
        if self.goal.unit == MONEY:
            return money(objective, self.currency)
        if self.goal.counts_served:
            return f"{number(round(objective, 3))} {'unserved by weight' if self.weighted else 'vehicles unserved'}"
        return f"{objective:,.{decimals}f} {self.goal.unit}".strip()

    def standing(self, plan: CheckedPlan, bound: float | None) -> str:
        """A sentence on what a plan achieves, and what is proven of any other."""
        phrases = self.goal.phrases
        gap = plan.gap(bound)
        proven = gap is not None and gap <= PROOF_TOLERANCE
        if not self.goal.states_answer:
            if gap is None:
                return "A better plan may exist."
            return f"{phrases.unbeaten}." if proven else quality_sentence(gap)
        value, limit = self._value_and_bound(plan.objective, bound or 0.0)
        own = phrases.achieved.format(value=value, by_weight=self._by_weight, at_most="" if proven else "at most ")
        if proven:
            return f"{own}; {phrases.unbeaten}."
        if bound:
            return f"{own}; {phrases.bounded.format(bound=limit)}."
        return f"{own}; a better plan may exist."

    def _value_and_bound(self, objective: float, bound: float) -> tuple[str, str]:
        """The bound is rounded to the side on which it stays true."""
        if self.goal.counts_served:
            return _tenths(self._served(objective)), _tenths(self._served(bound), math.ceil)
        steps = 1 if self.goal.unit == MONEY else 100
        return self.text(objective, 2), self.text(math.floor(steps * bound) / steps, 2)

    def change(self, before: float, after: float) -> str:
        """What a change of the study does to the objective, to follow its subject: `adds €2,000`."""
        step = after - before
        if abs(step) <= 1e-9:
            return f"leaves {self.goal.noun} as it is"
        phrase = self.goal.phrases.worse if step > 0 else self.goal.phrases.better
        return phrase.format(
            before=self._exactly(before),
            after=self._exactly(after),
            step=self.text(abs(step), 1),
            share=f" ({step / before:+.2%})" if before else "",
            by_weight=self._by_weight,
        )

    def _exactly(self, objective: float) -> str:
        return f"{self._served(objective):.2%}" if self.goal.counts_served else self.text(objective)


def _tenths(share: float, rounding: Callable[[float], int] = round) -> str:
    """Two shares in one sentence have the same number of digits."""
    text = percent(share, rounding)
    return text if "." in text or text == "100%" else text.replace("%", ".0%")


TRAVEL = Measure()
BARE = Measure(replace(goals.TRAVEL, label="Objective", unit=""))
"""For objectives that cannot be read in one way."""


def unserved_as(study: Study) -> str:
    """What an unserved vehicle counts as: `15 km`, or that for each use which may have any."""
    each = {use.name: use.study.settings.unserved_km for use in study.uses}
    if len(set(each.values())) == 1:
        return f"{number(max(each.values()))} km"
    return listed([f"{number(km)} km for '{name}'" for name, km in each.items() if math.isfinite(km)])


def weighting(study: Study) -> str:
    """What "by weight" means in this study. Empty where all vehicles count alike."""
    if not Measure.of(study).weighted:
        return ""
    weights = "each demand point counts for its weight in the demand's table"
    if study.has_uses:
        each = [f"{number(own.importance)} for '{name}'" for name, own in study.settings.by_use]
        weights = f"a visit counts for its use's importance: {listed(each)}"
    return f"The objective is by weight, which means that {weights}. In every other figure all visits count alike."


def merit(study: Study, plan: CheckedPlan) -> tuple[float, ...]:
    """The objective, and then what the goal breaks ties by. Less is better."""
    weight = study.demand.unit_weight[plan.trip_demand] * plan.trip_vehicles
    measured: dict[Criterion, float] = {
        "cost": plan.cost,
        "unserved": float(plan.unserved.sum()),
        "served_travel": float(weight @ plan.trip_km),
        study.goal.criteria[0]: plan.objective,
    }
    return study.goal.rank(measured.__getitem__)
