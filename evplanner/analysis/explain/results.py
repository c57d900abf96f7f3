"""The reasons and fixes of a result, be it that of a plan or of a roll-out."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

from evplanner.analysis.explain.explanation import Explanation, explain, explain_idle
from evplanner.analysis.explain.oracle import Oracle
from evplanner.analysis.explain.rollouts import RolloutOracle, explain_rollout
from evplanner.analysis.idle import why_idle
from evplanner.analysis.unserved import shortfalls
from evplanner.model.result import BaseResult
from evplanner.model.rollout.plans import RolloutResult, periods
from evplanner.model.study import Study

R = TypeVar("R", bound=BaseResult)
_LEAST_SECONDS = 2.0


def needs_explaining(study: Study, result: BaseResult) -> bool:
    """Whether it is proven that there is no plan, or the plan does nothing for the town."""
    return result.status == "infeasible" or bool(_why_idle(study, result))


def explain_result(
    study: Study,
    result: BaseResult,
    time_limit: float,
    stop: Callable[[], bool] | None = None,
    on_progress: Callable[[Explanation], object] | None = None,
) -> Explanation:
    """Explain a result that needs it, in what its run left of the time limit, and a moment at least."""
    seconds = max(time_limit - result.seconds, _LEAST_SECONDS)
    why = _why_idle(study, result)
    if isinstance(result, RolloutResult):
        if why:
            return explain_idle(RolloutOracle(study, -1, time.perf_counter(), seconds, stop), why)
        return explain_rollout(result, seconds, stop, on_progress)
    if why:
        return explain_idle(Oracle(study, time.perf_counter(), seconds, stop), why)
    return explain(study, seconds, stop, on_progress)


def explained(study: Study, result: R, time_limit: float, stop: Callable[[], bool] | None = None) -> R:
    """The result with its reasons and fixes, if it needs any."""
    if not needs_explaining(study, result):
        return _with_unservable(study, result)
    found = explain_result(study, result, time_limit, stop)
    fields: dict[str, Any] = {"reasons": tuple(reason.text for reason in found.reasons), "fixes": found.fixes}
    if found.year is not None:
        fields["impossible_year"] = found.year
    return replace(result, **fields)  # type: ignore[type-var]


def _with_unservable(study: Study, result: R) -> R:
    """A plan's reasons say which of a use's vehicles no plan could serve."""
    if result.best is None or not study.has_uses:
        return result
    last = periods(study, result.best)[-1]
    sentences = (shortfall.unservable for shortfall in shortfalls(last.study, last.plan))
    fields: dict[str, Any] = {"reasons": tuple(filter(None, sentences))}
    return replace(result, **fields)  # type: ignore[type-var]


def _why_idle(study: Study, result: BaseResult) -> str:
    if result.best is None:
        return ""
    last = periods(study, result.best)[-1]
    return why_idle(last.study, last.plan)
