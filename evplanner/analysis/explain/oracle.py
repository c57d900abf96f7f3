"""Asking whether a study would have a plan under other settings, against a clock."""

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from evplanner.model.arrays import Bools
from evplanner.model.errors import InputError
from evplanner.model.plan import CheckedPlan
from evplanner.model.study import Study
from evplanner.solvers.driver import Request, solve_study


@dataclass(frozen=True)
class Answer:
    """A checked plan, a proof that there is none, or neither."""

    plan: CheckedPlan | None = None
    ruled_out: bool = False


@dataclass
class Oracle:
    """Runs the default algorithm until its first plan."""

    study: Study
    patience: float
    """The seconds that a question gets at first."""
    deadline: float
    stop: Callable[[], bool] | None = None
    longest: float = math.inf
    """The most seconds that the next question may take, whatever its effort."""
    spent: float = 0.0
    """The seconds used, less any overrun, such as that of compiling the solver on its first use."""

    def ended(self) -> bool:
        """Whether time is up or the user has asked to stop."""
        return time.perf_counter() >= self.deadline or (self.stop is not None and self.stop())

    def ask(self, changes: Mapping[str, Any], effort: float = 1.0) -> Answer:
        """Solve with some settings changed, for `effort` times the usual time."""
        if self.ended():
            return Answer()
        began, seconds = time.perf_counter(), min(self.patience * effort, self.longest)
        request = Request(gap=1.0, time_limit=max(min(seconds, self.deadline - began), 1e-3))
        try:
            result = solve_study(self.study.with_settings(changes), request, stop=self.ended)
        except InputError:
            # The eased study is past a limit on size.
            self.spent += seconds
            return Answer()
        self.spent += min(time.perf_counter() - began, seconds)
        return Answer(result.plan, result.status == "infeasible")

    def most_served(self, points: Bools) -> int:
        """A number of these points' vehicles that no plan exceeds, even if nobody else is served."""
        study = self.study
        vehicles = study.demand.vehicles * points
        demand = replace(study.demand, vehicles=vehicles, weight=np.full(len(vehicles), np.nan), grown_from=None)
        settings = study.settings.changed({"goal": "coverage", "district_share": 0, "growth": 1})
        request = Request(time_limit=max(min(self.patience, self.deadline - time.perf_counter()), 1e-3))
        left_out = solve_study(replace(study, demand=demand, settings=settings), request, stop=self.stop).bound
        return int(vehicles.sum()) - math.ceil((left_out or 0.0) - 1e-6)
