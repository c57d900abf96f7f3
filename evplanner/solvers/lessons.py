"""What a run of `auto` has learnt beside its plan. A run that starts from that plan gets it too."""

import math
from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

from evplanner.model.arrays import Floats
from evplanner.model.plan import Plan
from evplanner.model.question import Question
from evplanner.model.study import Study
from evplanner.solvers.run import Run


@dataclass(frozen=True, eq=False)
class Lessons:
    """It is small, and can be sent to another process."""

    bound: float = -math.inf
    gap: float = 0.0
    """The gap at which the run stalled, if it did."""
    multipliers: Floats | None = None

    def teach(self, run: Run) -> None:
        """Give a run its head start."""
        run.known_bound = self.bound
        run.multipliers = self.multipliers
        if run.patience is not None:
            run.patience.earlier_gap = max(self.gap, run.gap) if math.isfinite(self.bound) else self.gap


_learnt: WeakKeyDictionary[Plan, tuple[Question, Lessons]] = WeakKeyDictionary()


def remember(plan: Plan, study: Study, lessons: Lessons) -> None:
    """Keep the lessons of a run on this study for as long as its plan lives."""
    _learnt[plan] = Question.of(study), lessons


def recall(plan: Plan | None, study: Study) -> Lessons:
    """The lessons that came with a plan, as far as they hold for this study. Multipliers are a guess, and always do."""
    if plan is None or plan not in _learnt:
        return Lessons()
    earlier, lessons = _learnt[plan]
    return lessons if Question.of(study).restricts(earlier) else replace(lessons, bound=-math.inf)
