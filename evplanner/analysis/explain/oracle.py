"""Asking whether a study would have a plan under other settings, against a clock."""

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from evplanner.model.arrays import Bools
from evplanner.model.checker import check
from evplanner.model.compiled.mixes import compile_mixes, price_step
from evplanner.model.errors import InputError
from evplanner.model.goals import COVERAGE
from evplanner.model.options import flatten
from evplanner.model.plan import CheckedPlan
from evplanner.model.result import Fix
from evplanner.model.rollout.plans import Rollout
from evplanner.model.study import Study
from evplanner.solvers.driver import Request, solve_study

Planned = CheckedPlan | Rollout
_SMALL_STUDY_PAIRS = 5_000


def layouts_of(plan: Planned) -> tuple[CheckedPlan, ...]:
    """The layout of each period."""
    return plan.plans if isinstance(plan, Rollout) else (plan,)


@dataclass(frozen=True)
class Answer:
    """A checked plan, a proof that there is none, or neither."""

    plan: Planned | None = None
    ruled_out: bool = False
    bound: float | None = None


class Oracle:
    """Runs the default algorithm on the study with some settings changed, as a rule until its first plan.

    It is made once the study is compiled, and the time since `began` tells it how slow this study is.
    """

    def __init__(self, study: Study, began: float, seconds: float, stop: Callable[[], bool] | None) -> None:
        self.study = study
        self.deadline = began + seconds
        self.stop = stop
        small = len(study.demand) * len(study.sites) <= _SMALL_STUDY_PAIRS
        self.patience = (15.0 if small else 1.0) + 3 * (time.perf_counter() - began)
        """The seconds that a question gets at first."""
        self.longest = math.inf
        """The most seconds that the next question may take, whatever its effort."""
        self.spent = 0.0
        """The seconds used, less any overrun, such as that of compiling the solver on its first use."""

    def ended(self) -> bool:
        """Whether time is up or the user has asked to stop."""
        return time.perf_counter() >= self.deadline or (self.stop is not None and self.stop())

    def ask(
        self, changes: Mapping[str, Any], effort: float = 1.0, gap: float = 1.0, start: Planned | None = None
    ) -> Answer:
        """Solve with some settings changed, for `effort` times the usual time."""
        if self.ended():
            return Answer()
        began = time.perf_counter()
        seconds = min(self.patience * effort, self.longest)
        request = Request(gap=gap, time_limit=max(min(seconds, self.deadline - began), 1e-3))
        try:
            answer = self._answer(changes, request, start)
        except InputError:
            # The eased study is past a limit on size.
            self.spent += seconds
            return Answer()
        self.spent += min(time.perf_counter() - began, seconds)
        return answer

    def _answer(self, changes: Mapping[str, Any], request: Request, start: Planned | None) -> Answer:
        first = start if isinstance(start, CheckedPlan) else None
        result = solve_study(self.study.with_settings(changes), request, start=first, stop=self.ended)
        return Answer(result.plan, result.status == "infeasible", result.bound)

    def budget_for(self, plan: Planned) -> float:
        """The least `budget` that pays for a plan."""
        return plan.cost

    def budget_step(self, changes: Mapping[str, Any]) -> int:
        """The cents of which every plan's cost is a multiple. The budgets between need no trial."""
        prices = compile_mixes(self.study.with_settings(changes)).cost
        cents = 100 * price_step(np.append(prices, self.study.substations.upgrade_cost))
        return max(round(cents), 1) if abs(cents - round(cents)) < 1e-6 else 1

    def fix(self, changes: Mapping[str, Any], plan: Planned) -> tuple[Fix, dict[str, str]]:
        """The fix that makes these changes, without its text; and the words for any that are not plain settings."""
        return Fix(flatten(changes), ""), {}

    def checked(self, fix: Fix, plan: Planned) -> Planned | None:
        """The plan, if the checker passes it on the study as the fix changes it."""
        assert isinstance(plan, CheckedPlan)
        return check(fix.applied_to(self.study), plan).plan

    def most_served(self, points: Bools) -> int:
        """A number of these points' vehicles that no plan exceeds, even if nobody else is served."""
        study = self.study
        vehicles = study.demand.vehicles * points
        demand = replace(study.demand, vehicles=vehicles, weight=np.full(len(vehicles), np.nan), grown_from=None)
        # With these, no share is asked for, and each vehicle counts as one.
        uses = {
            name: {"least_share": 0, "district_share": None, "importance": 7 / own.visits_per_week}
            for name, own in study.settings.by_use
        }
        settings = study.settings.changed({"goal": COVERAGE.name, "district_share": 0, "growth": 1, "uses": uses})
        request = Request(time_limit=max(min(self.patience, self.deadline - time.perf_counter()), 1e-3))
        left_out = solve_study(replace(study, demand=demand, settings=settings), request, stop=self.stop).bound
        return int(vehicles.sum()) - math.ceil((left_out or 0.0) - 1e-6)
