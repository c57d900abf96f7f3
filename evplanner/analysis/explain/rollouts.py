"""Why a study has no roll-out: the first year that fails, the cause, and changes that give a whole roll-out."""

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from evplanner.analysis.explain import fixes, reasons
from evplanner.analysis.explain.explanation import Explanation, explain
from evplanner.analysis.explain.keys import KEYS
from evplanner.analysis.explain.levers import Found
from evplanner.analysis.explain.oracle import Answer, Oracle, Planned, layouts_of
from evplanner.analysis.substations import substations_named
from evplanner.model.compiled.obstacles import HEADROOM, Reason
from evplanner.model.compiled.problem import compile_problem
from evplanner.model.options import flatten
from evplanner.model.phases import Phase
from evplanner.model.prices.placeholders import marked
from evplanner.model.result import Fix, Status
from evplanner.model.rollout.checker import check_rollout
from evplanner.model.rollout.plans import Rollout, RolloutResult, phase_studies, with_phases
from evplanner.model.study import Study
from evplanner.model.wording import listed, money, number
from evplanner.solvers.driver import Request, solve_study
from evplanner.solvers.rollout.driver import solve_rollout

_LEAST_SECONDS = 5.0
_BY_PHASE = ("budget", "growth")


class RolloutOracle(Oracle):
    """Asks for whole roll-outs. Its `study` is one phase, whose settings the changes are measured from.

    A higher `budget` adds the difference to the phase `paid_in`, and `growth` is the most that any phase has.
    """

    def __init__(self, whole: Study, at: int, began: float, seconds: float, stop: Callable[[], bool] | None) -> None:
        super().__init__(phase_studies(whole)[at], began, seconds, stop)
        self.whole = whole
        self.paid_in = at
        self.patience *= min(len(whole.phases), 2)

    def _answer(self, changes: Mapping[str, Any], request: Request, start: Planned | None) -> Answer:
        phases = self._capped(changes)
        if "budget" in changes and math.isfinite(self.study.settings.budget):
            extra = changes["budget"] - self.study.settings.budget
            phases[self.paid_in] = phases[self.paid_in]._replace(budget=phases[self.paid_in].budget + extra)
        study = with_phases(self.whole, phases).with_settings(_shared(changes))
        result = solve_rollout(study, request, stop=self.ended)
        return Answer(result.rollout, result.status == "infeasible")

    def budget_for(self, plan: Planned) -> float:
        """Its own money so far, and the most that any year of the roll-out lacks."""
        years = zip(layouts_of(plan), phase_studies(self.whole), strict=True)
        return self.study.settings.budget + max(layout.cost - own.settings.budget for layout, own in years)

    def budget_step(self, changes: Mapping[str, Any]) -> int:
        """What a year lacks need not be a multiple of the prices."""
        return 1

    def fix(self, changes: Mapping[str, Any], plan: Planned) -> tuple[Fix, dict[str, str]]:
        """Each year gets what the roll-out that was found lacks by then, so that no money comes sooner than needed."""
        phases = self._capped(changes)
        raises = []
        so_far = 0.0
        for at, (phase, layout) in enumerate(zip(list(phases), layouts_of(plan), strict=True)):
            if (lacking := layout.cost - so_far - phase.budget) > 5e-7:
                budget = math.ceil((phase.budget + lacking - 5e-7) * 100) / 100
                phases[at] = phase._replace(budget=budget)
                raises.append(f"{phase.year} to {money(budget, self.study.settings.currency)}")
            so_far += phases[at].budget
        words = {"budget": marked(f"raise the money of {listed(raises)}", self.study) if raises else ""}
        if "growth" in changes:
            words["growth"] = f"plan for at most {number(changes['growth'])} times the demand"
        changed = () if tuple(phases) == self.whole.phases else tuple(phases)
        return Fix(_shared(changes), "", changed), words

    def checked(self, fix: Fix, plan: Planned) -> Rollout | None:
        """The roll-out, if the checker passes it on the study as the fix changes it."""
        assert isinstance(plan, Rollout)
        return check_rollout(fix.applied_to(self.whole), plan.by_year).rollout

    def _capped(self, changes: Mapping[str, Any]) -> list[Phase]:
        most = changes.get("growth", math.inf)
        phases = zip(self.whole.phases, phase_studies(self.whole), strict=True)
        return [phase._replace(growth=most) if own.settings.growth > most else phase for phase, own in phases]


def _shared(changes: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in flatten(changes).items() if key not in _BY_PHASE}


class _Trials:
    """Asks only whether there is any plan, within the time that is left."""

    def __init__(self, seconds: float, stop: Callable[[], bool] | None) -> None:
        self._until = time.perf_counter() + seconds
        self._stop = stop

    @property
    def left(self) -> float:
        return max(self._until - time.perf_counter(), 0.5)

    def rollout(self, study: Study) -> Status:
        return solve_rollout(study, Request(time_limit=self.left / 3, gap=1.0), stop=self._stop).status

    def plan(self, study: Study) -> Status:
        return solve_study(study, Request(time_limit=self.left / 3, gap=1.0), stop=self._stop).status


def explain_rollout(
    result: RolloutResult,
    seconds: float,
    stop: Callable[[], bool] | None,
    on_progress: Callable[[Explanation], object] | None,
) -> Explanation:
    """Explain a roll-out that is proven infeasible."""
    study = result.study
    trials = _Trials(max(seconds, _LEAST_SECONDS), stop)
    years = [phase.year for phase in study.phases]
    at = len(years) - 1 if result.impossible_year is None else years.index(result.impossible_year)
    while at and trials.rollout(with_phases(study, study.phases[:at])) == "infeasible":
        at -= 1
    year = years[at]
    own = phase_studies(study)[at]

    began = time.perf_counter()
    problem = compile_problem(own)
    oracle = RolloutOracle(study, at, began, trials.left, stop)
    proofs = reasons.proofs(problem)
    if proofs or year == result.impossible_year or at == 0 or trials.plan(own) == "infeasible":
        settings = own.settings
        terms = f"{number(settings.growth)} times the demand and {money(settings.budget, settings.currency)} so far"
        alone = proofs or explain(own, trials.left / 2, stop).reasons
        why = [replace(reason, text=f"{year} has no plan, with {terms}: {reason.text}") for reason in alone]
    else:
        cause = _cause(with_phases(study, study.phases[: at + 1]), trials)
        why = [Reason(f"{year} has no plan that keeps what must be built by {years[at - 1]}. {cause}", KEYS)]

    def report(found: list[Found]) -> None:
        if on_progress is not None:
            on_progress(Explanation.of(oracle, why, found))

    # Where no money in that year will do, it may help sooner, before the wrong chargers are bought.
    if at and oracle.ask({"budget": math.inf}).ruled_out:
        oracle.paid_in = 0
    found = fixes.find_fixes(oracle, problem, proofs, report)
    if not proofs and not any(reason.sites for reason in why):
        for alone_enough in (one.changes[HEADROOM] for one in found if set(one.changes) == {HEADROOM}):
            where = substations_named(study, [study.substations.index[id_] for id_ in alone_enough])
            why.append(Reason(f"With more headroom at {where}, there is a roll-out.", KEYS))
    return replace(Explanation.of(oracle, why, found), year=year)


def _cause(study: Study, trials: _Trials) -> str:
    """Of phases that fail only together: the limit whose lifting gives a roll-out."""
    first, *later = study.phases
    *earlier, last = study.phases
    total = sum(phase.budget for phase in study.phases)
    early = with_phases(study, [first._replace(budget=total), *(phase._replace(budget=0.0) for phase in later)])
    richer = with_phases(study, [*earlier, last._replace(budget=math.inf)])
    trying = {
        "The money comes too late: with all of it in the first year, there is a roll-out.": early,
        f"The budget is too small to add to that: with more money in {last.year}, there is a roll-out.": richer,
    }
    if study.settings.spacing_km > 0:
        text = "The earlier stations block later ones: without the spacing rule, there is a roll-out."
        trying[text] = study.with_settings({"spacing_km": 0})
    working = [text for text, changed in trying.items() if trials.rollout(changed) in ("optimal", "feasible")]
    return " ".join(working) or "Nothing is removed, so the earlier chargers keep the places, power and money it needs."
