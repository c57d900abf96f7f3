"""From a study that is proven infeasible to its reasons and fixes."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from evplanner.analysis.explain import fixes, reasons, shares
from evplanner.analysis.explain.levers import KEYS, Found
from evplanner.analysis.explain.oracle import Oracle
from evplanner.model.checker import check
from evplanner.model.compiled.obstacles import SERVICE, Reason
from evplanner.model.compiled.problem import compile_problem
from evplanner.model.plan import CheckedPlan
from evplanner.model.result import Fix, Result
from evplanner.model.study import Study
from evplanner.solvers.driver import DEFAULT_TIME_LIMIT

_SMALL_STUDY_PAIRS = 5_000
_LEAST_SECONDS = 2.0
_REFINING = 3.5
"""How long to go on after the first fixes, in multiples of the time for one question."""


@dataclass(frozen=True)
class Explanation:
    """`plans[i]` has passed the checker on the study as `fixes[i]` changes it."""

    reasons: tuple[Reason, ...]
    fixes: tuple[Fix, ...] = ()
    plans: tuple[CheckedPlan, ...] = ()


def explained(study: Study, result: Result, time_limit: float, stop: Callable[[], bool] | None = None) -> Result:
    """An infeasible result with its reasons and fixes, found in what is left of the time limit. Any other as it is."""
    if result.status != "infeasible":
        return result
    found = explain(study, time_left(result, time_limit), stop)
    return replace(result, reasons=tuple(reason.text for reason in found.reasons), fixes=found.fixes)


def time_left(result: Result, time_limit: float) -> float:
    """The seconds for explaining a result: what its run left of the limit, and a moment at least."""
    return max(time_limit - result.seconds, _LEAST_SECONDS)


def explain(
    study: Study,
    time_limit: float = DEFAULT_TIME_LIMIT,
    stop: Callable[[], bool] | None = None,
    on_progress: Callable[[Explanation], object] | None = None,
) -> Explanation:
    """Explain a study that is proven infeasible. `on_progress` gets what is known so far, as it grows."""
    began = time.perf_counter()
    problem = compile_problem(study)
    small = len(study.demand) * len(study.sites) <= _SMALL_STUDY_PAIRS
    oracle = Oracle(study, (15.0 if small else 1.0) + 3 * (time.perf_counter() - began), began + time_limit, stop)
    proofs = reasons.proofs(problem)
    best: dict[str, Found] = {}

    def report() -> None:
        if on_progress is not None:
            on_progress(_sum_up(study, proofs, best, final=False))

    report()
    hopeful = [key for key in KEYS if all(key in proof.eased_by for proof in proofs)]
    searches = {key: fixes.single_change(oracle, problem, key) for key in hopeful}
    rounds = 0
    while searches and not oracle.ended():
        for key, search in list(searches.items()):
            # A setting that has not shown a plan yet gets a second and longer trial, however late it is.
            left = _REFINING * oracle.patience - oracle.spent
            late = left <= 0 and best and (key in best or rounds >= 2)
            oracle.longest = left if key in best else math.inf
            found = False if late else next(search, False)
            if found is False:
                del searches[key]
            elif isinstance(found, Found) and found != best.get(key):
                best[key] = found
                report()
        rounds += 1
    if set(best) <= set(SERVICE) and not oracle.ended():
        oracle.longest = math.inf
        together = fixes.combination(oracle, problem, may_leave_unserved=not best)
        if together is not None and together.changes:
            best["together"] = together
    if not proofs and "district_share" in best and not oracle.ended():
        proofs += shares.out_of_reach_alone(oracle, problem, best["district_share"].plan)
    return _sum_up(study, proofs, best, final=True)


def _sum_up(study: Study, proofs: list[Reason], best: dict[str, Found], final: bool) -> Explanation:
    ordered = [best[key] for key in ("together", *KEYS) if key in best]
    checked = [(found, check(study.with_settings(found.changes), found.plan).plan) for found in ordered]
    backed = [(found, plan) for found, plan in checked if plan is not None]
    why = proofs
    if final and not proofs:
        telling = [(found, key) for found, _ in backed for key in KEYS if key in found.changes]
        telling = [pair for pair in telling if pair[1] != "unserved_km"] or telling
        why = [reasons.lesson(study, found, key) for found, key in telling]
        why = why or [Reason("The search ruled out every choice of stations under these limits.", KEYS)]
    offered = tuple(Fix(dict(found.changes), reasons.advice(study, found)) for found, _ in backed)
    return Explanation(tuple(why), offered, tuple(plan for _, plan in backed))
