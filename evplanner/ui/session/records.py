"""The best plan and the best bound that a tab has found for each question."""

from dataclasses import fields, replace

from evplanner.analysis.objectives import merit
from evplanner.model.result import PROOF_TOLERANCE, Result
from evplanner.model.settings import RUNNING
from evplanner.model.study import Sites, Study
from evplanner.ui.session.solving import Solve

_MOST_KEPT = 40


def same_question(a: Study, b: Study) -> bool:
    """Whether two studies have the same tables and settings, so that a plan of one is a plan of the other."""
    priced = a.settings.model_copy(update={name: getattr(b.settings, name) for name in ("currency", *RUNNING)})
    tables = a.demand.stated is b.demand.stated and a.distances is b.distances
    return tables and priced == b.settings and _same(a.sites, b.sites)


def _same(a: Sites, b: Sites) -> bool:
    """A site that is excluded and then released leaves another table with the same columns."""
    shared = (getattr(a, field.name) is getattr(b, field.name) for field in fields(a) if field.name != "status")
    return a is b or (all(shared) and a.status == b.status)


class Records:
    """Solves that hold a record, and those that still may. Objectives are always minimised."""

    def __init__(self) -> None:
        self._solves: list[Solve] = []

    def add(self, solve: Solve) -> None:
        """Take note of a solve, ended or not, and let go of the beaten ones for its study."""
        rivals = self._ended(solve.study)
        holders = self.best(solve.study), max(rivals, key=lambda rival: _bound(rival) or 0.0, default=None)
        others = [kept for kept in self._solves if kept is not solve and (kept not in rivals or kept in holders)]
        self._solves = [*others[1 - _MOST_KEPT :], solve]

    def best(self, study: Study) -> Solve | None:
        """The ended solve with the best plan of this study."""
        merits = {solve: merit(study, solve.plan) for solve in self._ended(study) if solve.plan}
        return min(merits, key=merits.__getitem__, default=None)

    def better_than(self, solve: Solve) -> Solve | None:
        """The best solve of the same study, if this one has ended with a worse plan or with none."""
        best = None if solve.active else self.best(solve.study)
        if best is None or best.plan is None or solve.plan is None:
            return best
        return best if (solve.plan.gap(best.plan.objective) or 0.0) > PROOF_TOLERANCE else None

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
        return [solve for solve in self._solves if not solve.active and same_question(solve.study, study)]


def _bound(solve: Solve) -> float | None:
    return solve.result.bound if solve.result else None
