"""From a study that is proven infeasible to its reasons and fixes."""

import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from evplanner.analysis import idle
from evplanner.analysis.explain import fixes, reasons, shares
from evplanner.analysis.explain.keys import KEYS, keys_of, setting_of
from evplanner.analysis.explain.levers import Found
from evplanner.analysis.explain.oracle import Oracle
from evplanner.model.compiled.obstacles import Reason
from evplanner.model.compiled.problem import compile_problem
from evplanner.model.plan import CheckedPlan
from evplanner.model.result import Fix
from evplanner.model.rollout.plans import Rollout
from evplanner.model.study import Study
from evplanner.solvers.driver import DEFAULT_TIME_LIMIT


@dataclass(frozen=True)
class Explanation:
    """`plans[i]` has passed the checker on the study as `fixes[i]` changes it."""

    reasons: tuple[Reason, ...]
    fixes: tuple[Fix, ...] = ()
    plans: tuple[CheckedPlan | Rollout, ...] = ()
    year: int | None = None
    """Of a roll-out: the first year that is proven to fail."""

    @classmethod
    def of(cls, oracle: Oracle, why: Iterable[Reason], found: Iterable[Found]) -> "Explanation":
        """The reasons, with those of the changes whose plans the checker passes."""
        offered = []
        plans = []
        for one in found:
            fix, own_words = oracle.fix(one.changes, one.plan)
            if (plan := oracle.checked(fix, one.plan)) is not None:
                offered.append(replace(fix, text=reasons.advice(oracle.study, one, own_words)))
                plans.append(plan)
        return cls(tuple(why), tuple(offered), tuple(plans))


def explain(
    study: Study,
    time_limit: float = DEFAULT_TIME_LIMIT,
    stop: Callable[[], bool] | None = None,
    on_progress: Callable[[Explanation], object] | None = None,
) -> Explanation:
    """Explain a study that is proven infeasible. `on_progress` gets what is known so far, as it grows."""
    began = time.perf_counter()
    problem = compile_problem(study)
    oracle = Oracle(study, began, time_limit, stop)
    proofs = reasons.proofs(problem)

    def report(found: list[Found]) -> None:
        if on_progress is not None:
            on_progress(Explanation.of(oracle, proofs, found))

    found = fixes.find_fixes(oracle, problem, proofs, report)
    lower_floors = [one for one in found if set(map(setting_of, one.changes)) == {"district_share"}]
    if not proofs and lower_floors and not oracle.ended():
        proofs += shares.out_of_reach_alone(oracle, problem, lower_floors[0].layouts[0])
    return Explanation.of(oracle, proofs or _lessons(study, found), found)


def explain_idle(oracle: Oracle, why: str) -> Explanation:
    """Explain a plan that does nothing. If no charger fits, chargers that do are the fix."""
    found = fixes.chargers_that_fit(oracle) if idle.misfit(oracle.study) else []
    if idle.starved(oracle.study):
        found += fixes.headroom_that_feeds(oracle)
    return Explanation.of(oracle, [Reason(why, ())], found)


def _lessons(study: Study, found: list[Found]) -> list[Reason]:
    """Where no one rule is to blame, the fixes show which limits clash."""
    telling = [(one, key) for one in found for key in keys_of(study) if key in one.changes]
    telling = [(one, key) for one, key in telling if setting_of(key) != "unserved_km"] or telling
    lessons = [reasons.lesson(study, one, key) for one, key in telling]
    return lessons or [Reason("The search ruled out every choice of stations under these limits.", KEYS)]
