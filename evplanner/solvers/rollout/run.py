"""The run of a roll-out: its phases as problems, and the best roll-out and bound so far."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from evplanner.model.compiled.problem import Problem, Solution
from evplanner.model.compiled.ties import outranks, topped_up
from evplanner.model.goals import Criterion
from evplanner.model.rollout.checker import check_rollout
from evplanner.model.rollout.plans import Rollout, YearByYear
from evplanner.model.study import Study
from evplanner.solvers.rollout.chains import without_early_spending
from evplanner.solvers.run import Run


@dataclass(frozen=True)
class Found:
    """The event of a better roll-out, already checked."""

    seconds: float
    rollout: Rollout


class RolloutRun(Run):
    """A roll-out is a solution for each phase. The phases share one table of mixes, and the objective is their sum."""

    def __init__(
        self, study: Study, problems: Sequence[Problem], on_found: Callable[[Found], None] | None, **options: Any
    ) -> None:
        super().__init__(problems[-1], **options)
        self.study = study
        self.problems = problems
        self.years = [phase.year for phase in study.phases]
        self.criteria: tuple[Criterion, ...] = tuple(dict.fromkeys((*study.goal.criteria, "cost")))
        """Those of the goal. Money that could wait breaks any tie that they leave."""
        self.solutions: list[Solution] | None = None
        self.rollout: Rollout | None = None
        self.year_by_year = YearByYear()
        self.impossible_year: int | None = None
        self._on_found = on_found
        self._phase_bounds = [0.0] * len(problems)
        self._total_weight = sum(float(problem.unit_weight @ problem.vehicles) for problem in problems)

    @property
    def objective_step(self) -> float:
        return min(problem.objective_step for problem in self.problems)

    def bound_phase(self, phase: int, bound: float) -> None:
        """Record a bound on one phase alone. With `inf`, that phase has no plan."""
        if bound == math.inf and self.impossible_year is None:
            self.impossible_year = self.years[phase]
        self._phase_bounds[phase] = max(self._phase_bounds[phase], bound)
        self.raise_bound(sum(self._phase_bounds))

    def rank(self, solutions: Sequence[Solution]) -> tuple[float, ...]:
        """Each criterion, summed over the phases."""
        phases = list(zip(self.problems, solutions, strict=True))
        return tuple(sum(problem.measure(own, criterion) for problem, own in phases) for criterion in self.criteria)

    def propose(self, solutions: Sequence[Solution]) -> bool:
        """Keep a roll-out, rid of all waste, if it is better than the best so far and the checker passes it."""
        solutions = list(map(topped_up, self.problems, without_early_spending(self.problems, solutions)))
        rank = self.rank(solutions)
        if not outranks(rank, self._rank):
            return False
        verdict = check_rollout(
            self.study, dict(zip(self.years, map(Problem.plan, self.problems, solutions), strict=True))
        )
        if verdict.rollout is None:
            self.fault("the checker rejected a roll-out of the solver", verdict.violations[0])
            return False
        self.solutions = solutions
        self.rollout = verdict.rollout
        self.objective = verdict.rollout.objective
        self._rank = rank
        if self._on_found is not None:
            self._on_found(Found(self.seconds, verdict.rollout))
        return True
