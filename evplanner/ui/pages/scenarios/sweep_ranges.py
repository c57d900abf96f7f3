"""Which settings are worth a sweep under a study's goal, and over which values."""

import math
from contextlib import suppress

from evplanner.model.errors import InputError
from evplanner.model.plan import CheckedPlan
from evplanner.model.prices.budget import first_budget
from evplanner.model.progress import Progress, silent
from evplanner.model.study import Study
from evplanner.ui.widgets.setting_box import takes_effect

_DECIMALS = {
    "budget": 0,
    "serve_share": 3,
    "radius_km": 3,
    "stations": 0,
    "growth": 2,
    "district_share": 3,
    "busy_limit": 3,
}
"""The settings of a study that can be varied, and how finely."""
_USE_DECIMALS = {"radius_km": 3, "stay_hours": 2, "least_share": 3}
"""The same for each use."""
_RANGES = {
    "serve_share": (0.3, 1.0),
    "least_share": (0.3, 1.0),
    "district_share": (0.0, 0.7),
    "busy_limit": (0.05, 0.4),
    "growth": (1.0, 2.75),
}
"""Each has round steps at the usual eight values."""
_WITHOUT_PLAN = {"budget": 60_000, "radius_km": 5, "stations": 8, "stay_hours": 2}


def decimals(key: str) -> int:
    """How finely a setting is varied."""
    return (_DECIMALS | _USE_DECIMALS)[key.rpartition(".")[2]]


def worth_varying(study: Study) -> list[str]:
    """The settings that can change the answer to this study's question, the most telling first."""
    may_leave_out = [use for use in study.uses if not use.study.settings.serves_all]
    applies = {
        "budget": not study.goal.minimises_cost,
        "serve_share": study.goal.has_target,
        "radius_km": not study.has_uses,
        "district_share": bool(study.districts.names and may_leave_out),
    }
    keys = [key for key in _DECIMALS if applies.get(key, True) and takes_effect(study.settings, key)]
    for use in study.uses:
        if use.name:
            keys += [use.key(name) for name in _USE_DECIMALS if name != "least_share" or use in may_leave_out]
    return keys


def usual_range(study: Study, plan: CheckedPlan | None, key: str, enough: float) -> tuple[float, float]:
    """Values around the study's own or, where it has no limit, around those of its plan. See `enough_for_all`."""
    name = key.rpartition(".")[2]
    if name in _RANGES:
        return _RANGES[name]
    now = study.settings.value(key)
    if now in (None, "any", math.inf):
        known: dict[str, float] = dict(_WITHOUT_PLAN)
        if plan is not None and plan.assignments:
            known |= {"budget": plan.cost, "radius_km": plan.trip_km.max(), "stations": len(plan.stations)}
        now = known[name]
    low = 0.6 * now
    high = 1.3 * now
    if needs_sizing(study, key):
        low = min(max(0.5 * now, enough), now)
        high = 1.5 * now
    elif key == "budget":
        low = 0.5 * now
        high = 1.2 * now
    return float(round(low, decimals(key))), float(round(high, decimals(key)))


def needs_sizing(study: Study, key: str) -> bool:
    """Whether the usual range starts from `enough_for_all`, which may take long."""
    return key == "budget" and all(use.study.settings.serves_all for use in study.uses)


def enough_for_all(study: Study, progress: Progress = silent) -> float:
    """Where everyone must be served, the budgets far below this have no plan to show."""
    with suppress(InputError):
        return first_budget(study, spare=0.0, progress=progress).amount
    return 0.0
