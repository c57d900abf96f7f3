"""The best plan and the best bound that a tab has found for each question."""

from dataclasses import replace

from evplanner.analysis.objectives import merit
from evplanner.model.result import PROOF_TOLERANCE, Result
from evplanner.model.study import Study
from evplanner.ui.session.solving import Solve

_MOST_KEPT = 40


class Records:
    """Solves that hold a record, and those that still may. Objectives are always minimised."""

    def __init__(self) -> None:
        self._solves: list[Solve] = []

    def add(self, solve: Solve) -> None:
        """Take note of a solve, ended or not, and let go of the beaten ones for its study."""
        rivals = self._ended(solve.study)
        best_bound = max(rivals, key=lambda rival: _bound(rival) or 0.0, default=None)
        holders = (self.best(solve.study), best_bound)
        others = [kept for kept in self._solves if kept is not solve and (kept not in rivals or kept in holders)]
        self._solves = [*others[1 - _MOST_KEPT :], solve]

    def best(self, study: Study) -> Solve | None:
        """The ended solve with the best plan of this study."""
        merits = {solve: merit(study, solve.plan) for solve in self._ended(study) if solve.plan}
        return min(merits, key=merits.__getitem__, default=None)

    def better_than(self, solve: Solve) -> Solve | None:
        """The best solve of the same study, if this one has ended with a worse plan or with none."""
        if solve.active:
            return None
        best = self.best(solve.study)
        if best is None or best.plan is None or solve.plan is None:
            return best
        behind = solve.plan.gap(best.plan.objective) or 0.0
        return best if behind > PROOF_TOLERANCE else None

    def result(self, solve: Solve) -> Result | None:
        """A solve's result, with the best bound that any run has proven for its study."""
        result = solve.result
        bounds = [bound for rival in (solve, *self._ended(solve.study)) if (bound := _bound(rival)) is not None]
        if result is None or result.plan is None or result.status != "feasible" or not bounds:
            return result
        if max(bounds) == result.bound:
            return result
        bound = min(max(bounds), result.plan.objective)
        proven = bound >= result.plan.objective * (1 - PROOF_TOLERANCE)
        return replace(result, bound=bound, status="optimal" if proven else "feasible")

    def _ended(self, study: Study) -> list[Solve]:
        return [solve for solve in self._solves if not solve.active and solve.basis.holds_for(study)]


def _bound(solve: Solve) -> float | None:
    return solve.result.bound if solve.result else None
