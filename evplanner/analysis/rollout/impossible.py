"""Why a study has no roll-out: the year, and the cause."""

import math
import time
from collections.abc import Callable
from dataclasses import replace

from evplanner.analysis.explain.explanation import explain
from evplanner.model.result import Status
from evplanner.model.rollout.plans import RolloutResult, phase_studies, with_phases
from evplanner.model.study import Study
from evplanner.model.wording import money, number
from evplanner.solvers.driver import Request, solve_study
from evplanner.solvers.rollout.driver import solve_rollout

_LEAST_SECONDS = 5.0


class _Trials:
    """Asks only whether there is any plan, within the time that is left."""

    def __init__(self, seconds: float, stop: Callable[[], bool] | None) -> None:
        self._until, self.stop = time.perf_counter() + seconds, stop

    @property
    def left(self) -> float:
        return max(self._until - time.perf_counter(), 0.5)

    def rollout(self, study: Study) -> Status:
        return solve_rollout(study, Request(time_limit=self.left / 2, gap=1.0), stop=self.stop).status

    def plan(self, study: Study) -> Status:
        return solve_study(study, Request(time_limit=self.left / 2, gap=1.0), stop=self.stop).status


def explained(result: RolloutResult, time_limit: float, stop: Callable[[], bool] | None = None) -> RolloutResult:
    """An infeasible result with the first year that is proven to fail, and why. Any other as it is."""
    if result.status != "infeasible":
        return result
    study, trials = result.study, _Trials(max(time_limit - result.seconds, _LEAST_SECONDS), stop)
    years = [phase.year for phase in study.phases]
    at = years.index(result.impossible_year) if result.impossible_year is not None else len(years) - 1
    while at and trials.rollout(with_phases(study, study.phases[:at])) == "infeasible":
        at -= 1
    year, own = years[at], phase_studies(study)[at]
    if year == result.impossible_year or at == 0 or trials.plan(own) == "infeasible":
        found, settings = explain(own, trials.left, stop), own.settings
        terms = f"{number(settings.growth)} times the demand and {money(settings.budget, settings.currency)} so far"
        reasons = [f"{year} has no plan, with {terms}: {reason.text}" for reason in found.reasons]
        reasons += [f"For {year} alone, this would work: {fix.text}" for fix in found.fixes]
    else:
        cause = _cause(with_phases(study, study.phases[: at + 1]), trials)
        reasons = [f"{year} has no plan that keeps what must be built by {years[at - 1]}. {cause}"]
    return replace(result, impossible_year=year, reasons=tuple(reasons))


def _cause(study: Study, trials: _Trials) -> str:
    """Of phases that fail only together: the limit whose lifting gives a roll-out."""
    *earlier, last = study.phases
    first, total = earlier[0], sum(phase.budget for phase in study.phases)
    early = [first._replace(budget=total), *(phase._replace(budget=0.0) for phase in study.phases[1:])]
    richer, spaced = [*earlier, last._replace(budget=math.inf)], study.settings.spacing_km > 0
    trying = {
        "The money comes too late: with all of it in the first year, there is a roll-out.": with_phases(study, early),
        f"The budget is too small to add to that: with more money in {last.year}, there is a roll-out.": with_phases(
            study, richer
        ),
    }
    if spaced:
        text = "The earlier stations block later ones: without the spacing rule, there is a roll-out."
        trying[text] = study.with_settings({"spacing_km": 0})
    working = [text for text, changed in trying.items() if trials.rollout(changed) in ("optimal", "feasible")]
    return " ".join(working) or "Nothing is removed, so the earlier chargers keep the places, power and money it needs."
